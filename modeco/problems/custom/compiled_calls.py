"""Calling a user's Numba function on many rows, with no Python call for each."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import literal_unroll, types
from numba.extending import overload

from modeco.core.arrays import Array, Floats


def call_compiled(function: Callable[[Any], Any], rows: Array, width: int | None) -> Floats | None:
    """Return the results up to the first row that raises or gives another number of values.

    Without a `width`, the first row sets that number. Return None if Numba cannot compile the loop. Calls
    from Python then show what is wrong.
    """
    try:
        if not width:
            _, width = _call_on_rows(function, rows[:1], np.empty((1, 0)))
        results = np.empty((len(rows), width))
        rows_done, _ = _call_on_rows(function, rows, results)
        return results[:rows_done]
    except (numba.NumbaError, TypeError):
        return None


# It is compiled for each function, and so cannot be cached.
@numba.njit(nogil=True)  # type: ignore[untyped-decorator]
def _call_on_rows(function: Callable[[Any], Any], rows: Array, results: Floats) -> tuple[int, int]:
    """Fill `results`. Return how many rows were done, and the number of values in the last one tried."""
    count = 0
    for row in range(len(rows)):
        try:
            count = _store(function(rows[row]), results[row])
        except Exception:
            return row, 0
        if count != results.shape[1]:
            return row, count
    return len(rows), count


def _store(result: Any, row: Floats) -> int:
    """Copy as many of the result's values as fit, and return how many it has."""
    raise NotImplementedError("only compiled code calls this")


@overload(_store)
def _store_by_type(result, row):  # type: ignore[no-untyped-def]
    """Numba requires the same signature, annotations included, here and in what this returns."""

    def number(result, row):  # type: ignore[no-untyped-def]
        row[:1] = result
        return 1

    def mixed_tuple(result, row):  # type: ignore[no-untyped-def]
        count = 0
        for value in literal_unroll(result):
            row[count : count + 1] = value
            count += 1
        return count

    def sequence(result, row):  # type: ignore[no-untyped-def]
        for place in range(min(len(row), len(result))):
            row[place] = result[place]
        return len(result)

    if isinstance(result, types.Number):
        return number
    if isinstance(result, types.BaseTuple):
        are_numbers = all(isinstance(each, types.Number) for each in result)
        return mixed_tuple if are_numbers else None
    item_type = getattr(result, "dtype", None)
    return sequence if isinstance(item_type, types.Number) else None
