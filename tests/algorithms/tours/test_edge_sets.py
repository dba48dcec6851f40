"""The earlier approaches against the worked examples of the thesis's section 3.2."""

from itertools import permutations

import numpy as np
import pytest

from modeco.algorithms.tours import edge_sets
from support import as_edges, as_sets, batch_of, plain, random_members, random_problem
from thesis_examples import FIVE, batch, outcomes


def from_one(edges):
    return {(a + 1, b + 1) for a, b in edges}


@pytest.mark.slow
def test_the_adjacency_matrices_difference_turns_one_into_the_other():
    first, second = [1, 2, 4, 3, 5], [1, 2, 4, 5, 3]
    found = edge_sets.adjacency_matrix(batch(first, first, second, problem=FIVE), problem=FIVE)
    assert outcomes(found) == {(1, 2, 4, 5, 3)}


@pytest.mark.slow
def test_where_the_adjacency_matrices_sum_is_no_tour_the_base_gets_a_2_opt_move():
    problem = random_problem(12)
    parents = random_members(problem, 3)
    mutants = edge_sets.adjacency_matrix(batch_of(parents, [[0, 1, 2]] * 2000), problem=problem)
    base, *others = as_edges(problem.elements(np.vstack([parents.solutions[:1], mutants])))
    assert {len(base - edges) for edges in others} - {0} == {2}
    assert len(set(map(frozenset, others)) - {frozenset(base)}) == 12 * 9 // 2


@pytest.mark.slow
def test_maravilha_s_trial_is_the_best_tour_within_mutant_and_target():
    problem = random_problem(8)
    instance = plain(problem)
    tours = [instance.tour([0, *rest], 0) for rest in permutations(range(1, 8))]
    for seed in range(8):
        parents = random_members(problem, 2, seed)
        target, mutant = as_edges(problem.elements(parents.solutions))
        found = edge_sets.best_of_union(as_sets([mutant]), batch_of(parents, [[0, 0, 0]]), problem=problem)
        assert problem.evaluate(found)[0, 0] == min(
            tour.fitness.values[0] for tour in tours if tour <= target | mutant
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("threshold", "kept"), [(0.5, {(2, 3), (3, 4)}), (0.4, {(1, 2), (2, 3), (3, 4)}), (0.9, set())]
)
def test_liu_and_maeda_s_edges_count_with_their_higher_possibility(threshold, kept):
    edges = np.array(
        [[(a - 1) << 16 | b - 1 for a, b in [(1, 2), (3, 4), (1, 4), (2, 3), (1, 3), (2, 3)]]], np.int32
    )
    found = edge_sets.likeliest(
        edges, np.array([[0.4, 0.6, 0.2, 0.5, 0.2, 0.8]]), np.array([threshold]), FIVE
    )
    assert from_one(as_edges(found)[0]) == kept


@pytest.mark.slow
def test_liu_and_maeda_draw_on_the_base_and_the_difference_alone():
    problem = random_problem(9)
    parents = random_members(problem, 3)
    base, first, second = as_edges(problem.elements(parents.solutions))
    mutants = as_edges(edge_sets.by_possibility(batch_of(parents, [[0, 1, 2]] * 200), problem=problem))
    assert set().union(*mutants) == base | (first - second)


def test_liu_s_mutation_by_city():
    donors = edge_sets.neighbours_in(np.array([[1, 2, 4, 3, 5], [1, 2, 4, 5, 3], [1, 2, 5, 3, 4]]) - 1)
    (mutant,) = edge_sets.mutated_neighbours(
        *donors[:, np.newaxis], np.array([[0.6, 0.2, 0.7, 0.3, 0.5]]) < 0.5
    )
    edges = from_one({tuple(sorted((city, other))) for city in range(5) for other in mutant[city]})
    assert edges == {(1, 2), (1, 5), (2, 4), (3, 4), (3, 5), (4, 5)}
