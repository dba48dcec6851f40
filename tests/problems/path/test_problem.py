from pathlib import Path

import pytest

import modeco
from plain_paths import exact_paths, network, write_network

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("shape", "objectives"), [("grid", 2), ("random", 2), ("random", 3)])
def test_paths_on_200_nodes_are_those_of_label_setting(shape, objectives):
    links, change = network(shape, 200, objectives, seed=2), (15, 10, 5)[:objectives]
    problem = modeco.load(
        write_network(Path("n.csv"), links), problem="path", source=0, target=199, change_cost=change
    )
    assert list(map(tuple, modeco.solve(problem, seed=1, generations=15).front)) == exact_paths(
        links, 0, 199, change
    )
