"""The lengths of time that Python, NumPy and pandas hold as objects, in minutes.

NumPy counts a timedelta64 as an integer, which would make it a count of its own unit, often nanoseconds.
"""

from datetime import timedelta
from typing import Any

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError

_MINUTES_PER_STEP = {"W": 7 * 24 * 60, "D": 24 * 60, "h": 60, "m": 1, "generic": 1}
_STEPS_PER_MINUTE = {"s": 60, "ms": 6e4, "us": 6e7, "ns": 6e10, "ps": 6e13, "fs": 6e16, "as": 6e19}


class Minutes(float):
    """A cell that held a length of time. No heading or flag can give it another unit."""


def is_duration(value: object) -> bool:
    return isinstance(value, timedelta | np.timedelta64)


def is_missing_time(value: object) -> bool:
    """Tell whether a value is NaT, of NumPy or of pandas."""
    if isinstance(value, np.timedelta64 | np.datetime64):
        return bool(np.isnat(value))
    return type(value).__name__ == "NaTType"


def as_number(value: Any) -> Any:
    """Return a length of time in minutes, infinity for NaT, and anything else as it is."""
    if is_missing_time(value):
        return np.inf
    if isinstance(value, timedelta):
        return Minutes(value / timedelta(minutes=1))
    if isinstance(value, np.timedelta64):
        return Minutes(_minutes(value))
    return value


def holds_durations(given: Any) -> bool:
    """Tell whether an array, or a list of rows, has any length of time."""
    array = np.asarray(given)
    return array.dtype.kind == "m" or (array.dtype.kind == "O" and any(map(is_duration, array.flat)))


def number_array(given: Any) -> Floats:
    """Return an array's numbers, with lengths of time in minutes, and masked cells and NaT as infinite.

    Raise TypeError or ValueError if it holds anything else, such as dates.
    """
    array = np.ma.asarray(given)
    if array.dtype.kind == "m":
        return np.where(np.isnat(array.data) | array.mask, np.inf, _minutes(array.data))
    if array.dtype.kind not in "iufO":
        raise TypeError
    if array.dtype.kind == "O":
        cells = [as_number(cell) for cell in array.data.flat]
        if any(isinstance(cell, np.datetime64) for cell in cells):
            raise TypeError
        array = np.ma.array(np.array(cells, object).reshape(array.shape), mask=array.mask)
    return np.ma.filled(array.astype(np.float64, copy=False), np.inf)


def _minutes(durations: Any) -> Any:
    unit, multiple = np.datetime_data(durations.dtype)
    steps = durations.astype(np.float64) * multiple
    if unit in _STEPS_PER_MINUTE:
        return steps / _STEPS_PER_MINUTE[unit]
    if unit not in _MINUTES_PER_STEP:
        raise InputError(f"a {durations.dtype} has no fixed length; give days or a smaller unit")
    return steps * _MINUTES_PER_STEP[unit]
