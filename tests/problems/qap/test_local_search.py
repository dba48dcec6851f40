"""Tabu search for assignments, against brute force on matrices with no symmetry and a full diagonal."""

from itertools import combinations, permutations

import numpy as np
import pytest

from modeco.core.streams import streams_at
from modeco.problems.qap.local_search import tabu_search
from modeco.problems.qap.parameters import SearchParameters
from modeco.problems.qap.problem import QuadraticAssignment


def searched(size, seed, budget):
    distances, flow = np.random.default_rng(seed).uniform(-3, 9, (2, size, size))
    start = np.arange(size, dtype=np.uint16)
    found = tabu_search(start, distances, flow, budget, streams_at(seed, 0, 0, 1), SearchParameters())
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


def test_a_problem_searches_with_its_own_parameters():
    matrices = np.random.default_rng(1).uniform(0, 9, (2, 25, 25))
    problem = QuadraticAssignment(matrices[0], matrices[1:], ["cost"])

    def cost_after_descent():
        found = problem.descend(np.arange(25, dtype=np.uint16), np.ones(1), 10**6, streams_at(1, 0, 0, 1))
        return problem.evaluate(found[np.newaxis]).item()

    usual = cost_after_descent()
    # With no tabu and no kick, the search never leaves its first local optimum.
    problem.search_parameters = SearchParameters(
        shortest_tenure=-1, tenure_share=0.0, least_patience=1e6, most_patience=1e6
    )
    assert cost_after_descent() > usual
