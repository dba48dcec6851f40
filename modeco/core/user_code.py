"""Describing a user's values and errors in a line, and checking the arguments of user-defined problems."""

import reprlib
import traceback
from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array
from modeco.core.problem import Problem
from modeco.errors import InputError

FAULTS = (Exception, SystemExit)
"""What a user's function may raise. A wrapped program's `main` often ends in `sys.exit()`."""


def whence(error: BaseException) -> str:
    """Describe an exception in a line, with the innermost place in the file that the catcher called."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" at {own[-1].filename}, line {own[-1].lineno}" if own else ""
    message = " ".join(str(error).split())
    if isinstance(error, SystemExit):
        message = f"it called sys.exit({message})"
    return f"{type(error).__name__} ({message}){place}"


def shown(thing: Any) -> str:
    if isinstance(thing, frozenset):
        thing = set(thing)
    elif hasattr(thing, "tolist"):
        thing = thing.tolist()
    return " ".join(reprlib.repr(thing).split())


def directions(names: Iterable[str], maximise: Iterable[str]) -> tuple[list[str], list[bool]]:
    """Check the objectives' names, and tell for each whether it is maximised."""
    for keyword, given in {"names": names, "maximise": maximise}.items():
        if not isinstance(given, Iterable):
            raise InputError(f"{keyword} must be a list of the objectives' names, not {shown(given)}")
    names, maximise = ([given] if isinstance(given, str) else list(given) for given in (names, maximise))
    are_text = all(isinstance(name, str) and name.isprintable() for name in names)
    if not are_text or len(set(names)) < len(names):
        raise InputError(f"the objectives need names of their own, not {shown(names)}")
    if not 1 <= len(names) <= limits.MAX_OBJECTIVES:
        raise InputError(f"there must be 1 to {limits.MAX_OBJECTIVES} objectives, not {len(names)}")
    if unknown := [name for name in maximise if name not in names]:
        raise InputError(f"maximise has {unknown[0]!r}, which is not one of {', '.join(names)}")
    return names, [name in maximise for name in names]


def listed(things: Iterable[Any], noun: str, limit: int) -> list[Any]:
    """Return them as a list. A set is sorted, since its own order may differ between processes."""
    if not isinstance(things, Iterable):
        raise InputError(f"the {noun}s must be a list or a range, not {shown(things)}")
    found: list[Any] = []
    for thing in things:
        if len(found) == limit:
            raise InputError(f"there are more {noun}s than the limit of {limit:,}")
        found.append(thing)
    if not found:
        raise InputError(f"there are no {noun}s")
    if isinstance(things, set | frozenset):
        return in_order(found) or sorted(found, key=repr)
    return found


def distinct(things: Iterable[Hashable], noun: str) -> list[Hashable]:
    """Return the elements of a set or the items of a permutation as a list."""
    found, seen = listed(things, noun, limits.MAX_ELEMENTS), set()
    try:
        for thing in found:
            if thing in seen:
                raise InputError(f"the {noun} {thing!r} is listed twice")
            seen.add(thing)
    except TypeError as error:
        raise InputError(f"{noun}s must be hashable, such as names, numbers or tuples: {error}") from None
    return found


def encoded_solutions(solutions: Iterable[Any], problem: Problem, source: str) -> Array:
    """Return solutions as users write them in the problem's encoding. An error begins with their `source`."""
    rows = []
    for solution in solutions:
        try:
            rows.append(problem.encoded(solution))
        except ValueError as error:
            raise InputError(
                f"{source}: {shown(solution)} is not a solution of {problem.name}: {error}"
            ) from None
    if not rows:
        raise InputError(f"{source}: it has no solutions")
    return np.array(rows)


def in_order(things: Iterable[Any]) -> list[Any] | None:
    """Sort numbers, text, and tuples and frozensets of these. Return None if there is anything else."""
    try:
        return sorted(things, key=_sorting_key)
    except TypeError:
        return None


def stable_text(things: Iterable[Any]) -> str:
    """Spell things alike in every process. One that cannot be sorted is known only by its type."""
    return repr([_sorting_key(thing) if in_order([thing]) else type(thing).__name__ for thing in things])


def _sorting_key(thing: Any) -> tuple[int, Any]:
    if isinstance(thing, tuple | frozenset):
        keys = list(map(_sorting_key, thing))
        return (2, keys) if isinstance(thing, tuple) else (3, sorted(keys))
    if isinstance(thing, str):
        return 1, str(thing)
    if isinstance(thing, Real):
        return 0, thing.item() if hasattr(thing, "item") else thing
    raise TypeError
