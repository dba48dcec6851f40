"""Copying the frozen dataclasses that every generation passes around."""

from typing import Any, TypeVar

Record = TypeVar("Record")


def changed(record: Record, **fields: Any) -> Record:
    """Return what `dataclasses.replace` does, but faster: it checks no names, and skips `__init__`."""
    copy = object.__new__(type(record))
    vars(copy).update(vars(record), **fields)
    return copy
