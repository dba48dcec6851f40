"""The parameters of a user's own algorithm: the arguments of its constructor, kept in attributes."""

import ast
import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from inspect import Parameter, signature
from numbers import Integral, Real
from typing import Any

import numpy as np

from modeco.algorithms.base import Algorithm
from modeco.core.options import Group, Option, Text, Truth, ValueType, finite
from modeco.core.user_code import FAULTS, describe_error
from modeco.errors import InputError

_OBJECT = "python object"
"""The only key of the dictionary that stands for a value which JSON cannot hold."""
_TUPLE = "python tuple"
"""The same for a tuple, which JSON would turn into a list."""


class _AnyValue(ValueType):
    """For a parameter that is neither declared nor has a telling default. Its constructor checks it."""

    wanted = "a value"

    @property
    def parser(self) -> Callable[[str], Any]:
        return _literal

    def checked(self, value: Any) -> Any:
        return value


class _AnyNumber(_AnyValue):
    wanted = "a finite number"

    def __init__(self, *, keeps_whole_numbers: bool) -> None:
        self._keeps_whole_numbers = keeps_whole_numbers

    def checked(self, value: Any) -> float:
        number = finite(value)
        return int(value) if self._keeps_whole_numbers and isinstance(value, Integral) else number


def parameter_options(algorithm: type[Algorithm]) -> dict[str, Option]:
    """Return an option for each parameter: as the class declares it, or else for values like its default."""
    parameters = _constructor_parameters(algorithm)
    for name in algorithm.options:
        if name not in parameters:
            raise InputError(f"{algorithm.name} declares the option {name!r}, which its constructor lacks")
    options = {}
    for name, parameter in parameters.items():
        default = None if parameter.default is Parameter.empty else parameter.default
        undeclared = Option(_values_like(default), "VALUE", f"A parameter of {algorithm.name}.", Group.PARTS)
        shown_default = default if isinstance(default, int | float | str) else None
        options[name] = replace(
            algorithm.options.get(name, undeclared), default=shown_default, group=Group.PARTS
        )
    return options


def parameters_of(algorithm: Algorithm) -> dict[str, Any]:
    """Return the arguments that would make this algorithm again."""
    names = _constructor_parameters(type(algorithm))
    for name in names:
        if not hasattr(algorithm, name):
            raise InputError(
                f"{algorithm.name} must keep its parameter {name!r} in an attribute of that name, "
                "so that the run can record it"
            )
    return {name: getattr(algorithm, name) for name in names}


def construct(algorithm: type[Algorithm], parameters: Mapping[str, Any]) -> Algorithm:
    try:
        return algorithm(**parameters)
    except (ValueError, TypeError) as error:  # which is how a constructor refuses its arguments
        raise InputError(f"{algorithm.name}: {' '.join(str(error).split())}") from error
    except FAULTS as error:
        raise InputError(f"{algorithm.name}: its constructor raised {describe_error(error)}") from error


def recorded_parameters(algorithm: Algorithm) -> dict[str, Any]:
    """Return the parameters as JSON can hold them, and alike in every process."""
    options = parameter_options(type(algorithm))
    recorded = {}
    for name, value in parameters_of(algorithm).items():
        if name in algorithm.options and value is not None:
            value = options[name].checked(name, value)
        recorded[name] = _as_json(value)
    return recorded


def is_plain(recorded: Any) -> bool:
    """Tell whether a recorded value is the value itself, and not the description of an object."""
    if isinstance(recorded, dict):
        return _OBJECT not in recorded and all(map(is_plain, recorded.values()))
    return all(map(is_plain, recorded)) if isinstance(recorded, list) else True


def restored_value(recorded: Any) -> Any:
    """Return the value that a plain one was recorded from."""
    if isinstance(recorded, list):
        return [restored_value(each) for each in recorded]
    if not isinstance(recorded, dict):
        return recorded
    if _TUPLE in recorded:
        return tuple(restored_value(recorded[_TUPLE]))
    return {key: restored_value(each) for key, each in recorded.items()}


def _constructor_parameters(algorithm: type[Algorithm]) -> dict[str, Parameter]:
    parameters = dict(signature(algorithm).parameters)
    for name, parameter in parameters.items():
        if parameter.kind not in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY):
            raise InputError(
                f"{algorithm.name} must take each of its parameters by name, so that the run can record it, "
                f"but its constructor has {name!r}"
            )
    return parameters


def _values_like(default: object) -> ValueType:
    if isinstance(default, bool):
        return Truth()
    if isinstance(default, Real) and math.isfinite(default):
        return _AnyNumber(keeps_whole_numbers=isinstance(default, Integral))
    return Text() if isinstance(default, str) else _AnyValue()


def _literal(text: str) -> Any:
    """Return what the text means in Python, such as a number or a list, or else the text."""
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return text


def _as_json(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or type(value) in (bool, int, str):
        return value
    if type(value) is float and math.isfinite(value):
        return value
    if type(value) is list:
        return [_as_json(each) for each in value]
    if type(value) is tuple:
        return {_TUPLE: _as_json(list(value))}
    if type(value) is dict and all(isinstance(key, str) for key in value):
        return {key: _as_json(each) for key, each in value.items()}
    return {_OBJECT: _description(value)}


def _description(value: Any) -> str:
    if isinstance(value, np.ndarray):
        checksum = hashlib.sha256(repr(value.tolist()).encode()).hexdigest()[:16]
        return f"array of shape {value.shape}, checksum {checksum}"
    if hasattr(value, "__qualname__"):  # a function or a class
        return value.__qualname__
    kind = type(value).__qualname__
    if is_dataclass(value):
        return f"{kind}{ {each.name: _as_json(getattr(value, each.name)) for each in fields(value)} }"
    if isinstance(value, set | frozenset):
        return f"{kind}{sorted(map(repr, value))}"
    text = repr(value)
    return kind if " at 0x" in text else text  # An address differs between processes.
