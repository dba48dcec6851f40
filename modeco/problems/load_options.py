"""The options that say how to read a problem, and those of them that several kinds share.

`modeco --help` imports this module, so it must not import NumPy.
"""

import codecs
from collections.abc import Collection
from typing import Any

from modeco.core.options import Group, OneOf, Option, Switch, Texts, ValueType, flag
from modeco.errors import InputError


class LoadOptions(dict[str, Any]):
    """The checked keywords of `modeco.load` that have a value. JSON can hold them all."""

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
        default_note="all",
    ),
}
LINK_OPTIONS = TABLE_OPTIONS | {
    "two_way": Option(Switch(), None, "Each link in a list also leads back.", Group.INPUT)
}
