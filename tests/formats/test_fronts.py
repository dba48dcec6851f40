import re
from pathlib import Path

import pytest

import modeco
from modeco.formats.fronts import read_fronts

SAME = {
    "spaces": "1200.5  -3\n 7 40.25\n",
    "comments": "# seed 1, 2 objectives\n1200.5 -3\n# more\n7 4.025e1",
    "commas": "time,cost\n1200.5,-3\n7,40.25\n",
    "commas and spaces": "1200.5, -3\n7, 40.25\n",
    "quotes": '"time","cost"\r\n"1200.5","-3"\r\n"7","40.25"\r\n',
    "tabs": "time\tcost\n1200.5\t-3\t\n7\t40.25\t\n",
    "semicolons": "Front of 12 May, run 2;\n;\ntime;cost\n1200,5;\u22123\n7;40,25\n;\n",
    "decimal commas": "1200,5 -3\n7 40,25\n",
    "an empty row": "time,cost\n1200.5,-3\n,\n7,40.25\n",
    "row numbers": ",time,cost\n0,1200.5,-3\n1,7,40.25\n",
}


def read(text, *blank_lines):
    Path("front.txt").write_bytes(text.encode("utf-16"))
    return [front.tolist() for front in read_fronts(Path("front.txt"), *blank_lines).sets]


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_points(form):
    assert read(SAME[form]) == [[[1200.5, -3], [7, 40.25]]]


def test_blank_lines_part_runs_only_when_asked():
    assert read("1 2\n\n\n3 4\n5 6\n", "split") == [[[1, 2]], [[3, 4], [5, 6]]]
    assert read("1 2\n\n3 4\n", "ignore") == [[[1, 2], [3, 4]]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no line of numbers"),
        ("1 2\n\n3 4\n", "line 2 is blank; give --blank-lines"),
        ("1 2\n3 4\n5", "line 3 has 1 values, but line 1 has 2"),
        ("1 nan\n3 4\n", "line 1: 'nan' is not a finite number"),
        ("1,2x\n3,4\n", "line 1: '2x' is not a finite number"),
        ("0,1\n5,7\n6,2\n", "line 1 may be a point or pandas's column numbers"),
        ("a,b\n#DIV/0!,2\n3,4\n", "line 2: '#DIV/0!' is not a finite number"),
        ("a,b\n1,2\n#N/A,4\n", "line 3: '#N/A' is not"),
        ("a,b\n1,\n3,\n", "the column 'b' has no values"),
        ("1,\n3,4\n", "line 2 has 2 values"),
        ("a,b\n,2\n3,4\n", "line 2: '' is not a finite number"),
        ("a,b\nerror,2\n3,4\n", "line 2: 'error' is not a finite number"),
        ("1 2\n3 1e999\n", "line 2: '1e999' is not"),
        ("21,282;900\n22,141;800\n", "line 1: the ',' in 21,282 may mark decimals or thousands"),
        ("21.282;900\n22.141;800\n", "the '.' in 21.282 may mark"),
        ('"21,282","900"\n"22,141","800"\n', "may mark decimals or thousands"),
    ],
)
def test_a_damaged_or_ambiguous_file_is_refused_at_its_line(text, cause):
    with pytest.raises(modeco.InputError, match=rf"^front\.txt: .*{re.escape(cause)}"):
        read(text)
