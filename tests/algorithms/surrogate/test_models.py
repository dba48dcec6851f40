import numpy as np
import pytest
from scipy.optimize import nnls
from scipy.sparse import csr_array

import modeco
from modeco.algorithms.surrogate import models, regression, stacking
from modeco.algorithms.surrogate.learning import Memory
from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.core.neighbourhood import Differences
from modeco.core.streams import streams_at

TERMS = 12
TUNING = SurrogateParameters()
ONE_GROUP, TWO_GROUPS = np.zeros(TERMS, np.int64), np.arange(TERMS) // 6


def random_moves(count, seed=0):
    return np.random.default_rng(seed).choice([-1.0, 0, 0, 1], (count, TERMS))


def as_differences(matrix):
    rows = csr_array(matrix)
    return Differences(
        rows.indptr.astype(np.int64), rows.indices.astype(np.int32), rows.data.astype(np.float32)
    )


def trained_on(matrix, changes, groups, at_a_time=20, tuning=TUNING):
    found = models.no_models(groups, changes.shape[1], tuning)
    for start in range(0, len(matrix), at_a_time):
        rows = slice(start, start + at_a_time)
        found = models.train(
            found, groups, as_differences(matrix[rows]), changes[rows], streams_at(1, start, 0, 1), tuning
        )
    return found


def test_a_prediction_is_a_matrix_product():
    matrix, weights = random_moves(30), np.random.default_rng(1).random((TERMS, 3))
    np.testing.assert_allclose(
        regression.predictions(*as_differences(matrix), weights), matrix @ weights, atol=1e-12
    )


@pytest.mark.parametrize("window", [1000, 50])
def test_each_group_s_weights_are_a_ridge_regression_on_the_latest_moves(window):
    penalties = (0.3, 2.0)
    tuning = SurrogateParameters(ridge_penalties=penalties, remembered_moves=window, fitting_steps=5000)
    matrix, changes = random_moves(100), np.random.default_rng(1).normal(size=(100, 2))
    trained = trained_on(matrix, changes, TWO_GROUPS, at_a_time=2, tuning=tuning)
    weights = trained.weights.reshape(TERMS, len(penalties), 2)
    for group in (0, 1):
        moves = matrix[-window:, group == TWO_GROUPS]
        weighted = moves.T / (moves**2).sum(axis=1).clip(min=1)  # each move counts alike, whatever its length
        for number, penalty in enumerate(penalties):
            expected = np.linalg.solve(weighted @ moves + penalty * np.eye(6), weighted @ changes[-window:])
            np.testing.assert_allclose(weights[group == TWO_GROUPS, number], expected, atol=0.02)


def test_stacking_is_non_negative_least_squares():
    generator = np.random.default_rng(1)
    guesses = generator.normal(size=(200, 4))
    truth = guesses @ [0.7, -0.5, 0, 1.2] + generator.normal(size=200)
    columns = np.column_stack([guesses, truth])
    mixes, squares = stacking.best_mixes(
        stacking.summed_products(columns[np.newaxis]), TUNING.stacking_sweeps
    )
    expected, residual = nnls(guesses, truth)
    assert (*mixes[0], squares[0]) == pytest.approx((*expected, residual**2))


def test_an_additive_objective_is_learnt_and_noise_is_known_for_what_it_is():
    matrix, generator = random_moves(2000), np.random.default_rng(1)
    costs = generator.normal(size=TERMS)
    changes = np.column_stack([matrix @ costs, generator.normal(size=2000)])
    model = models.stacked(trained_on(matrix, changes, ONE_GROUP), ONE_GROUP, TUNING)
    np.testing.assert_allclose(model.costs, np.column_stack([costs, np.zeros(TERMS)]), atol=0.1)
    additive, noise = model.errors / model.typical_changes
    assert additive < 0.2 < 0.9 < noise


def test_training_leaves_the_earlier_models_as_they_were():
    matrix = random_moves(40)
    old = trained_on(matrix, matrix[:, :2].copy(), ONE_GROUP)
    before = [array.copy() for array in old]
    models.train(
        old, ONE_GROUP, as_differences(matrix), matrix[:, 2:4].copy(), streams_at(1, 0, 0, 1), TUNING
    )
    assert all(map(np.array_equal, old, before))


def test_a_run_learns_what_each_element_adds():
    costs = np.random.default_rng(1).integers(1, 50, (30, 2))
    problem = modeco.SetProblem(
        range(30),
        objectives=lambda chosen: costs[list(chosen)].sum(axis=0),
        names=["cost", "gain"],
        maximise=["gain"],
    )
    memory = modeco.solve(problem, seed=1, max_evaluations=1000)._run.state.memory
    learnt = Memory.from_arrays(memory).models
    weights = models.stacked(learnt, problem.neighbourhood.term_groups, TUNING).costs
    np.testing.assert_allclose(weights[:30] + weights[30], costs * problem.signs, atol=3)
