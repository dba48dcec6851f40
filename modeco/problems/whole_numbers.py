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
from modeco.core.rounding import LARGEST_WHOLE_FLOAT, without_noise
from modeco.problems.common import decimals

EXACTLY = Context(prec=MAX_PREC)
"""The context in which decimals are added and multiplied without rounding."""

_TYPED_DIGITS = 9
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
    distinct, places = np.unique(numbers, return_inverse=True)
    written = np.array([Decimal(repr(number)) for number in distinct.tolist()], object)
    return written[places.reshape(numbers.shape)]


def has_long_numbers(numbers: Floats) -> bool:
    """Tell whether some have so many digits that they were calculated, and so were rounded already."""
    return bool((without_noise(numbers, _TYPED_DIGITS) != numbers).any())


def floats_add_up_exactly(count: int | None, largest_sum: float, terms: int) -> bool:
    """Tell whether a floating-point sum is the true one, once it is rounded to its `count` decimals."""
    if count is None:
        return False
    if count == 0:
        return bool(largest_sum < LARGEST_WHOLE_FLOAT)
    return bool(largest_sum * 10**count * (terms + 4) < LARGEST_WHOLE_FLOAT / 4)


def binary_fractions(numbers: Floats, largest_sum: float, limit: int) -> Integers | None:
    """Return long numbers as integers if they are multiples of one power of two, with bits to spare.

    Their floats are then what was meant, rather than their shortest decimals, and add up exactly.
    """
    bits = min(_BINARY_BITS, limit.bit_length() - 1)
    whole = np.ldexp(numbers, bits - math.frexp(largest_sum)[1])
    is_exact = (whole % 1 == 0).all() and np.count_nonzero(whole) == np.count_nonzero(numbers)
    return whole.astype(np.int64, order="C") if is_exact and has_long_numbers(numbers) else None


def whole_column(numbers: Floats, sums: Sums, limit: int) -> WholeColumn:
    """Return integers of which no sum is larger than `limit`, which is at most 2**61."""
    count = decimals(numbers)
    if count is not None and floats_add_up_exactly(count, np.abs(numbers).max(), terms=1):
        whole = (numbers * 10**count).round()
        if sums.largest(whole) < limit:
            return WholeColumn(whole.astype(np.int64), np.zeros(len(numbers)))

    distinct, places = np.unique(numbers, return_inverse=True)
    if len(distinct) > _MOST_LONG_NUMBERS and has_long_numbers(distinct):
        return _rounded_in_binary(numbers, sums, limit)
    written = as_written(distinct)
    exponent = min(number.as_tuple().exponent for number in written)
    integers = np.array([int(number.scaleb(-exponent, EXACTLY)) for number in written], object)
    uses = np.bincount(places, sums.uses).astype(np.int64).astype(object)
    whole, lost = _fitted(integers, Sums(uses, sums.terms), limit)
    losses = np.array([float(Decimal(each).scaleb(exponent, EXACTLY)) for each in lost])
    return WholeColumn(whole.astype(np.int64)[places], losses[places])


def _rounded_in_binary(numbers: Floats, sums: Sums, limit: int) -> WholeColumn:
    shift = limit.bit_length() - 2 - math.frexp(sums.largest(numbers))[1]
    whole = np.floor(np.ldexp(numbers, shift))
    return WholeColumn(whole.astype(np.int64), numbers - np.ldexp(whole, -shift))


def _fitted(integers: Array, sums: Sums, limit: int) -> tuple[Array, Array]:
    """Return smaller integers in place of Python's, which have any size, and what each has lost."""
    divided = integers // (math.gcd(*integers) or 1)
    if sums.largest(divided) <= limit:
        return divided, 0 * integers

    for step in _steps(integers):
        coarse = (integers + step // 2) // step
        fine = integers - coarse * step
        fine_limit = int(limit // (4 * (sums.largest(coarse) + 1)))
        if fine_limit < 4 * sums.terms:
            break
        if _LEAST_GAP * sums.largest(fine) <= step and coarse.any():
            # No sum of fine parts makes up for one step, so a smaller step keeps the order of all sums.
            whole, lost = _fitted(fine, sums, fine_limit)
            return coarse * (2 * (sums.largest(whole) + sums.terms) + 1) + whole, lost

    unit = 10 ** len(str(sums.largest(integers) // (limit - sums.terms)))
    return integers // unit, integers % unit


def _steps(integers: Array) -> list[int]:
    """Return, from the largest down, the numbers of which all might be near multiples.

    They are the largest of them, the powers of ten, and any fraction that they share, as sevenths do.
    """
    largest = np.abs(integers).max()
    steps = {largest, *(10**exponent for exponent in range(1, len(str(largest)) + 1))}
    parts = 1
    for integer in integers:
        parts = math.lcm(parts, Fraction(integer, largest).limit_denominator(_MOST_PARTS).denominator)
        if parts > min(_MOST_PARTS, largest):
            break
    else:
        steps.add(largest // parts)
    return sorted(steps, reverse=True)
