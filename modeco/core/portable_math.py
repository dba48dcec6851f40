"""Powers, logarithms and angles with the same bits on every CPU, for all that steers a search.

NumPy's and the C library's choose their code by the CPU, and then differ in the last bit. These use only
addition, multiplication, division and square roots, whose results IEEE 754 fixes. The helpers can be called
from Python too. They are within a few units in the last place, unless a docstring says otherwise.
"""

import math
from decimal import Context, Decimal
from functools import lru_cache

import numpy as np

from modeco.core.arrays import Floats
from modeco.jit.compiled import helper, kernel

# Each constant comes in two parts. The first is short, so that its multiples are exact.
_LOG_2_HIGH = 0.693145751953125
_LOG_2_LOW = 1.4286068203094173e-06
_PI_HIGH = 3.1415920257568359375
_PI_LOW = 6.278329573009626e-07
_ROOT_2 = math.sqrt(2)
_MOST_DOUBLINGS = 1100  # more than any float needs, so that `log` ends even for 0 and infinity

# Taylor's series, from the highest power down.
_EXP_SERIES = tuple(1 / math.factorial(degree) for degree in range(13, -1, -1))
_SIN_SERIES = tuple(1 / math.factorial(degree) for degree in range(23, 0, -2))
_ARCTAN_SERIES = tuple(1 / degree for degree in range(23, 0, -2))

_FORTY_DIGITS = Context(prec=40)


@lru_cache(1024)
def rounded_power(base: float, exponent: float) -> float:
    """Return the float nearest to the true power. It is slow, and so is for constants and schedules."""
    return float(_FORTY_DIGITS.power(Decimal(float(base)), Decimal(float(exponent))))


def times_root(number: float) -> float:
    """Return `rounded_power(number, 1.5)`, in a small part of its time."""
    exact = Decimal(number)
    return float(_FORTY_DIGITS.multiply(exact, _FORTY_DIGITS.sqrt(exact)))


@helper
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@helper
def log(x: float) -> float:
    """Return the natural logarithm of a finite number above 0."""
    doublings = 0
    while x > _ROOT_2 and doublings < _MOST_DOUBLINGS:
        x *= 0.5
        doublings += 1
    while x < _ROOT_2 / 2 and doublings > -_MOST_DOUBLINGS:
        x *= 2.0
        doublings -= 1
    ratio = (x - 1) / (x + 1)
    rest = 2 * ratio * _polynomial(_ARCTAN_SERIES, ratio * ratio)
    return doublings * _LOG_2_HIGH + (doublings * _LOG_2_LOW + rest)


@helper
def exp(x: float) -> float:
    """Return e to a power between -700 and 700."""
    doublings = math.floor(x / (_LOG_2_HIGH + _LOG_2_LOW) + 0.5)
    rest = x - doublings * _LOG_2_HIGH - doublings * _LOG_2_LOW
    return _polynomial(_EXP_SERIES, rest) * 2.0**doublings


@helper
def power(base: float, exponent: float) -> float:
    """Return the power of a base that is not negative. The error grows with the result's logarithm."""
    return exp(exponent * log(base)) if base > 0 else 0.0


@helper
def sin(x: float) -> float:
    """Return the sine of an angle of a few turns at most."""
    half_turns = math.floor(x / math.pi + 0.5)
    rest = x - half_turns * _PI_HIGH - half_turns * _PI_LOW
    sine = rest * _polynomial(_SIN_SERIES, -rest * rest)
    return -sine if half_turns & 1 else sine


@helper
def cos(x: float) -> float:
    """Return the cosine, with an absolute error of a few units in the last place of the angle."""
    return sin(math.pi / 2 - x)


@helper
def arctan(x: float) -> float:
    """Return the angle of a slope of less than 1e150."""
    for _ in range(3):  # Each round halves the angle.
        x /= 1 + math.sqrt(1 + x * x)
    return 8 * x * _polynomial(_ARCTAN_SERIES, -x * x)


def powers(bases: Floats | float, exponents: Floats | float) -> Floats:
    """Return `bases ** exponents`, for an array of either or both."""
    pairs = np.empty((2, *np.broadcast(bases, exponents).shape))
    pairs[0] = bases
    pairs[1] = exponents
    return _powers(pairs.reshape(2, -1)).reshape(pairs.shape[1:])


@kernel
def _powers(pairs: Floats) -> Floats:
    results = np.empty(pairs.shape[1])
    for place in range(len(results)):
        results[place] = power(pairs[0, place], pairs[1, place])
    return results
