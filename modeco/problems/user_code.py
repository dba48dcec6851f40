"""Calling users' functions, so that any fault of theirs is named and goes no further."""

import math
import reprlib
import traceback
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

from modeco.core import limits
from modeco.errors import InputError


def called(function: Callable[[Any], Any], role: str, argument: object) -> Any:
    try:
        return function(argument)
    except Exception as error:
        raise InputError(f"{role} raised {whence(error)}, for {shown(argument)}") from error


def whence(error: BaseException) -> str:
    """Describe an exception in a line, with the first place in the code that the catcher called."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    place = f" at {frames[0].filename}, line {frames[0].lineno}" if frames else ""
    return f"{type(error).__name__} ({' '.join(str(error).split())}){place}"


def shown(thing: Any) -> str:
    if isinstance(thing, frozenset):
        thing = set(thing)
    elif hasattr(thing, "tolist"):
        thing = thing.tolist()
    return " ".join(reprlib.repr(thing).split())


def objective_values(
    function: Callable[[Any], Any], role: str, names: Sequence[str], argument: object
) -> list[float]:
    """Return what the function gives, which must be a finite number for each name."""
    result = called(function, role, argument)
    if isinstance(result, dict) and result.keys() == set(names):
        result = [result[name] for name in names]
    result = result.tolist() if hasattr(result, "tolist") else result
    values = list(result) if isinstance(result, list | tuple) else [result]
    if not all(isinstance(value, Real | Decimal) for value in values):
        raise InputError(
            f"{role} returned {shown(result)}, not a number for each objective, for {shown(argument)}"
        )
    if len(values) != len(names):
        raise InputError(
            f"{role} returned {len(values)} values, not {len(names)} ({', '.join(names)}), for "
            f"{shown(argument)}"
        )
    for name, value in zip(names, values, strict=True):
        if value != value or not -1e150 < value < 1e150:
            cause = "too large a number" if isinstance(value, int) or math.isfinite(value) else value
            raise InputError(f"{role} returned {cause} as {name}, for {shown(argument)}")
    return list(map(float, values))


def directions(names: Iterable[str], maximise: Iterable[str]) -> tuple[list[str], list[bool]]:
    """Check the objectives' names, and tell for each whether it is maximised."""
    names, maximise = ([given] if isinstance(given, str) else list(given) for given in (names, maximise))
    are_text = all(isinstance(name, str) and name.isprintable() for name in names)
    if not are_text or len(set(names)) < len(names):
        raise InputError(f"the objectives need names of their own, not {shown(names)}")
    if not 1 <= len(names) <= limits.MAX_OBJECTIVES:
        raise InputError(f"there must be 1 to {limits.MAX_OBJECTIVES} objectives, not {len(names)}")
    if unknown := [name for name in maximise if name not in names]:
        raise InputError(f"maximise has {unknown[0]!r}, which is not one of {', '.join(names)}")
    return names, [name in maximise for name in names]
