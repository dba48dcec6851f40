"""The options that a user gave for a run, checked."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

from modeco.algorithms.catalogue import name_of, options_of
from modeco.algorithms.operator_registry import PARTS
from modeco.core.options import OneOf, Option, checked_options
from modeco.core.settings import OPTIONS
from modeco.errors import InputError

LIMITS = ("generations", "time_limit", "max_evaluations")
"""Any of these replaces the default limit, and on a resume all earlier ones."""

_DECLARED = OPTIONS | {part: replace(OPTIONS[part], values=OneOf(names)) for part, names in PARTS.items()}
_GENERAL = {name: option for name, option in _DECLARED.items() if not option.only_with}
"""The options that belong to no particular operator or family of algorithms."""


class Options(dict[str, Any]):
    """The options that have a value, by name, with any parameters of the algorithm that is named.

    Raises InputError for an unknown name or an unfit value.
    """

    def __init__(self, /, **given: Any) -> None:
        declared = _DECLARED | own_options(given)
        super().__init__(checked_options(declared, given, "setting"))
        if self.get("on_failure") == "stop":  # which is the default, and so must not change a run's key
            del self["on_failure"]

    @classmethod
    def before_toolbox(cls, given: Mapping[str, Any]) -> Self:
        """Check as much as can be without running the toolbox file, which may name the algorithm."""
        if given.get("toolbox") is None or given.get("algorithm") is not None:
            return cls(**given)
        options = cls(**{name: value for name, value in given.items() if name in _GENERAL})
        options.update((name, value) for name, value in given.items() if name not in _GENERAL)
        for name in [name for name, value in options.items() if value is None]:
            del options[name]
        return options


def own_options(given: Mapping[str, Any]) -> dict[str, Option]:
    """Return the options of the parameters of the algorithm that is given, if one is.

    A parameter may share its name with an operator's option, such as `alpha`, and then takes its place.
    """
    requested = given.get("algorithm")
    if requested is None:
        return {}
    options = options_of(requested)
    for name in options:
        if name in _GENERAL:
            raise parameter_clash(name_of(requested), name)
    return options


def parameter_clash(algorithm: str, name: str) -> InputError:
    return InputError(
        f"{algorithm} has a parameter called {name!r}, but that is an option of MODECO's which applies to "
        "this run; rename the parameter"
    )
