"""The algorithm and the settings with which a stored run goes on."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from modeco.algorithms.base import Algorithm
from modeco.algorithms.catalogue import ALGORITHMS, PLUG_INS, Requested, build_algorithm, is_built_in, name_of
from modeco.algorithms.parameters import is_plain, recorded_parameters, restored_value
from modeco.config.islands import NO_EVALUATION_LIMIT
from modeco.config.options import LIMITS
from modeco.core.options import spoken
from modeco.core.settings import OPTIONS, Settings
from modeco.errors import InputError

_CHECKED_ELSEWHERE = ("algorithm", "toolbox", "start_from")
_KEPT_UNLESS_GIVEN = ("checkpoint_every", "on_failure", "evaluation_timeout")


def class_name_of(algorithm: Algorithm) -> str | None:
    """Return what a run records, beside the algorithm's name, to recognise one that is not built in."""
    return None if is_built_in(algorithm) else type(algorithm).__qualname__


def resumed_algorithm(
    settings: Settings, class_name: str | None, options: Mapping[str, Any], in_toolbox: Requested | None
) -> Algorithm:
    """Return a run's algorithm: that of the options, its toolbox file's, or the one that has its name."""
    name = settings.algorithm
    given = options.get("algorithm")
    if given is not None and name_of(given) != name:
        raise InputError(f"its run has algorithm {name}, not {name_of(given)}")
    if class_name is None and name in ALGORITHMS:
        return ALGORITHMS[name]
    asked = {key: options[key] for key in settings.parameters if key in options}
    stored = {key: restored_value(value) for key, value in settings.parameters.items() if is_plain(value)}
    if isinstance(given, Algorithm):
        algorithm = build_algorithm(given, asked)
    elif isinstance(given, type):
        algorithm = build_algorithm(given, stored | asked)
    elif in_toolbox is not None and name_of(in_toolbox) == name:
        algorithm = build_algorithm(in_toolbox, stored | asked)
    elif PLUG_INS.provider(name) is not None:
        algorithm = build_algorithm(name, stored | asked)
    else:
        raise InputError(
            f"its algorithm {name} is not installed; install its package, or give it to modeco.resume as "
            "`algorithm`"
        )
    _check_same_algorithm(algorithm, settings, class_name)
    return algorithm


def resumed_settings(settings: Settings, options: Mapping[str, Any], algorithm: Algorithm) -> Settings:
    """Return a run's settings for another session. Only what leaves its course so far alone may change."""
    if settings.islands and "max_evaluations" in options:
        raise InputError(NO_EVALUATION_LIMIT)
    changes = {name: options.get(name, getattr(settings, name)) for name in _KEPT_UNLESS_GIVEN}
    changes["jobs"] = options.get("jobs", OPTIONS["jobs"].default)
    if any(limit in options for limit in LIMITS):
        changes |= {limit: options.get(limit) for limit in LIMITS}
    passed_over = {*changes, *_CHECKED_ELSEWHERE, *settings.parameters}
    stored = settings.by_name()
    for name, value in options.items():
        if name not in passed_over:
            _check_same(name, stored.get(name), value)
    return _with_same_merge(replace(settings, **changes), algorithm.merge_generation(settings), algorithm)


def _check_same_algorithm(algorithm: Algorithm, settings: Settings, class_name: str | None) -> None:
    _check_same("an algorithm of the class", class_name, class_name_of(algorithm))
    parameters = recorded_parameters(algorithm)
    for name, stored in settings.parameters.items():
        if parameters.get(name) != stored and not is_plain(stored):
            raise InputError(
                f"its algorithm's {name} was a Python object that cannot be stored; give the same algorithm "
                "to modeco.resume as `algorithm`"
            )
        _check_same(name, stored, parameters.get(name))


def _check_same(name: str, stored: Any, given: Any) -> None:
    """A reference point is a tuple in the settings, and a list among the options."""
    if isinstance(stored, list | tuple) and isinstance(given, list | tuple):
        given = type(stored)(given)
    if stored != given:
        raise InputError(f"its run has {spoken(name)} {stored}, not {given}")


def _with_same_merge(settings: Settings, merge_generation: int, algorithm: Algorithm) -> Settings:
    """Sub-populations still merge at the same generation, which may now be another share of the run."""
    if algorithm.merge_generation(settings) == merge_generation:
        return settings
    whole_run = algorithm.merge_generation(replace(settings, delta=1))
    return replace(settings, delta=merge_generation / max(1, whole_run))
