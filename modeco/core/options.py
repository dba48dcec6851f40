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
        value = f"{self.default:g}" if isinstance(self.default, float) else self.default
        parts = ["" if value is None else str(value), self.default_note]
        return "; ".join(part for part in parts if part)

    @property
    def full_help(self) -> str:
        return f"{self.help}  [default: {self.default_text}]" if self.default_text else self.help

    def checked(self, name: str, value: Any) -> Any:
        try:
            return self.values.checked(value)
        except (ValueError, TypeError, OverflowError):
            raise InputError(f"{spoken(name)} must be {self.values.wanted}, not {value!r}") from None


def option(
    kind: type,
    help: str,
    *,
    default: Any = None,
    low: float | None = None,
    high: float | None = None,
    choices: Iterable[str] | None = None,
) -> Option:
    """Declare an option of a kind of problem, or a parameter of an algorithm.

    It gives a keyword in Python, a flag on the command line and a key in a study file. Its name is its key in
    the class's `options`.

    Parameters
    ----------
    kind : {int, float, str, bool}
        The type of its values. The flag of a bool takes ``true`` or ``false``.
    help : str
        A sentence that says what it does.
    default : optional
        What a kind's `read` gets if the option is not given. An algorithm's defaults are its constructor's.
    low, high : number, optional
        The least and the most that a number may be.
    choices : list of str, optional
        All that a text may be.

    Returns
    -------
    Option
        The declaration.
    """
    if kind is int:
        whole = WholeNumber(-math.inf if low is None else low, math.inf if high is None else high)
        return Option(whole, "N", help, Group.INPUT, default)
    if kind is float:
        real = Number(-math.inf if low is None else low, math.inf if high is None else high)
        return Option(real, "X", help, Group.INPUT, default)
    if kind is bool:
        return Option(Truth(), "true|false", help, Group.INPUT, default)
    if kind is not str:
        raise TypeError(f"an option's values must be int, float, str or bool, not {kind!r}")
    if choices is None:
        return Option(Text(), "TEXT", help, Group.INPUT, default)
    names = list(choices)
    return Option(OneOf(names), "|".join(names), help, Group.INPUT, default)


def checked_options(declared: Mapping[str, Option], given: Mapping[str, Any], noun: str) -> dict[str, Any]:
    """Return the options that have a value, in the order of their declaration, or raise InputError."""
    for name in given:
        if name not in declared:
            raise InputError(f"there is no {noun} {name!r}; choose from {', '.join(declared)}")
    return {
        name: declaration.checked(name, given[name])
        for name, declaration in declared.items()
        if given.get(name) is not None
    }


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


def _bounds_in_words(low: float, high: float, number_format: str) -> str:
    if low == -math.inf:
        return "" if high == math.inf else f" up to {high:{number_format}}"
    if high == math.inf:
        return f" from {low:{number_format}} up"
    return f" from {low:{number_format}} to {high:{number_format}}"


def _truth(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise ValueError(f"{text!r} is neither true nor false")
    return text.lower() == "true"


class WholeNumber(ValueType):
    parser = int

    def __init__(self, low: float, high: float = math.inf) -> None:
        self._low = low
        self._high = high
        is_open_above = math.isfinite(low) and high == math.inf
        bounds = f" above {low - 1}" if is_open_above else _bounds_in_words(low, high, ",")
        self.wanted = f"a whole number{bounds}"

    def checked(self, value: Any) -> int:
        if not isinstance(value, Integral) or isinstance(value, bool):
            raise TypeError
        if not self._low <= int(value) <= self._high:
            raise ValueError
        return int(value)


class Number(ValueType):
    parser = float

    def __init__(self, low: float = -math.inf, high: float = math.inf, wanted: str = "") -> None:
        self._low = low
        self._high = high
        self.wanted = wanted or f"a number{_bounds_in_words(low, high, 'g')}"

    def checked(self, value: Any) -> float:
        if not self._low <= finite(value) <= self._high:
            raise ValueError
        return float(value)


class Numbers(ValueType):
    """Numbers that the command line separates by commas."""

    parser = staticmethod(numbers)

    def __init__(self, wanted: str, low: float = -math.inf) -> None:
        self.wanted = wanted
        self._low = low

    def checked(self, value: Any) -> list[float]:
        found = list(map(finite, _listed(value)))
        if min(found) < self._low:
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
    wanted = "text, or a list of it"
    is_repeatable = True

    def checked(self, value: Any) -> list[str]:
        return list(map(str, _listed(value)))


class Truth(ValueType):
    wanted = "true or false"

    @property
    def parser(self) -> Callable[[str], Any] | None:
        return _truth

    def checked(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise TypeError
        return value


class Switch(Truth):
    """Its flag takes no text, and makes it true."""

    parser = None


class FilePath(ValueType):
    parser = Path

    def __init__(self, wanted: str = "a path") -> None:
        self.wanted = wanted

    def checked(self, value: Any) -> str:
        return str(Path(value).absolute())
