"""Removing rounding noise from a number, in proportion to the number itself."""

import numpy as np

from modeco.core.arrays import Floats

DIGITS = 12
"""The significant digits that count in the result of a floating-point calculation."""
NOISE = 1e-11
"""The most by which two numbers differ, as a share of either, if they agree to that many digits."""
LARGEST_WHOLE_FLOAT = 2**53
"""Up to here a float holds every whole number."""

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
    decimals = np.maximum(digits - whole_digits, _LEAST_DECIMALS)
    factors = _POWERS_OF_TEN[np.minimum(decimals, _MOST_DECIMALS)]
    rounded = np.where(sizes < _LARGEST_ROUNDED, np.rint(values * factors) / factors, values)
    is_tiny = (decimals > _MOST_DECIMALS) & (sizes > 0)
    if is_tiny.any():
        rounded[is_tiny] = [float(f"{value:.{digits}g}") for value in values[is_tiny].tolist()]
    return rounded
