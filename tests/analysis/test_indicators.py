import numpy as np
import pytest

from modeco.analysis.indicators import NAMES, Indicators, dominance_rank

REFERENCE = np.array([(1, 5), (2, 2), (5, 1)], float)
FRONT = np.array([(1, 6), (3, 3), (4, 2)], float)


def test_a_worked_example():
    found = Indicators(REFERENCE, (7, 7)).indicators(FRONT)
    assert tuple(found) == NAMES
    root2, root13 = 2**0.5, 13**0.5
    expected = {
        "front_size": 3,
        "hypervolume": 2 * 1 + 1 * 4 + 3 * 5,
        "hypervolume_ratio": 21 / (1 * 2 + 3 * 5 + 2 * 6),
        "gd": (1 + 2 * root2) / 3,
        "igd": (1 + 2 * root2) / 3,
        "igd_plus": (1 + root2 + 1) / 3,
        "epsilon_additive": 1,
        "epsilon_multiplicative": 2,
        "spacing": 3**0.5,
        "spread": (1 + root2 + root13 - root2) / (1 + root2 + root13 + root2),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_gd_looks_from_the_front_and_igd_from_the_reference():
    found = Indicators(REFERENCE, (7, 7)).indicators(REFERENCE[1:2])
    assert (found["gd"], found["igd"], found["spacing"]) == (0, pytest.approx(2 * 10**0.5 / 3), None)


@pytest.mark.parametrize("objectives", [2, 3])
def test_r2_and_r3_equal_a_mean_over_many_random_weights(objectives):
    rng = np.random.default_rng(1)
    reference = np.vstack([np.eye(objectives), rng.dirichlet(np.ones(objectives), 20)])
    front, weights = reference[::3] + 0.05, rng.dirichlet(np.ones(objectives), 50_000)[:, np.newaxis]
    own, best = (((points + 0.1) * weights).max(axis=2).min(axis=1) for points in (front, reference))
    found = Indicators(reference * 70, (99,) * front.shape[1]).indicators(front * 70)
    assert (found["r2"], found["r3"]) == pytest.approx(
        [(own - best).mean(), (own / best - 1).mean()], rel=0.02
    )


def test_the_rank_counts_only_fronts_that_are_better_throughout():
    assert dominance_rank(FRONT, [REFERENCE, FRONT, REFERENCE[:2], REFERENCE[1:], FRONT + 1]) == 2
