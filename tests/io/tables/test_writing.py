import csv

from modeco.io.tables.writing import Table

TABLE = Table("50% of <b>", ["row", "mean"], [["=A1|[x](y)_ \\input{z}", 0.123456789], ["igd_plus", None]])


def test_text_stays_text_in_markdown():
    caption, _, _, _, first, second = TABLE.markdown().splitlines()
    assert caption == r"50% of \<b\>"
    assert first == r"| =A1\|\[x\](y)\_ \\input{z} | 0.123457 |"
    assert second.split() == ["|", "igd_plus", "|", "|"]


def test_text_stays_text_in_latex():
    assert r"\caption{50\% of \textless{}b\textgreater{}}" in TABLE.latex()
    assert r"=A1\textbar{}{[}x](y)\_ \textbackslash{}input\{z\} & 0.123457 \\" in TABLE.latex()


def test_csv_keeps_every_digit_and_starts_no_formula():
    assert list(csv.reader(TABLE.csv().splitlines()))[1:] == [
        ["'=A1|[x](y)_ \\input{z}", "0.123456789"],
        ["igd_plus", ""],
    ]
