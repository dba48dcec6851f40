"""Completing the user's options to the settings of a run, and refusing what cannot work on the problem."""

import secrets
from collections.abc import Mapping
from typing import Any

from modeco.algorithms.base import Algorithm
from modeco.algorithms.catalogue import ALGORITHMS, default_options
from modeco.algorithms.operator_registry import FALLBACKS, PARTS, chosen_parts, sub_population_count
from modeco.config.islands import island_objection, with_island_defaults
from modeco.config.options import LIMITS
from modeco.core import limits
from modeco.core.features import Feature, in_words
from modeco.core.options import spoken
from modeco.core.problem import Problem
from modeco.core.settings import GENETIC, OPTIONS, Settings
from modeco.errors import InputError

_COUNTS = {1: "one objective", 2: "two objectives"}
_FOR_BLACK_BOXES = {
    "on_failure": "never fail",
    "evaluation_timeout": "never hang",
    "window": "are quick to evaluate",
}


def completed(options: Mapping[str, Any], problem: Problem) -> Settings:
    """Fill in the defaults. Raise InputError for options that cannot work together or on this problem."""
    given = options if "algorithm" in options else {**default_options(problem, options), **options}
    algorithm = ALGORITHMS[given["algorithm"]]
    if lacking := algorithm.needs & ~problem.features:
        suitable = ", ".join(other.name for other in ALGORITHMS.values() if suits(other, problem))
        raise InputError(
            f"{problem.name}: {algorithm.name} does not work on this problem, as it needs "
            f"{in_words(lacking)}; choose from {suitable}"
        )
    settings = _settings(algorithm, given, problem)
    algorithm.prepared(problem, settings)
    return settings


def suits(algorithm: Algorithm, problem: Problem) -> bool:
    """Tell whether the algorithm, with its defaults, works on the problem."""
    try:
        return algorithm.needs in problem.features and bool(_settings(algorithm, {}, problem))
    except InputError:
        return False


def _settings(algorithm: Algorithm, given: Mapping[str, Any], problem: Problem) -> Settings:
    chosen: dict[str, Any] = {
        "algorithm": algorithm.name,
        "seed": secrets.randbelow(2**32),
        "generations": None if given.keys() & LIMITS else algorithm.default_generations(problem),
        **given,
        **_parts(algorithm, given, problem),
    }
    defaults = {name: option.default for name, option in OPTIONS.items()} | algorithm.defaults(
        problem, chosen
    )
    if not algorithm.uses_crossover_rate(chosen) and chosen.get("crossover_rate") not in (
        None,
        defaults["crossover_rate"],
    ):
        raise InputError(f"this {algorithm.name} has no crossover, and so no crossover rate")
    defaults |= dict.fromkeys(_without_effect(algorithm, chosen))
    settings = Settings(**defaults | chosen)
    settings = with_island_defaults(algorithm, problem, settings, may_grow="population" not in given)
    fault = (
        _conflict(settings, problem)
        or island_objection(algorithm, problem, settings)
        or _wrong_size(algorithm, settings, problem)
    )
    if fault:
        raise InputError(f"{problem.name}: {fault}")
    try:
        algorithm.validate(problem, settings)
    except InputError as error:
        raise InputError(f"{problem.name}: {error}") from None
    return settings


def _parts(algorithm: Algorithm, given: Mapping[str, Any], problem: Problem) -> dict[str, str]:
    """Return the user's choice for each part, or else the algorithm's, or else a fallback."""
    chosen = {}
    for part in PARTS:
        valid = _valid_choices(algorithm, part, problem)
        if part in given and given[part] not in valid:
            raise InputError(_refusal(algorithm, part, given[part], valid, problem))
        if (
            not valid
            and part in algorithm.parts
            and (part != "repair" or Feature.REAL not in problem.features)
        ):
            raise InputError(
                f"{problem.name}: {algorithm.name} has no {part} that works on this problem; try nsga2"
            )
        if valid and (part in given or part in algorithm.parts):
            preferred = given.get(part), algorithm.parts.get(part), *FALLBACKS.get(part, ())
            chosen[part] = next(name for name in preferred if name in valid)
    return chosen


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


