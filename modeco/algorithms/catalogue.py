"""The algorithms by name: those that are built in, and those of installed packages."""

from collections.abc import Mapping
from typing import Any

from modeco import plugins
from modeco.algorithms import de, local_search, thesis
from modeco.algorithms.base import Algorithm
from modeco.algorithms.classic import differential, genetic, moead, nsga3, sms_emoa
from modeco.algorithms.parameters import construct, parameter_options, parameters_of
from modeco.algorithms.surrogate import algorithm as surrogate
from modeco.algorithms.tours import earlier_approaches, memetic
from modeco.core.options import Option
from modeco.core.user_code import short_repr
from modeco.errors import InputError

Requested = str | Algorithm | type[Algorithm]
"""What a user may give as the option `algorithm`."""

# `modeco list` shows them in this order.
_MODULES = (
    local_search,
    surrogate,
    de,
    thesis,
    earlier_approaches,
    differential,
    genetic,
    nsga3,
    moead,
    sms_emoa,
    memetic,
)
ALGORITHMS: dict[str, Algorithm] = {each.name: each for module in _MODULES for each in module.ALGORITHMS}
PLUG_INS = plugins.PlugIns(plugins.ALGORITHMS, "an algorithm", Algorithm, ALGORITHMS)


def is_built_in(algorithm: Algorithm) -> bool:
    return type(ALGORITHMS.get(algorithm.name)) is type(algorithm)


def name_of(requested: Requested) -> str:
    return requested if isinstance(requested, str) else requested.name


def options_of(requested: object) -> dict[str, Option]:
    """Return the options of an algorithm's own parameters. Raise InputError if there is no such algorithm."""
    own_class = _own_class(requested)
    return {} if own_class is None else parameter_options(own_class)


def build_algorithm(requested: Requested, parameters: Mapping[str, Any]) -> Algorithm:
    """Return the algorithm, with these parameters in place of those that it has, or of its defaults."""
    own_class = _own_class(requested)
    if own_class is None:
        return ALGORITHMS[name_of(requested)]
    if not isinstance(requested, Algorithm):
        return construct(own_class, parameters)
    return construct(own_class, {**parameters_of(requested), **parameters}) if parameters else requested


def _own_class(requested: object) -> type[Algorithm] | None:
    """Return the class of a plug-in or of a user's own algorithm, or None for one that is built in."""
    if isinstance(requested, str):
        plug_in = PLUG_INS.load(requested)
        if plug_in is not None or requested in ALGORITHMS:
            return plug_in
    elif isinstance(requested, Algorithm):
        return None if is_built_in(requested) else _checked(type(requested), requested.name)
    elif isinstance(requested, type) and issubclass(requested, Algorithm):
        return _checked(requested, requested.name)
    names = ", ".join([*ALGORITHMS, *PLUG_INS.names()])
    raise InputError(f"algorithm must be one of {names}, not {short_repr(requested)}")


def _checked(own_class: type[Algorithm], name: object) -> type[Algorithm]:
    """Refuse a name under which the run would pass for another algorithm's, or that no file could have."""
    if not (isinstance(name, str) and name and name.isprintable() and not {"/", "\\"} & set(name)):
        raise InputError(
            f"{own_class.__name__}: its name must be text without slashes, not {short_repr(name)}"
        )
    if name in ALGORITHMS:
        raise InputError(
            f"{own_class.__name__}: MODECO has an algorithm called {name!r}; choose another name"
        )
    return own_class
