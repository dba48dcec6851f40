"""The earlier approaches against the worked examples of the thesis's section 3.2."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

from modeco.algorithms.tours import swaps
from modeco.problems.tsp.problem import Permutations
from support import Stream, batch_of, random_members, random_problem, seeds
from thesis_examples import batch, outcomes

pytestmark = pytest.mark.slow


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
