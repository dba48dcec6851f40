"""The search of cores, against brute force."""

from itertools import product

import numpy as np
import pytest

from modeco.core.streams import streams_at
from modeco.problems.knapsack.parameters import SearchParameters
from modeco.problems.knapsack.problem import Knapsack

SIZE = 8


@pytest.mark.parametrize(("core_size", "is_optimal"), [(2 * SIZE, True), (1, False)])
def test_a_descent_finds_the_optimum_if_its_parameters_let_a_core_hold_every_item(core_size, is_optimal):
    profits, weights = np.random.default_rng(3).integers(1, 99, (2, SIZE, 1)).astype(float)
    capacities = weights.sum(axis=0) // 2
    subsets = np.array(list(product([0, 1], repeat=SIZE)))
    optimum = (subsets @ profits)[subsets @ weights <= capacities].max()

    problem = Knapsack(profits, weights, capacities, ["profit"], range(SIZE))
    problem.search_parameters = SearchParameters(core_size=core_size)
    found = problem.descend(np.zeros(SIZE, np.uint8), np.ones(1), 1, streams_at(1, 0, 0, 1))
    assert (found @ profits == optimum).item() == is_optimal
