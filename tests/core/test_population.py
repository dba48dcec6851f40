import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco.core.population import gathered, joined, merged, new_members
from support import seeds


@given(st.lists(st.integers(0, 5), min_size=1, max_size=5).filter(any), seeds)
def test_gathering_numbers_the_members_through_all_parts(sizes, seed):
    numbers = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    parts = [new_members(np.c_[own, -own], np.c_[own / 2], own, own, own) for own in numbers]
    rows = np.random.default_rng(seed).integers(0, sum(sizes), 12)
    members = gathered(parts, rows)
    assert members.solutions.tolist() == [[row, -row] for row in rows]
    assert members.values.tolist() == [[row / 2] for row in rows]


@pytest.mark.parametrize("size", [3, 100_000])
def test_merging_gives_the_rows_of_both_joined_whether_solutions_are_small_or_large(size):
    old, new = (
        new_members(np.tile(own[:, None], size), np.c_[own / 2], own, own, own)
        for own in (np.arange(4), np.arange(4, 7))
    )
    rows = np.array([5, 0, 6, 3, 4, 0])
    for found, expected in zip(
        vars(merged(old, new, rows)).values(), vars(joined([old, new])[rows]).values(), strict=True
    ):
        assert np.array_equal(found, expected)
