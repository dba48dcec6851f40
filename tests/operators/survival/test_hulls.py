import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco.operators.survival.hulls import hull_ranks
from plain_modeco import hull_layers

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
