"""From the user's options to the algorithm and the settings of a run, by filling in the defaults."""

import secrets
from collections.abc import Mapping
from typing import Any

from modeco.algorithms.base import Algorithm
from modeco.algorithms.catalogue import ALGORITHMS, build_algorithm, is_built_in
from modeco.algorithms.operator_registry import FALLBACKS, PARTS
from modeco.algorithms.parameters import recorded_parameters
from modeco.config.default_algorithm import default_options
from modeco.config.islands import with_island_defaults
from modeco.config.options import LIMITS, own_options, parameter_clash
from modeco.config.validation import validate
from modeco.core.features import Feature, in_words
from modeco.core.options import spoken
from modeco.core.problem import Problem
from modeco.core.settings import GENETIC, OPTIONS, Settings
from modeco.errors import InputError, naming_errors


def configure(
    options: Mapping[str, Any], problem: Problem, *, is_customised: bool = False
) -> tuple[Algorithm, Settings]:
    """Raise InputError for options that cannot work together, or on this problem."""
    if "algorithm" in options:
        parameters = {name: options[name] for name in own_options(options) if name in options}
        algorithm = build_algorithm(options["algorithm"], parameters)
        given = {name: value for name, value in options.items() if name not in parameters}
    else:
        given = default_options(problem, options, is_customised=is_customised) | dict(options)
        algorithm = ALGORITHMS[given["algorithm"]]
    if Feature.EXACT in algorithm.needs and not is_built_in(algorithm):
        raise InputError(
            f"{algorithm.name} cannot need an exact method, whose proofs rest on MODECO's operators"
        )
    lacking = algorithm.needs & ~problem.features
    if lacking:
        suitable = ", ".join(other.name for other in ALGORITHMS.values() if suits(other, problem))
        raise InputError(
            f"{problem.name}: {algorithm.name} does not work on this problem, as it needs "
            f"{in_words(lacking)}; choose from {suitable}"
        )
    settings = _settings(algorithm, given, problem)
    problem.for_run(settings)  # which refuses a problem that no run can start on
    return algorithm, settings


def suits(algorithm: Algorithm, problem: Problem) -> bool:
    """Tell whether the algorithm, with its defaults, works on the problem."""
    if algorithm.needs not in problem.features:
        return False
    try:
        _settings(algorithm, {}, problem)
    except InputError:
        return False
    return True


def _settings(algorithm: Algorithm, given: Mapping[str, Any], problem: Problem) -> Settings:
    has_limit = any(limit in given for limit in LIMITS)
    chosen: dict[str, Any] = {
        "seed": secrets.randbelow(2**32),
        "generations": None if has_limit else algorithm.default_generations(problem),
        **given,
        **_parts(algorithm, given, problem),
        "algorithm": algorithm.name,
    }
    defaults = {name: option.default for name, option in OPTIONS.items()}
    defaults |= _own_defaults(algorithm, problem, chosen)
    has_other_rate = chosen.get("crossover_rate") not in (None, defaults["crossover_rate"])
    if has_other_rate and not algorithm.uses_crossover_rate(chosen):
        raise InputError(f"this {algorithm.name} has no crossover, and so no crossover rate")
    without_effect = _options_without_effect(algorithm, chosen)
    defaults |= dict.fromkeys(without_effect)

    parameters = {} if is_built_in(algorithm) else recorded_parameters(algorithm)
    for name in parameters:
        if name in OPTIONS and name not in without_effect:
            raise parameter_clash(algorithm.name, name)
    settings = Settings(**defaults | chosen, parameters=parameters)
    settings = with_island_defaults(algorithm, problem, settings, may_grow="population" not in given)
    with naming_errors(problem.name):
        validate(algorithm, problem, settings)
    return settings


def _own_defaults(algorithm: Algorithm, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
    defaults = algorithm.defaults(problem, chosen)
    for name in defaults:
        if name not in OPTIONS:
            raise InputError(f"{algorithm.name} has a default for {name!r}, which is not an option")
    return defaults


def _parts(algorithm: Algorithm, given: Mapping[str, Any], problem: Problem) -> dict[str, str]:
    """Return the user's choice for each part, or else the algorithm's, or else a fallback."""
    chosen = {}
    for part in PARTS:
        valid = _valid_choices(algorithm, part, problem)
        if part in given:
            if given[part] not in valid:
                raise InputError(_why_refused(algorithm, part, given[part], valid, problem))
            chosen[part] = given[part]
        elif part in algorithm.parts:
            preferred = [algorithm.parts[part], *FALLBACKS.get(part, ())]
            suitable = [name for name in preferred if name in valid]
            if suitable:
                chosen[part] = suitable[0]
            else:
                _check_part_is_needless(algorithm, part, problem)
    return chosen


def _check_part_is_needless(algorithm: Algorithm, part: str, problem: Problem) -> None:
    if part == "repair" and Feature.REAL in problem.features:
        return
    if problem.features & (Feature.SETS | Feature.PERMUTATION | Feature.REAL):
        raise InputError(
            f"{problem.name}: {algorithm.name} has no {part} that works on this problem; try nsga2"
        )
    if is_built_in(algorithm):
        raise InputError(
            f"{problem.name}: no built-in {part} suits it, as its features are neither SETS nor PERMUTATION; "
            "set them, or give an algorithm of your own that registers vary"
        )


def _valid_choices(algorithm: Algorithm, part: str, problem: Problem) -> list[str]:
    if part in algorithm.locked_parts:
        return [algorithm.parts[part]]
    if part not in (*algorithm.parts, *algorithm.optional_parts):
        return []
    return [
        name
        for name, operator in PARTS[part].items()
        if operator.needs in problem.features and operator.family in (None, algorithm.family)
    ]


def _why_refused(algorithm: Algorithm, part: str, name: str, valid: list[str], problem: Problem) -> str:
    if valid:
        lacking = PARTS[part][name].needs & ~problem.features
        cause = f", as it needs {in_words(lacking)}" if lacking else ""
        return f"{problem.name}: the {part} {name} does not work here{cause}; choose from {', '.join(valid)}"
    example = "nsga2" if algorithm.family == GENETIC and part != "repair" else "modeco9"
    advice = "" if part in algorithm.parts else f"; name an algorithm that has, such as {example}"
    return f"{algorithm.name} has no choice of {part} on {problem.name}{advice}"


def _options_without_effect(algorithm: Algorithm, chosen: Mapping[str, Any]) -> list[str]:
    """Return the options that do not apply with these choices. Raise InputError if one of them was given."""
    facts = {**chosen, "family": algorithm.family}
    without_effect = []
    for name, option in OPTIONS.items():
        for part, wanted in option.only_with.items():
            if facts.get(part) in wanted:
                continue
            if name in chosen:
                raise InputError(
                    f"{spoken(name)} applies only where {part} is {' or '.join(wanted)}, "
                    f"but in this {algorithm.name} it is {facts.get(part, 'not')}"
                )
            without_effect.append(name)
    return without_effect
