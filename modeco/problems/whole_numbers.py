"""Turning a column of numbers into 64-bit integers whose sums compare as the numbers' sums do.

A number is taken as it is written: 0.1 is one tenth, and not the float nearest to that.
docs/methods/exact.md describes the three ways, which are tried in turn.
"""

import math
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.rounding import LARGEST_WHOLE_FLOAT, decimals, without_noise

EXACTLY = Context(prec=MAX_PREC)
"""The context in which decimals are added and multiplied without rounding."""

_TYPED_DIGITS = 9  # A number with more was probably calculated.
_BINARY_BITS = 46  # of a float's 53. Decimal numbers seldom leave the others empty.
_MOST_LONG_NUMBERS = 100_000  # that are read digit by digit, which takes microseconds for each
_MOST_PARTS = 10**6  # into which the largest number is cut, in search of a common fraction
_LEAST_GAP = 8  # between the steps of the coarse parts and the largest sum of fine parts, as a ratio


class Sums(NamedTuple):
    """Which sums of a column's numbers can occur."""

    uses: Integers
    """How often each number can be a term of one sum."""
    terms: int
    """The most terms in one sum."""

    @classmethod
    def of_subsets(cls, count: int) -> "Sums":
        """Return the sums in which each of so many numbers occurs at most once."""
        return cls(uses=np.ones(count, np.int64), terms=count)

    def largest(self, numbers: Array) -> float:
        """Return a bound on the size of any sum. It is exact for an array of Python's integers."""
        sizes = np.abs(numbers)
        return min((sizes * self.uses).sum(), sizes.max() * self.terms)


class WholeColumn(NamedTuple):
    whole: Integers
    losses: Floats
    """By how much each number had to be lowered first. Where none was, nothing is approximated."""


def as_written(numbers: Floats) -> Array:
    """Return each number as the shortest `Decimal` that gives that float."""
    distinct, inverse = np.unique(numbers, return_inverse=True)
    written = np.array([Decimal(repr(number)) for number in distinct.tolist()], object)
    return written[inverse.reshape(numbers.shape)]


def has_long_numbers(numbers: Floats) -> bool:
    """Tell whether some have so many digits that they were calculated, and so were rounded already."""
    return bool((without_noise(numbers, _TYPED_DIGITS) != numbers).any())


def floats_add_up_exactly(places: int | None, largest_sum: float, terms: int) -> bool:
    """Tell whether a floating-point sum is the true one, once it is rounded to its terms' decimal places."""
    if places is None:
        return False
    if places == 0:
        return bool(largest_sum < LARGEST_WHOLE_FLOAT)
    return bool(largest_sum * 10**places * (terms + 4) < LARGEST_WHOLE_FLOAT / 4)


def binary_fractions(numbers: Floats, largest_sum: float, limit: int) -> Integers | None:
    """Return long numbers as integers if they are multiples of one power of two, with bits to spare.

    Their floats are then what was meant, rather than their shortest decimals, and add up exactly.
    """
    bits = min(_BINARY_BITS, limit.bit_length() - 1)
    whole = np.ldexp(numbers, bits - _binary_exponent(largest_sum))
    is_exact = (whole % 1 == 0).all() and np.count_nonzero(whole) == np.count_nonzero(numbers)
    return whole.astype(np.int64, order="C") if is_exact and has_long_numbers(numbers) else None


def _binary_exponent(number: float) -> int:
    """Return the exponent of the least power of two that is above a positive number."""
    return math.frexp(number)[1]


def whole_column(numbers: Floats, sums: Sums, limit: int) -> WholeColumn:
    """Return integers of which no sum is larger than `limit`, which is at most 2**61."""
    places = decimals(numbers)
    if places is not None and floats_add_up_exactly(places, np.abs(numbers).max(), terms=1):
        whole = (numbers * 10**places).round()
        if sums.largest(whole) < limit:
            return WholeColumn(whole.astype(np.int64), np.zeros(len(numbers)))

    distinct, inverse = np.unique(numbers, return_inverse=True)
    if len(distinct) > _MOST_LONG_NUMBERS and has_long_numbers(distinct):
        return _rounded_in_binary(numbers, sums, limit)
    uses = np.bincount(inverse, sums.uses).astype(np.int64).astype(object)
    whole, losses = _from_decimal_digits(distinct, Sums(uses, sums.terms), limit)
    return WholeColumn(whole[inverse], losses[inverse])


def _from_decimal_digits(numbers: Floats, sums: Sums, limit: int) -> WholeColumn:
    """Read the numbers digit by digit into Python's integers, and shrink those to fit the limit."""
    written = as_written(numbers)
    exponent = min(number.as_tuple().exponent for number in written)
    integers = np.array([int(number.scaleb(-exponent, EXACTLY)) for number in written], object)
    whole, whole_losses = _fitted(integers, sums, limit)
    losses = np.array([float(Decimal(loss).scaleb(exponent, EXACTLY)) for loss in whole_losses])
    return WholeColumn(whole.astype(np.int64), losses)


def _rounded_in_binary(numbers: Floats, sums: Sums, limit: int) -> WholeColumn:
    shift = limit.bit_length() - 2 - _binary_exponent(sums.largest(numbers))
    whole = np.floor(np.ldexp(numbers, shift))
    return WholeColumn(whole.astype(np.int64), numbers - np.ldexp(whole, -shift))


def _fitted(integers: Array, sums: Sums, limit: int) -> tuple[Array, Array]:
    """Return smaller integers in place of Python's, which have any size, and what each has lost."""
    divided = integers // (math.gcd(*integers) or 1)
    if sums.largest(divided) <= limit:
        return divided, np.zeros(len(integers), object)

    for step in _steps(integers):
        coarse = (integers + step // 2) // step
        fine = integers - coarse * step
        fine_limit = int(limit // (4 * (sums.largest(coarse) + 1)))
        if fine_limit < 4 * sums.terms:
            break
        if _LEAST_GAP * sums.largest(fine) <= step and coarse.any():
            # No sum of fine parts makes up for one step, so a smaller step keeps the order of all sums.
            whole_fine, losses = _fitted(fine, sums, fine_limit)
            smaller_step = 2 * (sums.largest(whole_fine) + sums.terms) + 1
            return coarse * smaller_step + whole_fine, losses

    digits_to_drop = len(str(sums.largest(integers) // (limit - sums.terms)))
    unit = 10**digits_to_drop
    return integers // unit, integers % unit


def _steps(integers: Array) -> list[int]:
    """Return, from the largest down, the numbers of which all might be near multiples.

    They are the largest of them, the powers of ten, and any fraction that they share, as sevenths do.
    """
    largest = np.abs(integers).max()
    powers_of_ten = [10**exponent for exponent in range(1, len(str(largest)) + 1)]
    steps = {largest, *powers_of_ten}
    parts = _common_denominator(integers, largest)
    if parts is not None:
        steps.add(largest // parts)
    return sorted(steps, reverse=True)


def _common_denominator(integers: Array, largest: int) -> int | None:
    """Return a denominator that nearly suits every integer as a fraction of the largest, if one is small."""
    denominator = 1
    for integer in integers:
        fraction = Fraction(integer, largest).limit_denominator(_MOST_PARTS)
        denominator = math.lcm(denominator, fraction.denominator)
        if denominator > min(_MOST_PARTS, largest):
            return None
    return denominator
