import numpy as np

from modeco.core.rounding import without_noise

RANDOM = np.random.default_rng(1)
NUMBERS = np.sort(RANDOM.uniform(-10, 10, 20_000) * 10.0 ** RANDOM.integers(-40, 20, 20_000))


def test_below_a_billion_it_keeps_twelve_digits():
    small = NUMBERS[np.abs(NUMBERS) < 1e9]
    expected = [float(f"{number:.12g}") for number in small]
    np.testing.assert_allclose(without_noise(small), expected, rtol=1.1e-11)
    assert (without_noise(small) == expected).mean() > 0.999  # The others are next to a half.


def test_it_keeps_the_order_and_changes_a_number_only_in_proportion_and_only_once():
    rounded = without_noise(NUMBERS)
    assert (np.diff(rounded) >= 0).all()
    assert (np.abs(rounded - NUMBERS) <= 5.1e-12 * np.abs(NUMBERS)).all()
    assert np.array_equal(without_noise(rounded), rounded)


def test_whole_numbers_and_cents_stay_however_large():
    kept = np.array([0, 2.0**53 - 1, 123_456_789_012.34, 1e15 + 1.5, -987_654_321_098.0, 5e-324, 1e260])
    assert np.array_equal(without_noise(kept), kept)
    assert without_noise(np.array([[0.1 + 0.2, 1e-20 + 2e-20]])).tolist() == [[0.3, 3e-20]]
