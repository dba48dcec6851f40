from itertools import permutations

import numpy as np
import pytest

import modeco
from modeco.core.infeasibility import are_feasible
from support import exact_front


@pytest.mark.parametrize("algorithm", ["modeco-ls", "modeco9"])
def test_forbidden_links_are_never_used_and_decimals_add_up_exactly(algorithm):
    generator = np.random.default_rng(3)
    tenths = generator.integers(1, 30, (2, 8, 8)).astype(float)
    tenths[0][generator.random((8, 8)) < 0.45] = np.inf
    result = modeco.solve(modeco.load(*(tenths / 10)), algorithm=algorithm, seed=1, generations=40)
    exact = [point for point in exact_front(modeco.load(*tenths)) if point[0] < 240]
    tours = result.solutions - 1
    assert np.array_equal(tenths[:, tours, np.roll(tours, -1, axis=1)].sum(axis=2).T / 10, result.front)
    assert result.front.tolist() == (np.array(exact) / 10).tolist()


def test_a_search_that_finds_no_tour_says_so():
    bow_tie = np.full((6, 6), np.inf)
    for triangle in ([0, 1, 2], [2, 3, 4, 5]):
        bow_tie[np.ix_(triangle, triangle)] = 1
    with pytest.raises(modeco.InputError, match="no feasible solution was found"):
        modeco.solve(modeco.load(bow_tie), generations=3)


@pytest.mark.parametrize("cheapest", [-40, 0, 1000])
def test_any_tour_with_a_forbidden_link_costs_more_than_every_tour_without(cheapest):
    costs = np.full((5, 5), cheapest, float)
    costs[range(5), [1, 2, 3, 4, 0]] = cheapest + 100  # so that one allowed tour is as dear as can be
    costs[0, 2] = np.inf
    problem, tours = modeco.load(costs), np.array([(0, *rest) for rest in permutations(range(1, 5))])
    values, is_allowed = problem.evaluate(problem.canonical(tours)), tours[:, 1] != 2
    assert values[~is_allowed].min() > values[is_allowed].max()
    assert are_feasible(values).tolist() == is_allowed.tolist()
