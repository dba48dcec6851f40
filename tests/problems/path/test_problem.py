from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.core.dominance import ideal_tree
from modeco.core.streams import streams_at
from modeco.problems.path.parameters import DetourParameters
from modeco.problems.path.problem import ShortestPath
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


@pytest.mark.parametrize(("probability", "finds_detours"), [(0.0, False), (1.0, True)])
def test_the_search_takes_other_parameters(probability, finds_detours):
    problem = ShortestPath(
        ends=np.array([[0, 2], [0, 1], [1, 2]]),
        modes=np.zeros(3, np.int64),
        costs=np.array([[1.0, 5.0], [2.0, 1.0], [2.0, 1.0]]),
        change=np.zeros(2),
        journey=(0, 2),
        objective_names=["a", "b"],
        labels=["direct", "out", "on"],
        parameters=DetourParameters(unbounded_probability=probability),
    )
    direct = problem.encoded(["direct"])
    front = ideal_tree(problem.evaluate(direct[np.newaxis]))
    below_every_path = 0.0
    detours = problem.neighbours(direct, np.ones(2), below_every_path, front, 100, streams_at(1, 0, 0, 1))
    assert bool(len(detours)) == finds_detours
