import moocore
import numpy as np
import pytest

import modeco
from bench.exact import published_front

pytestmark = pytest.mark.slow


# A bound is the mean distance of seeds 1 to 10 plus four standard deviations, rounded up.
@pytest.mark.parametrize(
    ("algorithm", "bound", "published"),
    [
        ("demo", 0.0009, 0.001083),
        ("gde3", 0.0009, 0.001083),
        ("nsga2", 0.0021, 0.033482),
        ("spea2", 0.0022, 0.033482),
        ("steady-state", 0.0025, 0.0184504),
        ("nrsga", 0.0046, 0.033482),
    ],
)
def test_the_distance_to_zdt1_s_front_is_as_measured_and_below_the_published(algorithm, bound, published):
    problem = modeco.load("zdt1")
    result = modeco.solve(problem, algorithm=algorithm, seed=1)
    assert result.evaluations == 100 * 251
    assert moocore.igd(problem.true_front(), result.front) <= bound < published


@pytest.mark.parametrize(
    ("name", "rounds"),
    [
        ("knapsack/2D_25_1.in", 5),
        ("spanning-tree/10_18243_0.0.in", 8),
        ("qap/KC10-2fl-1rl.dat", 30),
        ("qap/KC10-2fl-1uni.dat", 30),
    ],
)
def test_every_point_of_a_published_front_is_found(data, name, rounds):
    result = modeco.solve(modeco.load(data / name, problem=name.split("/")[0]), seed=1, generations=rounds)
    assert np.array_equal(result.front, published_front(data / name))
