import pytest

from modeco.studies.claims import verdict


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ((2, 0, 0), "holds"),
        ((1, 1, 0), "holds in part"),
        ((0, 2, 0), "not shown"),
        ((1, 0, 1), "mixed"),
        ((0, 1, 1), "contradicted"),
    ],
)
def test_verdicts(counts, expected):
    assert verdict(*counts) == expected
