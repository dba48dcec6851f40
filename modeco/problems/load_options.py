"""The options that say how to read a problem, and those of them that several kinds share.

`modeco --help` imports this module, so it must not import NumPy.
"""

import codecs
from collections.abc import Collection, Iterable
from typing import Any

from modeco.core.options import Group, OneOf, Option, Switch, Text, Texts, ValueType, finite, flag, numbers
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


def _column_options(**contents: str) -> dict[str, Option]:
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
NAME_OPTIONS = _column_options(name="the names of places or items")
PLACE_OPTIONS = NAME_OPTIONS | _column_options(
    x="the places' x", y="the places' y", latitude="the places' latitudes", longitude="the places' longitudes"
)
LINK_OPTIONS = (
    TABLE_OPTIONS
    | _column_options(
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
