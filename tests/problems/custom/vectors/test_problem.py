import math

import deap.benchmarks
import pytest

import modeco


def test_a_function_of_one_s_own_is_solved_within_its_bounds():
    peak = modeco.RealProblem(
        [(-5, 5), (1, 2)], lambda x: -deap.benchmarks.sphere(x - 0.5)[0], names="height", maximise="height"
    )
    modeco.check_problem(peak)
    result = modeco.solve(peak, seed=1, population=20, generations=80)
    assert (result.front[0, 0], *result.solutions[0]) == pytest.approx((-0.25, 0.5, 1), abs=1e-4)
    with pytest.raises(modeco.InputError, match=r"the bounds of x\[1\] must be finite"):
        modeco.RealProblem([(0, 1), (0, math.inf)], sum, names=["sum"])
