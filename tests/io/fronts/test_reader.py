import re
from pathlib import Path

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modeco
from modeco.io.fronts.reader import FrontOptions, read_fronts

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
    "pandas's numbers": ",0,1\n0,1200.5,-3\n1,7,40.25\n",
    "pandas's numbers, with spaces": " 0 1\n0 1200.5 -3\n1 7 40.25\n",
    "an index saved twice": ",Unnamed: 0,time,cost\n0,5,1200.5,-3\n1,3,7,40.25\n",
    "R's write.csv": '"","V1","V2"\n"1",1200.5,-3\n"2",7,40.25\n',
    "R's write.csv2": '"";"time";"cost"\n"a";1200,5;-3\n"b";7;40,25\n',
    "R's write.table": '"time" "total cost"\n"8" 1200.5 -3\n"3" 7 40.25\n',
    "R's write.table, unquoted": "time\tcost\n1\t1200.5\t-3\n2\t7\t40.25\n",
    "identifiers": "SolutionID,time,cost,point\n17,1200.5,-3,1\n4,7,40.25,2\n",
    "notes": "time,note,cost,more\n1200.5,5,-3,a\n7,late; or not,40.25,\n",
    "a row of units": "run,time,cost\n,min,[EUR]\n1,1200.5,-3\n1,7,40.25\n",
    "cells of two lines": 'x,time,cost\n"[1 2\n 3]",1200.5,-3\n"[3 2\n\n 1]",7,40.25\n',
    "tours": "time,cost,tour\n1200.5,-3,1 3 2\n7,40.25,1 2 3\n",
    "text without a header": "a 1200.5 -3\nb 7 40.25\n",
    "one unit throughout": "time;cost\n1200,5 min;-3\n7 min;40,25\n",
    "a remark like a header": "# first run\n1200.5 -3\n7 40.25\n",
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
        ("a,b,c\n1,2,nan\n3,4,nan\n", "line 2: 'nan' is not a finite number; --column"),
        ("a,b,c\n1,2,5 min\n3,4,1 h\n", "line 2: '5 min' is not"),
        ("a,b,run\n1,2,1\n3,4,\n", "line 3: column 3 must name its run"),
        pytest.param("5 " * 256, "256 objectives are past the limit of 255", id="wide"),
        ("a;b;c\n1 200,5;2;3\n2 000;4;5\n", "line 2: '1 200,5' is not"),
        ('a,b,c\n1,2,"x\ny"\n3,?,z\n', "line 4: '?' is not"),
        ("1 2\n3 1e999\n", "line 2: '1e999' is not"),
        ("21,282;900\n22,141;800\n", "line 1: the ',' in 21,282 may mark decimals or thousands"),
        ("21.282;900\n22.141;800\n", "the '.' in 21.282 may mark"),
        ('"21,282","900"\n"22,141","800"\n', "may mark decimals or thousands"),
    ],
)
def test_a_damaged_or_ambiguous_file_is_refused_at_its_line(text, cause):
    with pytest.raises(modeco.InputError, match=rf"^front\.txt: .*{re.escape(cause)}"):
        read(text)


points = st.lists(st.tuples(*[st.integers(2, 99)] * 2), min_size=1, max_size=3)
gaps = st.lists(st.sampled_from(["", " ", "#", "# run 2", "  # more", "# 1 2"]), min_size=1, max_size=2)


@given(st.lists(st.tuples(gaps, points), min_size=1, max_size=4))
def test_runs_are_split_as_moocore_splits_them(runs):
    text = "".join(f"{line}\n" for gap, run in runs for line in [*gap, *(f"{a} {b}" for a, b in run)])
    Path("plain.txt").write_text(text)
    ours = [[*point, run] for run, front in enumerate(read(text, "split"), start=1) for point in front]
    assert ours == moocore.read_datasets("plain.txt").tolist()


@pytest.mark.parametrize(
    "text",
    [
        "# run 1\n1 9\n5 5\n# run 2\n2 8\n",
        "1 9\n5 5\n#\n2 8\n",
        "a,b\n1,9\n5,5\na,b\n2,8\n",
        "a,b,run\n1,9,1\n2,8,2\n5,5,1\n",
        "RunID;seed;a;b\nx;4;1;9\nx;4;5;5\ny;7;2;8\n",
        "0,1,run\n1,9,0\n5,5,0\n2,8,1\n",
        "# a b run\n1 9 1.0e+00\n5 5 1.0e+00\n2 8 2.0e+00\n",
    ],
)
def test_titles_or_a_column_part_the_runs(text):
    assert read(text) == [[[1, 9], [5, 5]], [[2, 8]]]


def test_a_remark_between_points_causes_a_warning(caplog):
    assert read("1 9\n# 4 4\n5 5\n") == [[[1, 9], [5, 5]]]
    assert "line 2 is not taken to start another run; give --blank-lines split" in caplog.text


@pytest.mark.parametrize("comments", ["# ", "#", ""])
@pytest.mark.parametrize("header", ["cost,time (min)", "cost time (min)", "From 12 May\ncost\ttime (min)"])
@pytest.mark.parametrize("delimiter", " ,")
def test_the_header_of_savetxt_names_the_columns(delimiter, header, comments):
    np.savetxt("front.txt", [[90, 10], [50, 20]], delimiter=delimiter, header=header, comments=comments)
    fronts = read_fronts(Path("front.txt"))
    assert (fronts.names, fronts.sets[0].tolist()) == (("cost", "time (min)"), [[90, 10], [50, 20]])


@pytest.mark.parametrize(("first_line", "count"), [(None, 3), ("point", 3), ("header", 2)])
@pytest.mark.parametrize("text", ["0,1\n0.1,0.9\n0.5,0.5\n", "0,1,note\n0.1,0.9,a\n0.5,0.5,b\n"])
def test_a_first_line_that_may_be_pandas_s_causes_a_warning_until_settled(text, first_line, count, caplog):
    assert len(read(text, None, FrontOptions(first_line=first_line))[0]) == count
    assert ("--first-line" in caplog.text) == (first_line is None)


def test_an_objective_that_counts_up_or_is_called_an_index_is_kept(caplog):
    assert read("vans,km,Gini index\n1,9,0.5\n2,8,0.4\n3,7,0.1\n")[0][0] == [1, 9, 0.5]
    assert "'vans' counts up, and may number the rows; --column" in caplog.text


def test_a_quantity_that_is_text_causes_a_warning(caplog):
    assert read("km,cost,time\n1,9,1h 20m\n2,8,0:55:00\n") == [[[1, 9], [2, 8]]]
    assert "'time' is text, and is passed over; --column" in caplog.text
