"""Checking the arguments that the constructors of user-defined problems share."""

from collections.abc import Hashable, Iterable
from typing import Any

from modeco.core import limits
from modeco.core.user_code import short_repr
from modeco.errors import InputError
from modeco.problems.custom.sorting import sorted_or_none


def checked_objectives(names: Iterable[str], maximise: Iterable[str]) -> tuple[list[str], list[bool]]:
    """Return the objectives' names, and for each whether it is maximised."""
    names = _name_list(names, "names")
    maximise = _name_list(maximise, "maximise")
    are_text = all(isinstance(name, str) and name.isprintable() for name in names)
    if not are_text or len(set(names)) < len(names):
        raise InputError(f"the objectives need names of their own, not {short_repr(names)}")
    if not 1 <= len(names) <= limits.MAX_OBJECTIVES:
        raise InputError(f"there must be 1 to {limits.MAX_OBJECTIVES} objectives, not {len(names)}")
    for name in maximise:
        if name not in names:
            raise InputError(f"maximise has {name!r}, which is not one of {', '.join(names)}")
    return names, [name in maximise for name in names]


def checked_list(things: Iterable[Any], noun: str, limit: int) -> list[Any]:
    """Return 1 to `limit` things as a list. A set is sorted, since its order may differ between processes."""
    if not isinstance(things, Iterable):
        raise InputError(f"the {noun}s must be a list or a range, not {short_repr(things)}")
    found: list[Any] = []
    for thing in things:  # which may be endless
        if len(found) == limit:
            raise InputError(f"there are more {noun}s than the limit of {limit:,}")
        found.append(thing)
    if not found:
        raise InputError(f"there are no {noun}s")
    if isinstance(things, set | frozenset):
        return sorted_or_none(found) or sorted(found, key=repr)
    return found


def checked_distinct(things: Iterable[Hashable], noun: str) -> list[Hashable]:
    """Return the elements of a set or the items of a permutation as a list."""
    found = checked_list(things, noun, limits.MAX_ELEMENTS)
    seen = set()
    try:
        for thing in found:
            if thing in seen:
                raise InputError(f"the {noun} {thing!r} is listed twice")
            seen.add(thing)
    except TypeError as error:
        raise InputError(f"{noun}s must be hashable, such as names, numbers or tuples: {error}") from None
    return found


def _name_list(given: Iterable[str], keyword: str) -> list[str]:
    """Return names as a list. One name may be given alone."""
    if not isinstance(given, Iterable):
        raise InputError(f"{keyword} must be a list of the objectives' names, not {short_repr(given)}")
    return [given] if isinstance(given, str) else list(given)
