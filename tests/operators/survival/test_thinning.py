import numpy as np
import pytest

from modeco.operators.survival.thinning import evenly_spread_rows


def lopsided_front(objectives, count):
    """Points on a plane, nine in ten of them crowded into one corner."""
    points = np.random.default_rng(1).dirichlet(np.ones(objectives), count)
    points[count // 10 :] = 0.05 * points[count // 10 :] + 0.95 * np.eye(objectives)[0]
    return points


@pytest.mark.parametrize("count", [20, 100, 333])
def test_two_objectives_are_left_without_a_wide_gap(count):
    front = lopsided_front(2, 100_000)
    front[:, 1] = 1000 * (1 - np.sqrt(front[:, 0])) ** 2
    kept = front[evenly_spread_rows(front, count)] / np.ptp(front, axis=0)
    gaps = np.abs(np.diff(kept[kept[:, 0].argsort()], axis=0)).sum(axis=1)
    assert len(kept) == count
    assert gaps.max() < 2.2 * gaps.mean()


@pytest.mark.parametrize("objectives", [3, 4])
def test_more_objectives_stay_far_better_covered_than_by_a_random_choice(objectives):
    front = lopsided_front(objectives, 20_000)
    rows = evenly_spread_rows(front, 200)

    def distance_to(chosen):
        return np.linalg.norm(front[:2000, np.newaxis] - front[chosen], axis=2).min(axis=1).mean()

    assert len(set(rows)) == 200
    assert set(front.argmin(axis=0)) <= set(rows)
    assert distance_to(rows) < 0.55 * distance_to(np.arange(0, 20_000, 100))


def test_offering_the_dropped_points_again_changes_nothing():
    front = lopsided_front(2, 5000)
    rows = evenly_spread_rows(front, 100)
    again = np.concatenate([rows, np.setdiff1d(np.arange(0, 5000, 3), rows)])
    assert set(again[evenly_spread_rows(front[again], 100)]) == set(rows)
