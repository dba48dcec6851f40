"""Tabu search for assignments, against brute force on matrices with no symmetry and a full diagonal."""

from itertools import combinations, permutations

import numpy as np
import pytest

from modeco.core.streams import streams_at
from modeco.problems.qap.tabu import tabu_search


def searched(size, seed, budget):
    distances, flow = np.random.default_rng(seed).uniform(-3, 9, (2, size, size))
    found = tabu_search(np.arange(size, dtype=np.uint16), distances, flow, budget, streams_at(seed, 0, 0, 1))
    return found, lambda order: (flow * distances[np.ix_(order, order)]).sum()


@pytest.mark.parametrize("size", range(1, 8))
def test_a_long_search_finds_the_optimum(size):
    found, cost = searched(size, size, 10**5)
    assert cost(found) == pytest.approx(min(map(cost, permutations(range(size)))))


@pytest.mark.parametrize("seed", range(5))
def test_with_no_budget_it_still_ends_at_a_local_optimum(seed):
    found, cost = searched(15, seed, 1)
    for pair in map(list, combinations(range(15), 2)):
        swapped = found.copy()
        swapped[pair] = swapped[pair[::-1]]
        assert cost(swapped) >= cost(found)