def _refusal(algorithm: Algorithm, part: str, name: str, valid: list[str], problem: Problem) -> str:
    if valid:
        lacking = PARTS[part][name].needs & ~problem.features
        cause = f", as it needs {in_words(lacking)}" if lacking else ""
        return f"{problem.name}: the {part} {name} does not work here{cause}; choose from {', '.join(valid)}"
    example = "nsga2" if algorithm.family == GENETIC and part != "repair" else "modeco9"
    advice = "" if part in algorithm.parts else f"; name an algorithm that has, such as {example}"
    return f"{algorithm.name} has no choice of {part} on {problem.name}{advice}"


def _without_effect(algorithm: Algorithm, chosen: Mapping[str, Any]) -> list[str]:
    """Return the options that do not apply with these choices. Raise InputError if one of them was given."""
    facts, idle = {**chosen, "family": algorithm.family}, []
    for name, option in OPTIONS.items():
        unmet = [part for part, wanted in option.only_with.items() if facts.get(part) not in wanted]
        if unmet and name in chosen:
            raise InputError(
                f"{spoken(name)} applies only where {unmet[0]} is {' or '.join(option.only_with[unmet[0]])}, "
                f"but in this {algorithm.name} it is {facts.get(unmet[0], 'not')}"
            )
        idle += [name] if unmet else []
    return idle


def _conflict(settings: Settings, problem: Problem) -> str | None:
    objectives, parts = len(problem.objective_names), chosen_parts(vars(settings))
    but, is_real = f"but this problem has {objectives}", Feature.REAL in problem.features
    for part, choice in parts.items():
        if choice.objectives and choice.objectives != objectives:
            remedy = default_options(problem, {})["algorithm"] if choice.objectives == 1 else f"pareto {part}"
            return f"{getattr(settings, part)} {part} needs {_COUNTS[choice.objectives]}, {but}; use {remedy}"
    if (settings.repair_objective or 1) > objectives:
        return f"the repair objective is number {settings.repair_objective}, {but}"
    if settings.reference_point is not None and len(settings.reference_point) != objectives:
        return f"the reference point is for {len(settings.reference_point)} objectives, {but}"
    if (settings.scale_factor or 0) > 1 and not is_real:
        return f"a set cannot be scaled by more than 1, and the scale factor is {settings.scale_factor:g}"
    if settings.archive == "population" and any(choice.uses_archive for choice in parts.values()):
        return "this search draws on its archive, so the archive must be all or survivors"
    if settings.control == "pdcade" and settings.crossover != "binomial":
        return "pdcade gives each variable its own CR, so the crossover must be binomial"
    for name, reason in _FOR_BLACK_BOXES.items():
        if getattr(settings, name) and Feature.BLACK_BOX not in problem.features:
            return f"{spoken(name)} applies only to a user-defined problem, as the built-in ones {reason}"
    if settings.delta is not None and is_real:
        return "sub-populations differ in their repair, which real vectors do not have; choose one or archive"
    return None


def _wrong_size(algorithm: Algorithm, settings: Settings, problem: Problem) -> str | None:
    if settings.population < (least := algorithm.min_population(problem, settings)):
        fault = "too small to divide" if sub_population_count(problem, settings) > 1 else "too small"
        return f"a population of {settings.population} is {fault}; it must be at least {least}"
    most = limits.MAX_POPULATION_CELLS // problem.size // (4 if Feature.REAL in problem.features else 1)
    if settings.population > most:
        return f"a population of {settings.population:,} is past the limit of {most:,} for this size"
    objectives, most = len(problem.objective_names), limits.MAX_ARCHIVE_CELLS // problem.size
    if settings.max_points is not None and not objectives <= settings.max_points <= most:
        return f"max points must be from {objectives}, one for each objective, to {most:,} for this size"
    return None
