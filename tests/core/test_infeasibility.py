import numpy as np
from hypothesis import given

from modeco.core.black_box import took_a_call
from modeco.core.infeasibility import FAILED, MAX_VALUE, are_feasible, infeasible_values, penalised
from support import dominates, seeds


def test_a_code_tells_values_violations_and_failures_apart_in_that_order():
    violations = infeasible_values(np.array([1e-300, 1e-9, 2, 1e30, np.inf]), 1)
    values = np.vstack([[[-MAX_VALUE], [MAX_VALUE]], violations, [[FAILED]]])
    assert (np.diff(values[:, 0]) > 0).all()
    assert are_feasible(values).tolist() == [True] * 2 + [False] * 6
    assert took_a_call(values).tolist() == [True] * 2 + [False] * 5 + [True]


@given(seeds)
def test_penalties_are_of_ordinary_size_and_keep_all_dominance(seed):
    generator = np.random.default_rng(seed)
    feasible = generator.integers(-2, 2, (generator.integers(0, 5), 2)).astype(float)
    codes = infeasible_values(generator.integers(1, 4, 4).astype(float), 2)
    values = np.vstack([feasible, codes, [[FAILED] * 2]])
    found = penalised(values)
    assert np.array_equal(found[: len(feasible)], feasible)
    assert np.abs(found).max() < 10
    assert [[dominates(a, b) for a in found] for b in found] == [
        [dominates(a, b) for a in values] for b in values
    ]


def test_violations_by_objective_keep_their_distances_and_stay_behind_the_feasible():
    codes = infeasible_values(np.array([[0.0, 8], [1, 2], [4, 0]]), 2)
    found = penalised(np.vstack([[[0, 1], [1, 0]], codes]))
    np.testing.assert_allclose(found, [[0, 1], [1, 0], [2, 3], [2.25, 2.25], [3, 2]])
