import moocore
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from modeco.operators.survival.ranking import lexicographic_order, pareto_ranks
from support import seeds


def points(seed, count, levels):
    """Few levels give many ties and copies. Some values are infinite, as those of failed evaluations are."""
    values = np.random.default_rng(seed).integers(-1, levels, (count, 2)).astype(float)
    return np.where(values == 2, np.inf, values)


clouds = st.builds(points, seeds, st.integers(1, 300), st.sampled_from([0, 2, 8, 1000]))


@given(clouds)
def test_the_order_is_that_of_a_stable_sort(values):
    assert lexicographic_order(values).tolist() == sorted(
        range(len(values)), key=lambda row: tuple(values[row])
    )


@given(clouds)
def test_ranks_equal_moocore_s(values):
    assert np.array_equal(pareto_ranks(values), moocore.pareto_rank(values.clip(max=1e9)))
