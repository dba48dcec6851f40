import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco.core.population import new_members
from modeco.operators.survival.archive import non_dominated
from modeco.operators.survival.incremental import IncrementalArchive
from support import cloud, seeds

pytestmark = pytest.mark.slow


@given(seeds, st.integers(3, 8), st.sampled_from([3, 20, 10**6]))
def test_the_incremental_archive_equals_the_plain_one_row_for_row(seed, objectives, levels):
    values = (cloud(seed, objectives, 300) * levels * np.linspace(1, 0.8, 300)[:, np.newaxis]).round()
    labels = np.arange(300)
    everyone = new_members(labels[:, np.newaxis], values, labels, labels, labels)
    archivist, expected = IncrementalArchive(None), non_dominated(everyone[:0], everyone[:60])
    found = expected
    for start in range(60, 300, 20):
        found, expected = (
            archivist.update_by_m_front(found, everyone[start : start + 20]),
            non_dominated(expected, everyone[start : start + 20]),
        )
        assert np.array_equal(found.solutions, expected.solutions)
