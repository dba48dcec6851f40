"""The options that say how to read a problem."""

import codecs
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from modeco.algorithms.catalogue import PROBLEMS
from modeco.errors import InputError
from modeco.io.sheets import Spelling


@dataclass(frozen=True, kw_only=True)
class Reading:
    """docs/inputs.md and docs/problems.md describe each. All are plain values, which JSON can hold."""

    problem: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: Sequence[str] | None = None
    column: Sequence[str] | None = None
    places: Sequence[str] | None = None
    two_way: bool | None = None
    capacity: Mapping[str, float] | None = None
    source: str | None = None
    target: str | None = None
    change_cost: Sequence[float] | None = None
    variables: int | None = None
    objectives: int | None = None
    rotation: float | None = None

    @classmethod
    def named(cls, **options: Any) -> "Reading":
        if unknown := [name for name in options if name not in NAMES]:
            raise InputError(f"there is no option {unknown[0]!r} for reading; choose from {', '.join(NAMES)}")
        given = {name: value for name, value in options.items() if value is not None and value is not False}
        return cls(**{name: _checked(name, value) for name, value in given.items()})

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def refuse_all(self, subject: object, but: Collection[str] = ()) -> None:
        """An option that would have no effect may show that the user expects something else."""
        for name, value in self.given().items():
            if name not in but and value != "tsp":
                raise InputError(f"{subject}: --{name.replace('_', '-')} does not apply to this input")

    @property
    def spelling(self) -> Spelling:
        return Spelling(self.decimal, self.encoding, self.sheet or ())


NAMES = tuple(field.name for field in fields(Reading))


def _checked(name: str, value: Any) -> Any:
    listed = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if name in ("problem", "decimal"):
        choices = list(PROBLEMS) if name == "problem" else ["point", "comma"]
        is_right, wanted = isinstance(value, str) and value in choices, f"one of {', '.join(choices)}"
    elif name == "encoding":
        is_right, wanted = _is_code_page(value), "the name of a code page, such as cp1250"
    elif name in ("sheet", "column", "places"):
        return [str(each) for each in listed]
    elif name in ("source", "target"):
        return str(value)
    elif name == "two_way":
        is_right, wanted = value is True, "true or false"
    elif name in ("variables", "objectives"):
        is_right, wanted = type(value) is int and value > 0, "a whole number above 0"
    elif name == "rotation":
        if _is_finite(value):
            return float(value)
        is_right, wanted = False, "an angle in degrees"
    elif name == "capacity":
        if isinstance(value, Mapping) and value and all(map(_is_finite, value.values())):
            return {str(column): float(most) for column, most in value.items()}
        is_right, wanted = False, "a finite number for each column of weights"
    elif all(_is_finite(each) and each >= 0 for each in listed):
        return list(map(float, listed))
    else:
        is_right, wanted = False, "a number for each objective, none negative"
    if not is_right:
        raise InputError(f"{name.replace('_', ' ')} must be {wanted}, not {value!r}")
    return value


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _is_code_page(name: Any) -> bool:
    try:
        return codecs.lookup(name) is not None and isinstance(b"abcd".decode(name), str)
    except (LookupError, TypeError, ValueError):
        return False
