"""Road networks in the formats of DIMACS and of Raith and Ehrgott, and the larger limits of paths."""

import gzip
from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.io import limits
from plain_paths import bi_objective_a_star, grid

ARCS = [(1, 2, 1, 9), (2, 4, 1, 9), (1, 3, 5, 2), (3, 4, 5, 2), (4, 4, 0, 0), (1, 4, 6, 6), (1, 4, 7, 5)]
FRONT = [[2, 18], [6, 6], [7, 5], [10, 4]]
RAITH = "sp min 5 7\n1 1\n4 -1\n" + "".join("{} {} {} {}\n".format(*arc) for arc in ARCS)


def dimacs(column):
    arcs = "".join(f"a {arc[0]} {arc[1]} {arc[column]}\nc a remark\n" for arc in ARCS)
    return f"c Roads\nc\np sp 5 7\nc of a town\n{arcs}"


def written(name, text):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_raith_and_ehrgott_names_its_own_journey(encoding):
    Path("a.txt").write_bytes(("\n" + RAITH + "\n").replace("\n", "\r\n").encode(encoding))
    result = modeco.solve(modeco.load("a.txt", problem="path"))
    assert (result.front.tolist(), result.proven) == (FRONT, True)
    assert list(result.solutions[:3]) == [("1 to 2", "2 to 4"), ("1 to 4 (row 6)",), ("1 to 4 (row 7)",)]
    assert modeco.solve(modeco.load("a.txt", problem="path", target=3)).front.tolist() == [[5, 2]]


def test_dimacs_files_give_an_objective_each_and_resume():
    Path("time.gr.gz").write_bytes(gzip.compress(dimacs(3).encode()))
    problem = modeco.load(written("km.gr", dimacs(2)), "time.gr.gz", problem="path", source=1, target=4)
    assert problem.objective_names == ("km", "time")
    assert not modeco.solve(problem, max_evaluations=2, out="run").proven
    assert modeco.resume("run", max_evaluations=99).front.tolist() == FRONT


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (RAITH[:-8], "promises 7 arcs, but it has 6, and may be cut off"),
        (RAITH[:-3], "line 10: it has 3 numbers, not 4"),
        (RAITH + "1 2 3 4\n", "promises 7 arcs, but it has more"),
        (RAITH.replace("3 4 5 2", "3 6 5 2"), "line 7: nodes count from 1 to 5"),
        (RAITH.replace("3 4 5 2", "0 4 5 2"), "line 7: nodes count from 1 to 5"),
        (RAITH.replace("3 4 5 2", "3 4 5,5 2"), "line 7: '5,5' is not a number"),
        (RAITH.replace("3 4 5 2", "3 4 nan 2"), "line 7: 'nan' is not a number"),
        (RAITH.replace("3 4 5 2", "3 4 1e18 2"), "line 7: this cost is too large"),
        (RAITH.replace("3 4 5 2", "3 4 -5 2"), "3 to 4 has a negative cost"),
        (RAITH.replace("4 -1", "5 -1"), "no links lead from '1' to '5'"),
        (RAITH.replace("min 5", "min 2000001"), "2,000,001 nodes are past the limit of 2,000,000"),
        (RAITH.replace("5 7", "5 5000001"), "5,000,001 links are past the limit of 5,000,000"),
        (dimacs(2).replace("a 3 4", "e 3 4"), "line 11: 'e' is not a number"),
        (dimacs(2), "--source must name one of its nodes"),
    ],
)
def test_faults(text, cause):
    with pytest.raises(modeco.InputError, match=f"^a.txt: .*{cause}"):
        modeco.load(written("a.txt", text), problem="path")


def test_several_files_must_be_of_one_network():
    other, table = (
        written("b.gr", dimacs(3).replace("a 3 4", "a 4 3")),
        written("c.csv", "from,to,km\n1,4,1\n"),
    )
    with pytest.raises(modeco.InputError, match=r"b\.gr: it must list the same arcs as a\.gr"):
        modeco.load(written("a.gr", dimacs(2)), other, problem="path", source=1, target=4)
    with pytest.raises(modeco.InputError, match=r"c\.csv: it does not begin with 'p sp"):
        modeco.load("a.gr", table, problem="path", source=1, target=4)
    with pytest.raises(modeco.InputError, match="this problem is one file with all objectives"):
        modeco.load(table, "a.gr", problem="path", source=1, target=4)


def test_a_table_of_a_path_may_be_larger_than_that_of_a_tree(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 100_000)
    links = [link for link in grid(110, seed=1) if link[0] < link[1]] * 2
    rows = "".join(f"{tail},{head},{km},{toll}\n" for tail, head, _, (km, toll) in links)
    path = written("l.csv", "from,to,km,toll\n" + rows)
    with pytest.raises(modeco.InputError, match="more cells than the limit of 100,000"):
        modeco.load(path, problem="spanning-tree")
    problem = modeco.load(path, problem="path", source=0, target=1111, one_way=True)
    result = modeco.solve(problem)
    assert result.front.tolist() == list(map(list, bi_objective_a_star(links, 0, 1111)))
    again = modeco.solve(problem, start_from=result.solutions[3:5], max_evaluations=2)
    assert list(again.solutions) == list(result.solutions[3:5])


@pytest.mark.parametrize("name", ["DC", "RI"])
def test_published_roads(data, name):
    points = np.loadtxt(data / "roads" / f"{name}.computed.front")
    for source, target in np.unique(points[:, :2], axis=0).astype(int).tolist():
        problem = modeco.load(data / "roads" / f"{name}.txt", problem="path", source=source, target=target)
        result = modeco.solve(problem)
        assert result.proven
        assert result.front.tolist() == points[(points[:, :2] == (source, target)).all(axis=1), 2:].tolist()
