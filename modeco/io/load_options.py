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
        return True if "two_way" in self else False if "one_way" in self else None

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


class _Placeholders(ValueType):
    wanted = "one or more numbers, or none"

    def checked(self, value: Any) -> list[float]:
        if isinstance(value, str):
            value = () if value.lower() == "none" else numbers(value)
        return [finite(each) for each in (value if isinstance(value, Iterable) else [value])]


def _capacity(text: str) -> tuple[str | None, float]:
    column, sign, limit = text.rpartition("=")
    try:
        return column.strip() if sign else None, float(limit)
    except ValueError:
        raise ValueError("give COLUMN=LIMIT, such as weight=100") from None


class _Capacities(ValueType):
    wanted, is_repeatable = "a finite number for each column of weights", True
    parser = staticmethod(_capacity)

    def collected(self, parsed: Any) -> Any:
        return parsed[0][1] if [column for column, _ in parsed] == [None] else dict(parsed)

    def checked(self, value: Any) -> dict[str, float] | float:
        if not isinstance(value, Mapping):
            return finite(value)
        if not value or None in value:
            raise TypeError
        return {str(column): finite(limit) for column, limit in value.items()}


def _count_or_names(text: str) -> int | list[str]:
    return int(text) if text.strip().lstrip("+-").isdecimal() else text.split(",")


class _Objectives(ValueType):
    wanted, parser = "a whole number above 0, or for a vrp their names", staticmethod(_count_or_names)

    def checked(self, value: Any) -> int | list[str]:
        if not isinstance(value, Iterable):
            return WholeNumber(1).checked(value)
        if not (names := list(map(str.strip, value.split(",") if isinstance(value, str) else value))):
            raise ValueError
        return names


def column_options(**contents: str) -> dict[str, Option]:
    return {
        f"{role}_column": Option(
            Text(), "NAME", f"The column of {content}, by heading or letter.", Group.INPUT
        )
        for role, content in contents.items()
    }


TABLE_OPTIONS = {
    "decimal": Option(
        OneOf(["point", "comma"]), "point|comma", "The decimal mark, where a table is ambiguous.", Group.INPUT
    ),
    "encoding": Option(
        _CodePage(),
        "NAME",
        "The code page of a table that is not Unicode.",
        Group.INPUT,
        default_note="cp1252",
    ),
    "sheet": Option(
        Texts(), "NAME", "The sheet of a workbook. Repeat it for several objectives.", Group.INPUT
    ),
    "column": Option(
        Texts(),
        "NAME",
        "The column of an objective, in a list of links or items. May be repeated.",
        Group.INPUT,
        default_note="all numbers but identifiers, counters and coordinates",
    ),
    "ignore_column": Option(Texts(), "NAME", "A column to pass over. May be repeated.", Group.INPUT),
}
NAME_OPTIONS = column_options(name="the names of places or items")
PLACE_OPTIONS = NAME_OPTIONS | column_options(
    x="the places' x", y="the places' y", latitude="the places' latitudes", longitude="the places' longitudes"
)
LINK_OPTIONS = (
    TABLE_OPTIONS
    | column_options(
        **{"from": "where each link starts"}, to="where each link ends", mode="each link's mode of travel"
    )
    | {
        "two_way": Option(
            Switch(), None, "Each link in a list, or in half a matrix, also leads back.", Group.INPUT
        ),
        "one_way": Option(Switch(), None, "Links lead only as listed, so do not warn of it.", Group.INPUT),
        "no_link": Option(
            _Placeholders(),
            "X,Y,...",
            "The costs that stand for no link, such as -1 or 9999, or none.",
            Group.INPUT,
        ),
    }
)
CAPACITY = Option(
    _Capacities(),
    "COLUMN=LIMIT",
    "A column of weights or demands, and the most that a knapsack or vehicle takes. May be repeated. "
    "For a vrp with one such column, the number is enough.",
    Group.INPUT,
)
OBJECTIVES = Option(
    _Objectives(),
    "NAME,...|M",
    "For a vrp, some of distance, longest-route, vehicles, duration, lateness, prize and its matrices. "
    "For dtlz, wfg and q, their number.",
    Group.INPUT,
    default_note="distance,longest-route for a vrp",
)
PLACES = Option(Texts(), "NAME", "The names of the rows of arrays.", Group.INPUT, has_flag=False)
