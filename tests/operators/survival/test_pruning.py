import moocore
import numpy as np
from hypothesis import given

from modeco.core.arrays import scaled
from modeco.operators.survival import pruning
from support import cloud, objective_counts, seeds


def one_by_one(values, count, room):
    rows = list(range(len(values)))
    while len(rows) > count:
        rooms = room(rows)
        rows.pop(min(range(len(rows)), key=rooms.__getitem__))
    return rows


@given(seeds, objective_counts)
def test_stepwise_pruning_measures_again_after_each_removal(seed, objectives):
    values = cloud(seed, objectives, noise=0)
    assert sorted(pruning.stepwise(values, 12)) == one_by_one(
        values, 12, lambda rows: pruning.crowding_distances(values[rows])
    )


@given(seeds, objective_counts)
def test_pruning_by_the_m_nearest_neighbours(seed, objectives):
    points = scaled(cloud(seed, objectives, noise=0))

    def products(rows):
        distances = np.sort(np.linalg.norm(points[rows, np.newaxis] - points[rows], axis=2))
        return np.where(
            np.isin(rows, points.argmin(axis=0)), np.inf, distances[:, 1 : objectives + 1].prod(axis=1)
        )

    assert pruning.by_nearest(points, 12).tolist() == one_by_one(points, 12, products)


@given(seeds, objective_counts)
def test_crowding_by_rank_is_crowding_in_each_rank(seed, objectives):
    ranks = moocore.pareto_rank(values := cloud(seed, objectives, noise=2))
    for rank in set(ranks):
        assert np.allclose(
            pruning.crowding_by_rank(values, ranks)[ranks == rank],
            pruning.crowding_distances(values[ranks == rank]),
        )
