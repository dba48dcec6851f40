from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given

from modeco.problems.tsp import edge_crossover
from support import as_edges, batch_of, members, problems, random_members, random_problem, seeds

pytestmark = pytest.mark.slow


def test_gpx_takes_the_cheaper_way_through_each_part():
    target = list(range(15))
    changes = [(1, 3), (6, 8), (11, 13)]

    def changed(*chosen):
        tour = list(target)
        for start, stop in chosen:
            tour[start:stop] = tour[start:stop][::-1]
        return tour

    for seed in range(20):
        problem = random_problem(15, directed=seed % 2 == 1, seed=seed)
        parents = members(problem, [target, changed(*changes)], crossover_rate=1.0)
        costs = members(problem, [target, *map(changed, changes)]).values[:, 0]
        expected = changed(
            *(change for change, cost in zip(changes, costs[1:], strict=True) if cost < costs[0])
        )
        (child,) = edge_crossover.partition(
            parents.solutions[1:], batch_of(parents, [[0, 0, 0]]), problem=problem
        )
        assert child.tolist() == [expected]


@given(problems(smallest=6, largest=30), seeds)
def test_gpx_invents_no_edge_keeps_the_shared_ones_and_is_no_worse_than_either_parent(problem, seed):
    rng, mutant = np.random.default_rng(seed), np.arange(problem.size)
    for start in rng.integers(0, problem.size, 4):
        rng.shuffle(mutant[start : start + rng.integers(2, 7)])
    parents = members(problem, [range(problem.size), mutant], crossover_rate=1.0)
    (child,) = edge_crossover.partition(
        parents.solutions[1:], batch_of(parents, [[0, 0, 0]]), problem=problem
    )
    first, second, edges = as_edges(problem.elements(np.vstack([parents.solutions, child])))
    assert first & second <= edges <= first | second
    assert problem.evaluate(child)[0, 0] <= parents.values[:, 0].min()


@given(problems(smallest=5), seeds)
def test_aex_follows_each_parent_in_turn_unless_that_leads_back(problem, seed):
    parents = random_members(problem, 2, seed, crossover_rate=1.0)
    target, mutant = (dict(pairwise([*tour, tour[0]])) for tour in parents.solutions.tolist())
    children = edge_crossover.alternating_edges(
        parents.solutions[1:], batch_of(parents, [[0, 0, 0]], seed=seed)
    )
    for (child,), turns in zip(
        np.array(children).tolist(), [(mutant, target), (target, mutant)], strict=True
    ):
        assert sorted(child) == list(range(problem.size))
        for place, city in enumerate(child[:-1]):
            assert turns[place % 2][city] in child[: place + 2]


def test_at_a_crossover_rate_of_zero_the_mutant_is_the_trial():
    parents = random_members(random_problem(9), 2, crossover_rate=0.0)
    children = edge_crossover.alternating_edges(parents.solutions[1:], batch_of(parents, [[0, 0, 0]]))
    assert (np.array(children) == parents.solutions[1]).all()
