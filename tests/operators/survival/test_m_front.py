import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco.operators.survival.m_front import MFront
from support import cloud, plain_front, seeds

pytestmark = pytest.mark.slow


@given(seeds, st.integers(2, 6), st.sampled_from([2, 5, 1000]))
def test_the_m_front_is_a_brute_force_archive_ties_included(seed, objectives, levels):
    points = (cloud(seed, objectives, 50) * levels).round()
    front, numbers = MFront(points[:1], least_room=49), [0]
    for count in range(8, 51, 7):
        numbers += front.insert(points[count - 7 : count]).tolist()
        assert sorted(map(tuple, points[:count][front.holds(np.array(numbers))].tolist())) == plain_front(
            points[:count].tolist()
        )
