"""Alternating cycles, their reduced costs, their sets and edge assembly, against brute force."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

from modeco.core.dominance import ideal_tree
from modeco.core.streams import streams_at
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.search.alternating_cycles import new_cycles
from modeco.problems.tsp.search.array_tour import array_tour_of, leaves_one_tour
from modeco.problems.tsp.search.candidates import candidate_graph
from modeco.problems.tsp.search.cycle_search import collect_cheap_cycles
from modeco.problems.tsp.search.differences import collect_differences
from modeco.problems.tsp.search.parameters import DEFAULT_PARAMETERS
from modeco.problems.tsp.search.reduced_costs import reduced_costs
from support import exact_front, problems, random_problem, seeds


def prepared(problem, tour):
    graph = candidate_graph(
        problem.costs, np.ones(len(problem.signs)), problem.directed, DEFAULT_PARAMETERS.candidates
    )
    return array_tour_of(tour, graph), graph


def node_edges(problem, tour):
    """Return the edges between cities, which on a directed tour end at the entries."""
    entries = np.roll(tour, -1) + problem.size * problem.directed
    return frozenset(map(frozenset, zip(tour.tolist(), entries.tolist(), strict=True)))


def edge_sets(array_tour, cycles):
    """Yield each cycle's move, the edges that it cuts, and those that it adds."""
    for start, stop in zip(cycles.bounds[: cycles.filled[0]], cycles.bounds[1:], strict=False):
        move = cycles.ends[start:stop]
        nodes, partners = (array_tour.nodes[(ends + 1) // 2].tolist() for ends in (move, move ^ 1))
        cut, added = zip(nodes, partners, strict=True), zip(nodes[::2], nodes[1::2], strict=True)
        yield move, frozenset(map(frozenset, cut)), frozenset(map(frozenset, added))


def all_tours(problem):
    return np.unique(problem.canonical([(0, *rest) for rest in permutations(range(1, problem.size))]), axis=0)


def on_maps(*maps):
    costs = np.dstack([np.linalg.norm(points[:, np.newaxis] - points, axis=2) for points in maps])
    return TravellingSalesman(costs, name="maps", objective_names=list(map(str, range(len(maps)))))


@given(problems(smallest=3, largest=40), seeds)
def test_the_cycles_towards_a_partner_make_up_the_difference_and_are_collected_once(problem, seed):
    tours = problem.random_solutions(streams_at(seed, 0, 0, 2))
    (array_tour, _), cycles = prepared(problem, tours[0]), new_cycles(100)
    for _ in range(2):
        collect_differences(array_tour, tours[1:], streams_at(seed, 1, 0, 1), cycles)
    ours, theirs = (node_edges(problem, tour) for tour in tours)
    found = list(edge_sets(array_tour, cycles))
    assert set().union(*(cut for _, cut, _ in found)) == ours - theirs
    assert set().union(*(added for _, _, added in found)) == theirs - ours
    assert sum(len(move) for move, _, _ in found) == 2 * len(ours - theirs)


@pytest.mark.parametrize("seed", range(5))
def test_reduced_costs_never_overrate_a_tour_and_charge_for_subtours(seed):
    points = np.random.default_rng(seed).random((8, 2)) + np.repeat([[0, 0], [9, 0]], 4, axis=0)
    problem = on_maps(points)
    tours = all_tours(problem)
    true = problem.evaluate(tours)[:, 0]
    array_tour, graph = prepared(problem, tours[true.argmin()])
    edges, reduced = (
        reduced_costs(array_tour, graph, 1.0, DEFAULT_PARAMETERS.ascent),
        np.full((8, 8, 1), np.nan),
    )
    first, second = array_tour.nodes[edges.positions].T
    reduced[first, second, 0] = reduced[second, first, 0] = edges.costs
    sums = reduced[tours, np.roll(tours, 1, axis=1), 0].sum(axis=1)
    assert (sums - sums[true.argmin()] <= true - true.min() + 1e-9).all()

    def two_rings(costs):
        return costs[range(8), [1, 2, 3, 0, 5, 6, 7, 4]].sum()

    assert two_rings(problem.costs) - true.min() < -10
    assert two_rings(reduced) - sums[true.argmin()] > two_rings(problem.costs) - true.min() + 5


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_every_cheap_tour_that_is_one_cycle_away(seed, directed):
    problem = random_problem(7 + directed, 1, directed, seed=seed)
    tours = all_tours(problem)
    costs = problem.evaluate(tours)[:, 0]
    cheapest = costs.argsort()[:20]
    tour, slack = tours[cheapest[0]], np.ptp(costs[cheapest]) * 1.01
    (array_tour, graph), cycles = prepared(problem, tour), new_cycles(20_000)
    collect_cheap_cycles(array_tour, graph, 2 * slack, 10**6, cycles, DEFAULT_PARAMETERS)
    found = set()
    for move, cut, added in edge_sets(array_tour, cycles):
        assert 2 * len(cut) == len(move)
        assert cut <= node_edges(problem, tour)
        assert not added & node_edges(problem, tour)
        if leaves_one_tour(move, len(array_tour.positions)):
            found.add(node_edges(problem, tour) - cut | added)
    assert found <= {node_edges(problem, each) for each in tours}
    wanted = []
    for other in tours[cheapest[1:]]:
        collect_differences(array_tour, other[np.newaxis], streams_at(0, 0, 0, 1), parts := new_cycles(8))
        wanted += [node_edges(problem, other)] if parts.filled[0] == 1 else []
    assert len(wanted) > 5
    assert set(wanted) <= found


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("size", "share"), [(3, 1), (4, 1), (5, 1), (7, 0.7)])
def test_one_deep_exploration_of_a_small_tour_reaches_its_front(size, share, directed):
    """From six cities on, a tour can take two long cycles that each leave subtours, which is too dear."""
    problem, stream = random_problem(size, 3, directed), streams_at(1, 0, 0, 1)
    tours = problem.random_solutions(stream)
    known = problem.evaluate(tours)
    found = problem.distant_neighbours(tours[0], tours[:0], np.ones(3), 1e9, ideal_tree(known), 10**7, stream)
    assert np.array_equal(problem.canonical(found), found)
    assert (problem.evaluate(found) < known).any(axis=1).all()
    reached = np.vstack([known, problem.evaluate(found)]).tolist()
    assert np.mean([point in reached for point in exact_front(problem)]) >= share


def swapped(size, *places):
    order = np.arange(size)
    for place in places:
        order[[place, place + 1]] = place + 1, place
    return order


def ring(size):
    angles = np.arange(size) * 2 * np.pi / size
    return np.c_[np.cos(angles), np.sin(angles)]


def test_cycles_from_different_partners_are_combined():
    problem = on_maps(ring(30), ring(30)[swapped(30, 3, 10, 20)])
    tours = problem.canonical([swapped(30, *places) for places in ((), (3,), (10,), (20,))])
    front = ideal_tree(problem.evaluate(tours[:2]))
    found = problem.distant_neighbours(
        tours[0], tours[1:], np.ones(2), 1e9, front, 1000, streams_at(1, 0, 0, 1)
    )
    assert swapped(30, 3, 10, 20).tolist() in found.tolist()


def test_assembly_takes_the_better_part_of_each_tour():
    problem = on_maps(ring(30))
    tours = problem.canonical([swapped(30, 3, 10), swapped(30, 3, 15), swapped(30, 10, 25)])
    assert problem.assemble_edges(tours[0], tours[1:], np.ones(1), streams_at(1, 0, 0, 1)).tolist() == list(
        range(30)
    )


@given(problems(smallest=3, largest=60), seeds)
def test_assembly_gives_a_tour_that_is_no_worse(problem, seed):
    tours, weights = problem.random_solutions(streams_at(seed, 0, 0, 4)), np.ones(len(problem.signs))
    child = problem.assemble_edges(tours[0], tours[1:], weights, streams_at(seed, 1, 0, 1))[np.newaxis]
    assert np.array_equal(problem.canonical(child), child)
    assert problem.evaluate(child).sum() <= problem.evaluate(tours[:1]).sum() + 1e-9


@pytest.mark.parametrize("directed", [False, True])
def test_assembly_patches_subtours_with_edges_of_neither_parent(directed):
    problem, patched = random_problem(40, 1, directed), 0
    for seed in range(20):
        tours = problem.random_solutions(streams_at(seed, 0, 0, 2))
        child = problem.assemble_edges(tours[0], tours[1:], np.ones(1), streams_at(seed, 1, 0, 1))
        if node_edges(problem, child) - node_edges(problem, tours[0]) - node_edges(problem, tours[1]):
            patched += 1
            assert problem.evaluate(child[np.newaxis]) < problem.evaluate(tours[:1])
    assert patched >= 5
