import random
from collections import Counter
from unittest import mock

import numpy as np
import pytest
from hypothesis import given

from modeco.core.streams import streams_at
from modeco.problems.tsp import ranked_edges
from plain_modeco import repaired
from support import as_edges, as_sets, plain, problems, random_problem, seeds


def repair(problem, edge_sets, objective=0, at_random=False):
    count = len(edge_sets)
    return problem.repair(
        as_sets(edge_sets), np.full(count, objective), np.full(count, at_random), streams_at(0, 0, 0, count)
    )


def some_edges(problem, seed):
    """Sets from empty to far too full."""
    rng, edges = random.Random(seed), plain(problem).ordered_edges[0]
    return [set(rng.sample(edges, rng.randint(0, min(len(edges), 3 * problem.size)))) for _ in range(8)]


@pytest.mark.parametrize("at_random", [False, True])
def test_the_thesis_s_edge_sets_become_its_permutations(at_random):
    sets = [{(1, 2), (2, 4), (3, 4), (3, 5), (1, 5)}, {(1, 2), (2, 5), (4, 5), (3, 4), (1, 3)}]
    tours = repair(
        random_problem(5), [{(a - 1, b - 1) for a, b in edges} for edges in sets], at_random=at_random
    )
    assert (tours + 1).tolist() == [[1, 2, 4, 3, 5], [1, 2, 5, 4, 3]]


@pytest.mark.parametrize("ranked_nodes", [ranked_edges.MAX_RANKED_NODES, 0])
@given(problem=problems(largest=25), seed=seeds)
def test_greedy_repair_gives_what_walking_all_edges_gives(ranked_nodes, problem, seed):
    sets, objective, instance = some_edges(problem, seed), seed % len(problem.objective_names), plain(problem)
    expected = [repaired(instance, edges, objective) for edges in sets]
    with mock.patch.object(ranked_edges, "MAX_RANKED_NODES", ranked_nodes):
        assert as_edges(problem.elements(repair(problem, sets, objective))) == expected


@pytest.mark.parametrize(
    ("size", "directed"), [(64, False), (65, False), (256, False), (33, True), (128, True)]
)
@pytest.mark.parametrize("at_random", [False, True])
def test_ranks_and_neighbour_lists_give_the_same_tours_up_to_the_limit(
    size, directed, at_random, monkeypatch
):
    problem = random_problem(size, directed=directed, dearest=20)
    sets = [set(), *some_edges(problem, size)]
    by_ranks = repair(problem, sets, 1, at_random)
    monkeypatch.setattr(ranked_edges, "MAX_RANKED_NODES", 0)
    assert np.array_equal(
        repair(random_problem(size, directed=directed, dearest=20), sets, 1, at_random), by_ranks
    )


@given(problems(), seeds)
def test_random_repair_makes_a_tour_that_keeps_all_of_a_partial_tour(problem, seed):
    rng = random.Random(seed)
    tour = plain(problem).edges(rng.sample(range(problem.size), problem.size))
    part = set(rng.sample(sorted(tour), rng.randint(0, problem.size)))
    tours = repair(problem, [part, *some_edges(problem, seed)], at_random=True)
    assert np.array_equal(problem.canonical(tours), tours)
    assert part <= as_edges(problem.elements(tours))[0]


@pytest.mark.parametrize("directed", [False, True])
def test_random_repair_has_the_odds_of_walking_a_shuffled_list(directed):
    problem, part, draws, rng = random_problem(6, directed=directed), {(0, 1), (2, 3)}, 6000, random.Random(1)
    instance = plain(problem)
    expected = Counter(tuple(instance.cities(repaired(instance, part, 0, rng))) for _ in range(draws))
    found = Counter(map(tuple, repair(problem, [part] * draws, at_random=True).tolist()))
    assert found.keys() == expected.keys()
    assert all(abs(found[tour] - count) < 4 * (2 * count) ** 0.5 for tour, count in expected.items())
