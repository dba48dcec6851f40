"""The kernels of local search against plain edge sets and brute force."""

import random
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

from modeco.core.dominance import ideal_tree
from modeco.core.streams import streams_at
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.search import array_tour
from modeco.problems.tsp.search.candidates import candidate_graph, edge_cost
from modeco.problems.tsp.search.parameters import CandidateParameters
from support import plain, problems, random_problem, seeds


def start(problem, seed):
    """Return a random tour, random weights and a stream."""
    stream = streams_at(seed, 0, 0, 1)
    weights = np.random.default_rng(seed).random(len(problem.objective_names))
    return problem.random_solutions(stream)[0], weights, stream


def short_moves(tour, directed):
    """Yield every tour that reversing one stretch, or swapping two that touch, gives."""
    tour = tour.tolist()
    for first, second in combinations(range(1, len(tour) + 1), 2):
        if not directed:
            yield tour[:first] + tour[first:second][::-1] + tour[second:]
        for third in range(second + 1, len(tour) + 1):
            yield tour[:first] + tour[second:third] + tour[first:second] + tour[third:]


def cycle_through_zero(edges):
    seen = {0}
    for _ in edges:
        seen |= {node for edge in edges if seen & set(edge) for node in edge}
    return seen


@given(seeds)
def test_any_way_to_cut_and_join_is_judged_and_made_as_on_plain_edges(seed):
    rng = random.Random(seed)
    problem = random_problem(rng.randint(5, 12), seed=seed)
    tour, weights, _ = start(problem, seed)
    prices, size = candidate_graph(problem.costs, weights, False, CandidateParameters()), problem.size
    working, spare = array_tour.new_array_tour(size), array_tour.new_array_tour(size)
    array_tour.load(working, tour, prices)
    cuts = rng.sample(range(size), rng.randint(2, 5))
    move = np.array(rng.sample([2 * cut + side for cut in cuts for side in (0, 1)], 2 * len(cuts)))
    edges = [(tour[place], tour[(place + 1) % size]) for place in range(size) if place not in cuts]
    edges += tour[(move + 1) // 2 % size].reshape(-1, 2).tolist()
    assert array_tour.leaves_one_tour(move, size) == (len(cycle_through_zero(edges)) == size)
    if array_tour.leaves_one_tour(move, size):
        gain = problem.evaluate(tour[np.newaxis])[0] - sum(problem.costs[a, b] for a, b in edges)
        assert array_tour.gain_of(working, move, prices) == pytest.approx(gain @ weights, abs=1e-6)
        array_tour.make_move(working, move, prices, spare)
        nodes = working.nodes.tolist()
        assert plain(problem).edges(nodes[:-1]) == {tuple(sorted(edge)) for edge in edges}
        assert working.edge_costs == pytest.approx(
            [edge_cost(prices, *nodes[at : at + 2]) for at in range(size)]
        )


@given(problems(largest=13), seeds)
def test_descent_gives_a_tour_that_is_no_worse_and_more_budget_never_harms(problem, seed):
    tour, weights, stream = start(problem, seed)
    tours = np.array(
        [tour, *(problem.descend(tour, weights, budget, stream.copy()) for budget in (0, 50_000))]
    )
    assert np.array_equal(problem.canonical(tours), tours)
    assert (np.diff(problem.evaluate(tours) @ weights) <= 1e-9).all()


@given(problems(smallest=5, largest=10), seeds)
def test_a_small_tour_s_descent_leaves_no_short_move_that_improves(problem, seed):
    tour, weights, stream = start(problem, seed)
    tour = problem.descend(tour, weights, 200_000, stream)
    sums = problem.evaluate(problem.canonical([tour, *short_moves(tour, problem.directed)])) @ weights
    assert sums[0] <= sums.min() + 1e-9


@given(problems(smallest=4, largest=7, objectives=(2, 3)), seeds)
def test_neighbours_are_uncovered_tours_and_cover_every_short_move(problem, seed):
    tour, weights, stream = start(problem, seed)
    known = problem.evaluate(tour[np.newaxis])
    found = problem.neighbours(tour, weights, 1e9, ideal_tree(known), 100_000, stream)
    assert np.array_equal(problem.canonical(found), found)
    assert (problem.evaluate(found) < known).any(axis=1).all()
    if len(found) < 48:  # at which the search stops early
        have = np.vstack([known, problem.evaluate(found)])
        for values in problem.evaluate(problem.canonical(list(short_moves(tour, problem.directed)))):
            assert (have <= values).all(axis=1).any()


def test_candidates_lead_out_of_every_cluster():
    points = np.random.default_rng(1).random((90, 2)) + np.repeat([[0, 0], [100, 0], [40, 70]], 30, axis=0)
    costs = np.linalg.norm(points[:, np.newaxis] - points, axis=2)[:, :, np.newaxis]
    candidates = candidate_graph(costs, np.ones(1), False, CandidateParameters()).candidates
    assert {(node // 30, other // 30) for node in range(90) for other in candidates[node]} == set(
        np.ndindex(3, 3)
    )


@pytest.mark.parametrize("cost", [0.0, 0.1, 1e13 / 3])
def test_descent_ends_where_all_tours_cost_the_same_but_for_rounding(cost):
    tolls = np.random.default_rng(1).random(40) * cost
    problem = TravellingSalesman(
        (tolls[:, np.newaxis] + tolls)[:, :, np.newaxis], name="flat", objective_names=["toll"]
    )
    tour, weights, stream = start(problem, 1)
    assert sorted(problem.descend(tour, weights, 100_000, stream)) == list(range(40))
