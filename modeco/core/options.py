"""Declaring an option once, for the Python keyword, the flag, the help and the manual.

`modeco --help` imports this module, so it must not import NumPy.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from modeco.errors import InputError


class Group(Enum):
    """The headings of `modeco solve --help`, in order."""

    MAIN = "Main options"
    STOPPING = "When to stop"
    SEARCH = "The search and its result"
    FOLDER = "The run folder and output"
    WORKERS = "Workers"
    INPUT = "Reading the input"
    PARTS = "Parts of the algorithm"


class ValueType(ABC):
    """The values that an option accepts."""

    wanted: str
    """Completes "... must be" in an error message."""
    is_repeatable = False
    """Whether the flag may be given several times. The value is then all of them."""

    @abstractmethod
    def checked(self, value: Any) -> Any:
        """Return the value as plain Python that JSON can hold. Raise ValueError or TypeError if unfit."""

    @property
    def parser(self) -> Callable[[str], Any] | None:
        """What converts the text after the flag, or None for a flag that takes no text."""
        return str

    def collected(self, parsed: Any) -> Any:
        """Return the value that the parsed flag stands for."""
        return parsed


@dataclass(frozen=True)
class Option:
    """The name of an option is that of the field or key which holds this declaration."""

    values: ValueType
    metavar: str | None
    help: str
    group: Group
    default: Any = None
    """The value where neither the user nor the algorithm gives one."""
    default_note: str = ""
    """What else the help should say of the default."""
    only_with: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The choices, by part, without which the option has no effect and is refused."""
    affects_front: bool = True
    has_flag: bool = True
    """False for a keyword that only Python can use."""

    @property
    def default_text(self) -> str:
        value = f"{self.default:g}" if isinstance(self.default, Real) else self.default
        return "; ".join(filter(None, [value, self.default_note]))


def checked_options(declared: Mapping[str, Option], given: Mapping[str, Any], noun: str) -> dict[str, Any]:
    """Return the options that have a value, in the order of their declaration, or raise InputError."""
    if unknown := [name for name in given if name not in declared]:
        raise InputError(f"there is no {noun} {unknown[0]!r}; choose from {', '.join(declared)}")
    return {
        name: checked_value(name, option.values, given[name])
        for name, option in declared.items()
        if given.get(name) is not None
    }


def checked_value(name: str, values: ValueType, value: Any) -> Any:
    try:
        return values.checked(value)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{spoken(name)} must be {values.wanted}, not {value!r}") from None


def spoken(name: str) -> str:
    return name.replace("_", " ")


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def finite(value: object) -> float:
    """Return a finite number as a float. Raise ValueError for anything else, such as True or text."""
    if not isinstance(value, Real) or isinstance(value, bool) or not math.isfinite(value):
        raise ValueError
    return float(value)


def numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise ValueError(f"{text!r} is not numbers separated by commas") from None


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


class WholeNumber(ValueType):
    parser = int

    def __init__(self, low: int, high: int | None = None) -> None:
        self._low, self._high = low, math.inf if high is None else high
        self.wanted = f"a whole number {f'above {low - 1}' if high is None else f'from {low:,} to {high:,}'}"

    def checked(self, value: Any) -> int:
        if not isinstance(value, Integral) or isinstance(value, bool):
            raise TypeError
        if not self._low <= int(value) <= self._high:
            raise ValueError
        return int(value)


class Number(ValueType):
    parser = float

    def __init__(self, low: float = -math.inf, high: float = math.inf, wanted: str = "") -> None:
        self._low, self._high = low, high
        self.wanted = wanted or f"a number from {low:g} to {high:g}"

    def checked(self, value: Any) -> float:
        if not self._low <= finite(value) <= self._high:
            raise ValueError
        return float(value)


class Numbers(ValueType):
    """Numbers that the command line separates by commas."""

    parser = staticmethod(numbers)

    def __init__(self, wanted: str, low: float = -math.inf) -> None:
        self.wanted, self._low = wanted, low

    def checked(self, value: Any) -> list[float]:
        if min(found := list(map(finite, _listed(value)))) < self._low:
            raise ValueError
        return found


class OneOf(ValueType):
    def __init__(self, choices: Iterable[str]) -> None:
        self._choices = tuple(choices)
        self.wanted = f"one of {', '.join(self._choices)}"

    def checked(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self._choices:
            raise ValueError
        return value


class Text(ValueType):
    wanted = "text"

    def checked(self, value: Any) -> str:
        return str(value)


class Texts(ValueType):
    wanted, is_repeatable = "text, or a list of it", True

    def checked(self, value: Any) -> list[str]:
        return list(map(str, _listed(value)))


class Switch(ValueType):
    wanted, parser = "true or false", None

    def checked(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise TypeError
        return value


class FilePath(ValueType):
    parser = Path

    def __init__(self, wanted: str = "a path") -> None:
        self.wanted = wanted

    def checked(self, value: Any) -> str:
        return str(Path(value).absolute())
