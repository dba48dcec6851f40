"""What the readers of all routing services' answers share: their result, and checks of the JSON's shape."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.tables.rows import tidy_name

SAME_PLACES = "a round trip needs the same places as origins and as destinations"
_JSON_NOUNS: dict[type, str] = {list: "lists", dict: "objects", str: "texts"}


class RouteTable(NamedTuple):
    """The matrices in one answer, and what it says of their places."""

    costs: dict[str, Floats]
    """A matrix for each objective, infinite where there is no route."""
    places: tuple[str, ...] = ()
    points: Floats | None = None
    """Coordinates for plotting."""
    length_unit: str = "m"
    negatives: Mapping[str, str] = {}
    """By objective, words that name its first negative cell, if it has one."""
    sha256: str = ""

    def unit(self, objective: str) -> str:
        """Return the unit of an objective. GraphHopper's weights have none."""
        if objective == "distance":
            return self.length_unit
        return "" if objective == "weight" else "seconds"


def service_failure(code: object, message: object) -> InputError:
    detail = f": {str(message)[:200]!r}" if message else ""
    return InputError(f"the service answered {str(code)[:40]!r} and no matrix{detail}")


def checked_list(value: Any, kind: type, name: str) -> list[Any]:
    """Return a JSON value, after checking that it is a list of members of this kind."""
    if not isinstance(value, list) or not all(isinstance(member, kind) for member in value):
        raise InputError(f"{name} must be a list of {_JSON_NOUNS[kind]}")
    return value


def check_square(rows: list[list[Any]], name: str) -> None:
    for number, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"{name}[{number}] has {len(row):,} values, but {name}[0] has {len(rows[0]):,}")
    if rows and len(rows[0]) != len(rows):
        raise InputError(f"it has {len(rows):,} origins and {len(rows[0]):,} destinations; {SAME_PLACES}")


def place_name(text: object) -> str:
    return tidy_name(text.encode(errors="replace").decode()) if isinstance(text, str) else ""


def in_one_order(costs: dict[str, Floats], origins: list[str], destinations: list[str]) -> dict[str, Floats]:
    """Put the columns in the order of the rows. Refuse them if they are other places."""
    if not costs:
        raise InputError("it has no distances or durations")
    first = next(iter(costs.values()))
    for side, name in ((origins, "origins"), (destinations, "destinations")):
        if side and len(side) != len(first):
            raise InputError(f"it lists {len(side):,} {name}, but its matrix has {len(first):,}")
    if origins and origins == destinations:
        return costs
    if origins and sorted(set(origins)) == sorted(destinations):
        columns = {place: number for number, place in enumerate(destinations)}
        order = [columns[place] for place in origins]
        return {name: matrix[:, order] for name, matrix in costs.items()}
    # The places are not listed, or one may have two spellings. The way to itself costs nothing.
    for place in np.flatnonzero(np.isfinite(first.diagonal()) & (first.diagonal() > 0)).tolist():
        if not (origins and destinations and origins[place] == destinations[place]):
            raise InputError(f"origin {place + 1} is not destination {place + 1}; {SAME_PLACES}")
    return costs
