import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco.algorithms.operator_registry import build_operator
from modeco.errors import InputError
from modeco.operators.survival.hulls import hull_ranks
from plain_modeco import hull_layers
from support import settings

grids = st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12)), min_size=1, max_size=40)


@given(grids, st.sampled_from([100.0, 120.0, 136.0, 170.0, None]))
def test_hull_layers_equal_the_plain_version_s(points, alpha):
    ranks = hull_ranks(np.array(points, float), len(points), alpha or 180)
    layers = [
        sorted(p for p, rank in zip(points, ranks, strict=True) if rank == layer)
        for layer in np.unique(ranks)
    ]
    assert layers == hull_layers(points, alpha)


@pytest.mark.parametrize(("alpha", "hull"), [(135, "ABCE"), (150, "ACE"), (180, "AE")])
def test_the_angle_decides_which_dents_stay_as_in_figure_4_5(alpha, hull):
    values = np.array([(0, 100), (25, 94), (40, 71), (62, 69), (80, 25)], float)
    ranks = hull_ranks(values, 5, alpha)
    assert "".join(name for name, rank in zip("ABCDE", ranks, strict=True) if rank == 0) == hull


@given(grids, st.sampled_from([120.0, None]))
def test_copies_share_the_layer_of_their_point_or_come_after_all_layers(points, alpha):
    points = points + points[::2]
    layers = {point: rank for rank, layer in enumerate(hull_layers(set(points), alpha)) for point in layer}
    shared, last = (
        hull_ranks(np.array(points, float), len(points), alpha or 180, copies).tolist()
        for copies in ("shared", "last")
    )
    assert shared == [layers[point] for point in points]
    assert last == [
        len(points) if point in points[:row] else layers[point] for row, point in enumerate(points)
    ]


@pytest.mark.parametrize(
    ("copies", "survivors"),
    [("successive", [0, 1, 2, 3, 5]), ("shared", [0, 1, 2, 3, 4]), ("last", [0, 1, 2, 5, 6])],
)
def test_the_option_decides_which_points_survive(copies, survivors):
    values = np.array([(0, 9), (9, 0), (2, 2), (2, 2), (2, 2), (1, 10), (5, 5)], float)
    chosen = settings(algorithm="modeco1", replacement="convex-hull", hull_copies=copies)
    assert sorted(build_operator("replacement", None, chosen)(values, 5)) == survivors


def test_the_option_is_refused_without_a_hull():
    with pytest.raises(InputError, match="applies only where replacement is concave-hull or convex-hull"):
        settings(algorithm="modeco1", hull_copies="last")
