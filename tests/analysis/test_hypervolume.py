import numpy as np
import pytest

from modeco.analysis.hypervolume import hypervolume, reference_point_beyond


@pytest.mark.parametrize(
    ("worst", "beyond"),
    [(0, 1), (0.3, 0.31), (1234, 1300), (1200, 1300), (99.5, 100), (-1234, -1200), (-50, -49)],
)
def test_the_reference_point_is_the_next_number_of_two_digits_beyond_the_worst(worst, beyond):
    assert reference_point_beyond(np.array([[worst - 1], [worst]], float)) == (beyond,)


def test_an_empty_front_has_no_volume_and_one_too_costly_to_measure_has_none():
    assert hypervolume(np.array([[1.0, 3], [2, 1]]), (4, 4)) == 1 * 1 + 2 * 3
    assert hypervolume(np.empty((0, 2)), (4, 4)) == 0
    assert hypervolume(np.zeros((100, 10)), (1,) * 10) is None
