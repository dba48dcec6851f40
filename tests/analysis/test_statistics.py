import numpy as np
import pytest

from modeco.analysis.statistics import holm, pairwise_tests


def test_holm_s_correction():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_the_rank_test_counts_arrangements_and_the_effect_counts_wins():
    samples = {"low": [1, 2, 3, 4], "high": [5, 6, 7, 8], "same": [1, 2, 3, 4]}
    apart, alike, _ = pairwise_tests(samples, maximise=False)
    assert apart[2:] == pytest.approx((1, 2 / 70, 6 / 70))
    assert alike[2:] == (0.5, 1, 1)
    assert pairwise_tests({"one": [3, 3], "other": [3, 3]}, maximise=True)[0][2:] == (0.5, 1, 1)


@pytest.mark.parametrize(("maximise", "winner"), [(False, "low"), (True, "high")])
def test_the_better_is_named_only_where_the_corrected_p_is_below_the_level(maximise, winner):
    low, high = [1, 2, 3, 4], [5, 6, 7, 8]
    for samples in ({"low": low, "high": high}, {"high": high, "low": low}):
        assert pairwise_tests(samples, maximise=maximise)[0].better == winner
    assert pairwise_tests({"low": low, "high": high, "same": low}, maximise=maximise)[0].better is None
