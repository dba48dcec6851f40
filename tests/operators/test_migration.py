import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco.core.streams import streams_at
from modeco.operators.migration import around, migrated, shares
from support import seeds


@given(st.integers(1, 100), st.integers(1, 30))
def test_the_shares_cover_the_front_and_none_is_empty(count, islands):
    parts = shares(count, islands)
    positions = [position for part in parts for position in part]
    assert len(parts) == islands
    assert sorted(set(positions)) == list(range(count))
    assert len(positions) == max(count, islands)
    assert {len(part) for part in parts} <= {max(1, count // islands), count // islands + 1}


@pytest.mark.parametrize("share", [range(100), range(20_000, 21_000), range(49_900, 50_000)])
def test_the_sample_of_a_large_front_is_small_and_has_the_ends_and_the_neighbours(share):
    sample = around(share, 50_000).tolist()
    assert sample == sorted(set(sample) - set(share))
    assert len(sample) <= 1024
    wanted = {0, 49_999, *range(max(0, share.start - 256), min(50_000, share.stop + 256))}
    assert wanted <= {*sample, *share}
    assert np.diff(sorted([*sample, *share])).max() < 100


@given(seeds, st.integers(2, 6))
def test_half_of_the_members_migrate_and_keep_their_places(seed, islands):
    old = [100 * number + np.arange(20 + number % 2) for number in range(islands)]
    new = migrated(old, streams_at(seed, 1, 0, 20))
    assert sorted(np.concatenate(new)) == sorted(np.concatenate(old))
    for before, after in zip(old, new, strict=True):
        assert (after != before).sum() == 10
        assert (after % 100 == before % 100).all()


def test_a_merge_gives_each_island_about_as_many_of_each():
    old = [np.full(900, number) for number in range(3)]
    for population in migrated(old, streams_at(1, 1, 0, 900), everyone=True):
        assert np.abs(np.bincount(population) - 300).max() < 50
