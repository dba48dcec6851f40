from pathlib import Path

import pytest

from support import described, modeco_command

pytestmark = pytest.mark.usefixtures("no_pictures")

CASES = {
    "items": (
        "ItemID,kg,value,colour\n101,4,12,red\n102,1,5,red\n",
        ("--problem", "knapsack", "--capacity", "kg=9"),
        "2 items, to weigh at most 9\n  Columns: name = ItemID, weight = kg\n  Passed over: colour (text)\n"
        "Maximise: value",
    ),
    "links": (
        ",src,dst,from_lat,km,toll\n0,a,b,50.1,4,1\n1,b,c,50.2,5,2\n2,a,c,50.1,,1\n",
        ("--problem", "path", "--source", "a", "--target", "c", "--two-way", "--ignore-column", "toll"),
        "2 two-way links between 3 nodes\n  Columns: from = src, to = dst\n"
        "  Passed over: column A (identifier), from_lat (coordinate), toll (ignored)\n"
        "  Rows left out, as closed links or loops: 1\nA path leads from a to c\nMinimise: km",
    ),
    "matrix": (
        "from,a,b,c\na,0,1,-1\nb,3,0,4\nc,5,6,0\n",
        ("--no-link", "-1"),
        "a cost matrix of 3 named places, one-way from row to column, 1 of its cells closed\nMinimise: in",
    ),
    "places": (
        "name,lat,lng\na,50.1,8.7\nb,52.5,13.4\nc,48.1,11.6\n",
        (),
        "3 places, with great-circle distances in km\n"
        "  Columns: name = name, longitude = lng, latitude = lat\nMinimise: in",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_inspect_solve_and_the_run_folder_say_the_same(case):
    content, flags, expected = CASES[case]
    Path("in.csv").write_text(content)
    assert modeco_command("inspect", "in.csv", *flags) == (0, f"in.csv: {expected}\n", "")
    assert [path.name for path in Path().iterdir()] == ["in.csv"]
    done = modeco_command("solve", "in.csv", *flags, "--generations", 1, "--out", "out")
    assert f"in.csv: {expected}\n" in done.errors.partition("generation 0")[0]
    assert described("out")["problem"]["understood"] == f"in.csv: {expected}".split("\n")
    assert modeco_command("resume", "out", "--generations", 2).status == 0
    assert described("out")["problem"]["understood"] == f"in.csv: {expected}".split("\n")


def test_it_shows_warnings_and_refuses_as_solve_does():
    Path("in.csv").write_text("from,to,km\na,b,1\nb,c,1\nc,a,1\n")
    assert "--two-way" in modeco_command("inspect", "in.csv").errors
    Path("in.csv").write_text("from,to,km\na,b,1\nb,c,=A1\nc,a,1\n")
    assert modeco_command("inspect", "in.csv") == (2, "", "modeco: in.csv: cell C3: '=A1' is not a number\n")
