import numpy as np
import pytest

from modeco.operators.survival import paes


@pytest.mark.parametrize(
    ("child", "is_accepted"),
    [
        ([49, 49], True),
        ([51, 51], False),
        ([5, 100], False),
        ([90, 0], True),
        ([20, 70], True),
        ([50.2, 50.9], False),
    ],
)
def test_paes_accepts_by_dominance_the_archive_and_the_emptier_cell(child, is_accepted):
    archive = np.array([[0, 100], [50, 51], [50.5, 50.5], [100, 0]])
    assert paes.select(np.array([[50.5, 50.5], child]), 1, archive=archive).tolist() == [is_accepted]
