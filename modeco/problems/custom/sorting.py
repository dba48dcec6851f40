"""Sorting a user's elements, items and options alike in every process, whatever their types and hashes."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

# Things of different types are sorted in this order. Checkpoints hold a checksum of these numbers.
_NUMBER = 0
_TEXT = 1
_TUPLE = 2
_FROZENSET = 3


def is_sortable(thing: Any) -> bool:
    """Tell whether it is a number, text, or a tuple or frozenset of such things."""
    try:
        _sorting_key(thing)
    except TypeError:
        return False
    return True


def sorted_or_none(things: Iterable[Any]) -> list[Any] | None:
    """Return the things in order, or None unless all are sortable."""
    try:
        return sorted(things, key=_sorting_key)
    except TypeError:
        return None


def stable_text(things: Iterable[Any]) -> str:
    """Spell things alike in every process. One that cannot be sorted is known only by its type."""
    return repr([_sorting_key(thing) if is_sortable(thing) else type(thing).__name__ for thing in things])


def _sorting_key(thing: Any) -> tuple[int, Any]:
    if isinstance(thing, tuple):
        return _TUPLE, list(map(_sorting_key, thing))
    if isinstance(thing, frozenset):
        return _FROZENSET, sorted(map(_sorting_key, thing))
    if isinstance(thing, str):
        return _TEXT, str(thing)
    if isinstance(thing, Real):
        plain_number = thing.item() if hasattr(thing, "item") else thing
        return _NUMBER, plain_number
    raise TypeError
