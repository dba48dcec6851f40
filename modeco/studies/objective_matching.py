"""Matching the columns of a front to the objectives of the run or file that it is compared with."""

from typing import NamedTuple

import numpy as np

from modeco.errors import InputError
from modeco.io.fronts.reader import Fronts, column_called
from modeco.io.tables.headings import heading

_SPELLINGS = (
    "m meters metres, km kilometers kilometres, mi miles, s sec secs seconds, min mins minutes, "
    "h hr hrs hours, g grams, t tonnes, lb lbs, l litres liters, eur euros €, usd dollars $, gbp £, "
    "deg degrees"
)
_SAME_UNIT = {unit: group.split()[0] for group in _SPELLINGS.split(",") for unit in group.split()}


class Objectives(NamedTuple):
    """The objectives that all fronts are put in the order of."""

    origin: str
    size: int
    names: tuple[str, ...]
    """Empty if they have none."""
    are_known: bool
    """Whether they come from a problem, so that a file's further columns can be passed over."""


def matched(origin: object, fronts: Fronts, wanted: Objectives) -> tuple[list[int], list[str]]:
    """Return the file's column for each objective, and the headings that only their position matched."""
    found = [_column_of(name, fronts, wanted) for name in wanted.names] or [None] * wanted.size
    rest = [column for column in fronts.objectives if column not in found]
    if not fronts.headings and len(rest) == wanted.size + 1 and _is_row_index(fronts, rest[0]):
        rest = rest[1:]
    unmatched = found.count(None)
    can_ignore_rest = wanted.are_known and unmatched == 0
    if len(rest) != unmatched and not can_ignore_rest:
        raise InputError(
            f"{origin}: it has {len(fronts.objectives)} columns, but {wanted.origin} has {wanted.size}; "
            "--column chooses the objectives"
        )
    guessed = []
    if unmatched and fronts.headings and wanted.names:
        guessed = [fronts.headings[column] for column in rest]
    return [rest.pop(0) if column is None else column for column in found], guessed


def _column_of(name: str, fronts: Fronts, wanted: Objectives) -> int | None:
    """Return the column that has this objective's name, if no other objective has a better claim to it."""
    column = column_called(name, fronts.headings)
    if column is None:
        return None
    owner = column_called(fronts.headings[column], wanted.names)
    return column if owner is not None and wanted.names[owner] == name else None


def _is_row_index(fronts: Fronts, column: int) -> bool:
    values = fronts.values[:, column]
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def unit_of(name: str) -> str:
    """Return the unit in a heading, in one spelling. A number in brackets is none."""
    unit = heading(name).unit.removeprefix("in ").strip()
    return "" if unit.isdigit() else _SAME_UNIT.get(unit, unit)
