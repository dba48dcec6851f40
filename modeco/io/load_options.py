"""The options that say how to read a problem, and those of them that several kinds share.

`modeco --help` imports this module, so it must not import NumPy.
"""

import codecs
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from modeco.core.options import (
    Group,
    OneOf,
    Option,
    Switch,
    Text,
    Texts,
    ValueType,
    WholeNumber,
    finite,
    flag,
    numbers,
)
from modeco.errors import InputError


class LoadOptions(dict[str, Any]):
    """The checked keywords of `modeco.load` that have a value. JSON can hold them all."""

    @property
    def is_two_way(self) -> bool | None:
        """What --two-way or --one-way says, or None if neither is given."""
        if "two_way" in self and "one_way" in self:
            raise InputError("--one-way and --two-way contradict each other")
        if "two_way" in self:
            return True
        if "one_way" in self:
            return False
        return None

    def refuse_all(self, subject: object, but: Collection[str] = ()) -> None:
        """Refuse options that would have no effect, as they show that the user expects something else."""
        for name in self:
            if name not in but:
                raise InputError(f"{subject}: {flag(name)} does not apply to this input")


class _CodePage(ValueType):
    wanted = "the name of a code page, such as cp1250"

    def checked(self, value: Any) -> str:
        try:
            codecs.lookup(value)
            b"abcd".decode(value)  # which refuses codecs that do not give text
        except LookupError:
            raise ValueError from None
        return value


class _NoLinkCosts(ValueType):
    wanted = "one or more numbers, or none"

    def checked(self, value: Any) -> list[float]:
        if isinstance(value, str):
            value = () if value.lower() == "none" else numbers(value)
        if not isinstance(value, Iterable):
            value = [value]
        return list(map(finite, value))


def _capacity(text: str) -> tuple[str | None, float]:
    column, sign, limit = text.rpartition("=")
    try:
        return column.strip() if sign else None, float(limit)
    except ValueError:
        raise ValueError("give COLUMN=LIMIT, such as weight=100") from None


class _Capacities(ValueType):
    wanted = "a finite number for each column of weights"
    is_repeatable = True
    parser = staticmethod(_capacity)

    def collected(self, parsed: Any) -> Any:
        """Return the limits by column, or a lone limit that names no column as a number."""
        limits = dict(parsed)
        return limits[None] if len(parsed) == 1 and None in limits else limits

    def checked(self, value: Any) -> dict[str, float] | float:
        if not isinstance(value, Mapping):
            return finite(value)
        if not value or None in value:
            raise TypeError
        return {str(column): finite(limit) for column, limit in value.items()}


def _count_or_names(text: str) -> int | list[str]:
    return int(text) if text.strip().lstrip("+-").isdecimal() else text.split(",")


class _Objectives(ValueType):
    wanted = "a whole number above 0, or for a vrp their names"
    parser = staticmethod(_count_or_names)

    def checked(self, value: Any) -> int | list[str]:
        if not isinstance(value, Iterable):
            return WholeNumber(1).checked(value)
        if isinstance(value, str):
            value = value.split(",")
        names = list(map(str.strip, value))
        if not names:
            raise ValueError
        return names


def column_option(content: str) -> Option:
    """Return the option that names the column of a table with this content."""
    return Option(
        Text(), "NAME", f"The column that holds {content}. Give its heading or letter.", Group.INPUT
    )


TABLE_OPTIONS = {
    "decimal": Option(
        OneOf(["point", "comma"]),
        "point|comma",
        "The decimal mark of a table whose numbers can be read either way.",
        Group.INPUT,
    ),
    "encoding": Option(
        _CodePage(),
        "NAME",
        "The code page of a table that is not in Unicode.",
        Group.INPUT,
        default_note="cp1252",
    ),
    "sheet": Option(
        Texts(), "NAME", "The sheet to read from a workbook. Repeat it for several objectives.", Group.INPUT
    ),
    "column": Option(
        Texts(),
        "NAME",
        "A column that holds an objective, in a list of links or items. May be repeated.",
        Group.INPUT,
        default_note="all numbers but identifiers, counters and coordinates",
    ),
    "ignore_column": Option(Texts(), "NAME", "A column to leave unread. May be repeated.", Group.INPUT),
}
NAME_OPTIONS = {"name_column": column_option("the name of each place or item")}
PLACE_OPTIONS = NAME_OPTIONS | {
    "x_column": column_option("each place's x coordinate"),
    "y_column": column_option("each place's y coordinate"),
    "latitude_column": column_option("each place's latitude"),
    "longitude_column": column_option("each place's longitude"),
}
LINK_OPTIONS = TABLE_OPTIONS | {
    "from_column": column_option("the place where each link starts"),
    "to_column": column_option("the place where each link ends"),
    "mode_column": column_option("each link's mode of travel"),
    "two_way": Option(
        Switch(),
        None,
        "Let each link in a list, or in half a matrix, be used in both directions.",
        Group.INPUT,
    ),
    "one_way": Option(
        Switch(), None, "Use each link only in the direction that is listed, without a warning.", Group.INPUT
    ),
    "no_link": Option(
        _NoLinkCosts(),
        "X,Y,...",
        "The costs that mean that there is no link, such as -1 or 9999. Give none if all are real costs.",
        Group.INPUT,
    ),
}
CAPACITY = Option(
    _Capacities(),
    "COLUMN=LIMIT",
    "Limit the sum of a column of weights or demands, in a knapsack or on each vehicle. May be repeated. "
    "For a vrp with one such column, the limit alone is enough.",
    Group.INPUT,
)
OBJECTIVES = Option(
    _Objectives(),
    "NAME,...|M",
    "The objectives of a vrp, chosen from distance, longest-route, vehicles, duration, lateness, prize and "
    "the names of its matrices. For the test problems dtlz, wfg and q, the number of objectives.",
    Group.INPUT,
    default_note="distance,longest-route for a vrp",
)
PLACES = Option(
    Texts(), "NAME", "The names of the places, one for each row of the arrays.", Group.INPUT, has_flag=False
)
