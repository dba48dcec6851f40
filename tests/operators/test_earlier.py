"""The earlier approaches against the worked examples of the thesis's section 3.2."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

from modeco.core.streams import streams_at
from modeco.operators.earlier import edge_sets, real_coded, swaps
from modeco.problems.tsp.problem import Permutations
from support import Stream, as_edges, as_sets, batch_of, members, plain, random_members, random_problem, seeds

FIVE = random_problem(5)


def batch(*parents, count=1, problem=None, **parameters):
    """The first parent is base and target. Cities count from 1."""
    population = members(problem or Permutations(FIVE), np.array(parents) - 1, **parameters)
    return batch_of(population, [[0, 1, 2]] * count)


def outcomes(tours):
    return set(map(tuple, (tours + 1).tolist()))


def decode(coding, vector, count=1):
    return outcomes(
        real_coded.decoded(np.array([vector] * count), batch(*[range(1, 6)] * 3, count=count), coding=coding)
    )


def from_one(edges):
    return {(a + 1, b + 1) for a, b in edges}


@pytest.mark.parametrize(("factor", "mutant"), [(1.0, (2, 3, 5, 4, 1)), (0.0, (4, 2, 1, 5, 3))])
def test_the_permutation_matrix(factor, mutant):
    parents = batch([4, 2, 1, 5, 3], [1, 3, 5, 4, 2], [4, 1, 2, 5, 3], scale_factor=factor)
    assert outcomes(swaps.permutation_matrix(parents)) == {mutant}


@given(seeds)
def test_a_scaled_permutation_matrix_equals_algorithm_3_1_on_a_real_matrix(seed):
    parents = random_members(Permutations(random_problem(9)), 3, seed, scale_factor=0.5)
    made = batch_of(parents, [[0, 1, 2]], seed=seed)
    (base, first, second), rng = parents.solutions, Stream(made.streams[0])
    matrix = (first[:, np.newaxis] == second).astype(int)
    for column in range(9):
        if matrix[column, column] == 0 and rng.random() > 0.5:
            rows = [matrix[:, column].argmax(), column]
            matrix[rows] = matrix[rows[::-1]]
    assert swaps.permutation_matrix(made)[0].tolist() == (matrix @ base).tolist()


def test_the_list_of_movements():
    expected = set()
    for chosen in permutations([(1, 2), (2, 4), (3, 5), (4, 5)], 2):
        tour = [4, 2, 1, 5, 3]
        for a, b in chosen:
            tour[a - 1], tour[b - 1] = tour[b - 1], tour[a - 1]
        expected.add(tuple(tour))
    parents = batch([4, 2, 1, 5, 3], [1, 2, 3, 4, 5], [5, 1, 4, 2, 3], count=300, scale_factor=0.5)
    assert outcomes(swaps.list_of_movements(parents)) == expected >= {(4, 5, 3, 2, 1)}


def test_relative_position_indexing():
    parents = batch([4, 2, 1, 5, 3], [1, 2, 5, 4, 3], [3, 4, 1, 2, 5], scale_factor=0.8, crossover_rate=1.0)
    (vector,) = real_coded.trial_vectors(parents, coding="rpi")
    assert vector == pytest.approx([0.48, 0.08, 0.84, 1.32, 0.28])
    assert decode("rpi", vector) == {(3, 1, 4, 5, 2)}


def test_the_forward_backward_transformation():
    parents = batch(*[[4, 2, 1, 5, 3]] * 3)
    expected = [1.002002, 0.001001, -0.499499, 1.502503, 0.501502]
    assert real_coded.trial_vectors(parents, coding="fbt")[0] == pytest.approx(expected, abs=1e-6)
    assert decode("fbt", [0.901902, -0.099099, -0.299299, 1.602603, 0.401401]) == {(4, 2, 1, 5, 3)}


def test_the_sub_range_encoding():
    vectors = real_coded.trial_vectors(
        batch(*[[3, 4, 1, 2, 5]] * 3, count=500, scale_factor=0.0), coding="sub-range"
    )
    assert vectors.min(axis=0) == pytest.approx([0.4, 0.6, 0.0, 0.2, 0.8], abs=0.005)
    assert vectors.max(axis=0) == pytest.approx([0.6, 0.8, 0.2, 0.4, 1.0], abs=0.005)
    assert decode("sub-range", [0.58, 0.97, 0.14, 0.47, 0.39]) == {(3, 5, 1, 4, 2)}


def test_discrete_set_handling():
    assert decode("dsh", [1.25, 7.68, 3.98, 4.47, 1.78], count=300) == {
        (1, 2, 3, 4, 5),
        (1, 5, 3, 4, 2),
        (1, 3, 5, 4, 2),  # the thesis's
        (1, 3, 2, 4, 5),
        (1, 4, 3, 2, 5),
        (1, 4, 3, 5, 2),
    }


def test_the_binomial_crossover_takes_at_least_one_number_from_the_mutant():
    parents = batch([1, 2, 3, 4, 5], [2, 3, 4, 5, 1], [1, 2, 3, 4, 5], count=50, crossover_rate=0.0)
    assert set((real_coded.trial_vectors(parents, coding="dsh") != [1, 2, 3, 4, 5]).sum(axis=1)) == {1}


def test_the_adjacency_matrices_difference_turns_one_into_the_other():
    first, second = [1, 2, 4, 3, 5], [1, 2, 4, 5, 3]
    found = edge_sets.adjacency_matrix(batch(first, first, second, problem=FIVE), problem=FIVE)
    assert outcomes(found) == {(1, 2, 4, 5, 3)}


def test_where_the_adjacency_matrices_sum_is_no_tour_the_base_gets_a_2_opt_move():
    problem = random_problem(12)
    parents = random_members(problem, 3)
    mutants = edge_sets.adjacency_matrix(batch_of(parents, [[0, 1, 2]] * 2000), problem=problem)
    base, *others = as_edges(problem.elements(np.vstack([parents.solutions[:1], mutants])))
    assert {len(base - edges) for edges in others} - {0} == {2}
    assert len(set(map(frozenset, others)) - {frozenset(base)}) == 12 * 9 // 2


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


def test_the_earlier_view_of_a_problem_tells_a_rotated_tour_from_the_tour():
    tours = Permutations(FIVE).random_solutions(streams_at(0, 0, 0, 3000))
    assert len(outcomes(Permutations(FIVE).canonical(tours))) == 120
