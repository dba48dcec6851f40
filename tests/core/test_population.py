import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from modeco.core.population import gathered, new_members
from support import seeds


@given(st.lists(st.integers(0, 5), min_size=1, max_size=5).filter(any), seeds)
def test_gathering_numbers_the_members_through_all_parts(sizes, seed):
    numbers = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    parts = [new_members(np.c_[own, -own], np.c_[own / 2], own, own, own) for own in numbers]
    rows = np.random.default_rng(seed).integers(0, sum(sizes), 12)
    members = gathered(parts, rows)
    assert members.solutions.tolist() == [[row, -row] for row in rows]
    assert members.values.tolist() == [[row / 2] for row in rows]
