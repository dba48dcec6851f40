"""Sets of positions as bits in 64-bit words, for kernels that list a few out of many in order."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from modeco.core.arrays import Array, Integers
from modeco.jit.compiled import helper


@intrinsic  # type: ignore[untyped-decorator]
def _trailing_zeros(typing_context: Any, word: Any) -> Any:
    """Count the zeros below a word's lowest bit that is set, in one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return word(word), generate


@helper
def mark(bits: Integers, position: int) -> None:
    bits[position >> 6] |= 1 << (position & 63)


@helper
def invert(bits: Integers, count: int) -> None:
    """Flip the marks of the first `count` positions."""
    for index in range(count >> 6):
        bits[index] = ~bits[index]
    bits[count >> 6] ^= ~(-1 << (count & 63))


@helper
def take_marked(bits: Integers, items: Array, taken: Array) -> int:
    """Copy the marked items to the front of `taken`, in order, and clear the marks. Return their number."""
    count = 0
    for index in range(len(bits)):
        word = bits[index]
        bits[index] = 0
        while word:
            taken[np.uint64(count)] = items[np.uint64(64 * index + _trailing_zeros(word))]
            word &= word - 1  # clears the lowest bit that is set
            count += 1
    return count
