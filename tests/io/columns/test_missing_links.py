import numpy as np
import pytest

import modeco
from sample_tables import loaded

MATRIX = "from,Mill,Farm,Quay,Depot\nMill,0,7,1,X\nFarm,7,0,9,5\nQuay,1,9,0,5\nDepot,X,5,5,0\n"
ONCE = "from,to,km\nMill,Farm,4\nFarm,Quay,5\nQuay,Depot,6\nDepot,Mill,7\nMill,Quay,1\nFarm,Depot,1\n"


def shortest(problem):
    return modeco.solve(problem, seed=1, generations=5).front[0, 0]


@pytest.mark.parametrize("value", [-1, -999, 999, 9999, 1000000])
def test_a_placeholder_is_warned_of_and_can_close_its_links(value, caplog):
    content = MATRIX.replace("X", str(value))
    assert loaded(content).costs[0, 3, 0] == value
    assert caplog.messages == [
        f"m.csv: 2 links cost {value}; if that stands for no link, give --no-link {value}, "
        "and if not, --no-link none."
    ]
    assert shortest(loaded(content, no_link=value)) == 18
    assert loaded(content, no_link="none").costs[0, 3, 0] == value
    assert len(caplog.messages) == 1


@pytest.mark.parametrize("costs", [(-1, -2), (999, 800), (12, 0), (-3, 5)])
def test_ordinary_costs_are_no_placeholders(costs, caplog):
    loaded(MATRIX.replace("X", "{}").format(*costs))
    assert not caplog.messages


def test_an_adjacency_matrix_is_warned_of(caplog):
    ring = np.array([[0, 1, 0, 4], [1, 0, 2, 0], [0, 2, 0, 3], [4, 0, 3, 0]])
    assert shortest(modeco.load(ring)) == 4
    assert "--no-link 0" in caplog.text
    assert shortest(modeco.load(ring, no_link=0)) == 10


def test_placeholders_close_listed_links_of_every_kind(caplog):
    content = "from,to,km\na,b,2\nb,c,3\na,c,-1\n"
    path = {"problem": "path", "source": "a", "target": "c", "one_way": True}
    with pytest.raises(modeco.InputError, match=r"negative cost.*--no-link -1"):
        loaded(content, **path)
    assert not caplog.messages
    assert shortest(loaded(content, no_link="-1,9999", **path)) == 5
    assert shortest(loaded(content, no_link=[-1], problem="spanning-tree")) == 5
    assert shortest(loaded(content, problem="spanning-tree")) == 1
    assert "--no-link -1" in caplog.text


@pytest.mark.parametrize("half", [np.triu, np.tril])
def test_a_triangle_of_zeros_is_warned_of_and_can_be_mirrored(half, caplog):
    matrix = half([[0, 7, 1, 4], [7, 0, 9, 5], [1, 9, 0, 5], [4, 5, 5, 0]])
    content = "\n".join(",".join(map(str, row)) for row in matrix)
    assert shortest(loaded(content)) == 4
    assert "--two-way" in caplog.text
    assert (shortest(loaded(content, two_way=True)), shortest(loaded(content, one_way=True))) == (18, 4)
    assert len(caplog.messages) == 1


def test_each_pair_listed_once_is_warned_of(caplog):
    assert shortest(loaded(ONCE)) == 22
    assert "--two-way" in caplog.text
    assert (shortest(loaded(ONCE, two_way=True)), shortest(loaded(ONCE, one_way=True))) == (12, 22)
    assert len(caplog.messages) == 1
    with pytest.raises(modeco.InputError, match="contradict"):
        loaded(ONCE, one_way=True, two_way=True)


def test_one_way_links_with_no_tour_get_one_line_that_names_the_flag(caplog):
    with pytest.raises(modeco.InputError, match=r"no feasible solution.*--two-way"):
        loaded("from,to,km\na,b,1\na,c,1\nb,c,1\n")
    assert not caplog.messages
