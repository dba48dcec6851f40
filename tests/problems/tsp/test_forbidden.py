from functools import partial
from itertools import permutations

import numpy as np
import pytest

import modeco
from modeco.core.infeasibility import are_feasible
from modeco.core.population import new_members
from modeco.core.state import IslandContext
from modeco.core.streams import streams_at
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


def sparse_costs(size, objectives):
    """A hidden ring, and as many other one-way links."""
    generator = np.random.default_rng(1)
    ring, is_allowed = generator.permutation(size), np.zeros((size, size), bool)
    is_allowed[ring, np.roll(ring, -1)] = True
    is_allowed[tuple(generator.integers(0, size, (2, size)))] = True
    return np.where(is_allowed, generator.integers(1, 100, (objectives, size, size)), np.inf)


def test_infeasible_tours_keep_their_order_on_each_objective():
    problem = modeco.load(*sparse_costs(20, 2))
    tours = problem.sample()[:50]
    values, penalised = problem.evaluate(tours), problem.penalised_values(tours)
    assert not are_feasible(values).any()
    assert np.array_equal(values.argsort(axis=0, kind="stable"), penalised.argsort(axis=0, kind="stable"))
    assert not np.array_equal(*values.argsort(axis=0).T)


def test_a_round_from_infeasible_tours_is_planned_on_the_scale_of_their_costs():
    problem, ones = modeco.load(*sparse_costs(20, 2)), np.ones(1)
    tours = problem.sample()[:1]
    parents = new_members(tours, problem.evaluate(tours), np.zeros(1, int), ones, ones)
    island = IslandContext(0, 2, 16, problem.evaluate(problem.sample()[1:2]))
    batch = problem.planner().plan_front(
        parents, 2, partial(streams_at, 1, 2, 0), population=16, island=island
    )
    assert np.array_equal(batch.search_plan.front, problem.penalised_values(tours))
    assert batch.search_plan.ceilings.max() < 1e9
