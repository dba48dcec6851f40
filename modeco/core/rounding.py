"""Removing rounding noise from numbers: by significant digits, or by the decimals of a sum's terms."""

import numpy as np

from modeco.core.arrays import Floats

DIGITS = 12
"""The significant digits that count in the result of a floating-point calculation."""
NOISE = 1e-11
"""The most by which two numbers differ, as a share of either, if they agree to that many digits."""
LARGEST_WHOLE_FLOAT = 2**53
"""Up to here a float holds every whole number."""

_MOST_TERM_DECIMALS = 9
_PARTS = 16  # in which numbers are checked, so that a wrong count of decimals fails early
_LEAST_DECIMALS = 3
_LARGEST_ROUNDED = 1e12  # from which a float has little more than those decimals
_MOST_DECIMALS = 22  # Higher powers of ten are not exact as floats.
_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(_MOST_DECIMALS + 1)])
_LOWEST_EXPONENT = -30
_DECADES = np.array([float(f"1e{exponent}") for exponent in range(_LOWEST_EXPONENT, DIGITS + 1)])


def without_noise(values: Floats, digits: int = DIGITS) -> Floats:
    """Round to significant digits, so that 0.1 + 0.2 equals 0.3. Whole numbers and thousandths are kept."""
    sizes = np.abs(values)
    whole_digits = np.searchsorted(_DECADES, sizes, side="right") + _LOWEST_EXPONENT
    places = np.maximum(digits - whole_digits, _LEAST_DECIMALS)
    factors = _POWERS_OF_TEN[np.minimum(places, _MOST_DECIMALS)]
    rounded = np.where(sizes < _LARGEST_ROUNDED, np.rint(values * factors) / factors, values)
    is_tiny = (places > _MOST_DECIMALS) & (sizes > 0)
    if is_tiny.any():
        rounded[is_tiny] = [float(f"{value:.{digits}g}") for value in values[is_tiny].tolist()]
    return rounded


def decimals(numbers: Floats) -> int | None:
    """Return the fewest decimal places that represent all these numbers, or None if that is over nine."""
    for count in range(_MOST_TERM_DECIMALS + 1):
        if all(np.array_equal(part.round(count), part) for part in np.array_split(numbers, _PARTS)):
            return count
    return None


def round_sums(sums: Floats, count: int | None) -> Floats:
    """Round sums to `count` decimals, those of their terms. Else 0.1 + 0.2 and 0.3 would be two points."""
    return sums.round(count) if count else sums
