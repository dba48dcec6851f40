import csv
from pathlib import Path

from support import modeco_command


def test_names_reach_every_output_as_text():
    Path("=cost.csv").write_text('name,x,y\n=1+1,0,0\n@home,1,0\n"a;=b, c",1,1\n-5,0,1\n')
    assert modeco_command("solve", "./=cost.csv", "--generations", 2, "--out", "out").status == 0
    assert modeco_command("resume", "out", "--generations", 3).status == 0
    safe = ["'=1+1", "'@home", "a;'=b, c", "'-5"]
    assert next(csv.reader(Path("out/solutions.csv").read_text().splitlines())) == safe
    assert Path("out/front.csv").read_text() == "'=cost\n4\n"
    assert "=1+1, @home, a;=b, c, -5" in modeco_command("pick", "out").output
    assert [row[0] for row in csv.reader(Path("out/pick-1.csv").read_text().splitlines())][1:] == safe
