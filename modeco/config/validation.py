"""Refusing settings that cannot work together, or on a problem."""

from modeco.algorithms.base import Algorithm
from modeco.algorithms.operator_registry import chosen_parts, sub_population_count
from modeco.config.default_algorithm import default_options
from modeco.config.islands import validate_islands
from modeco.core import limits
from modeco.core.features import Feature
from modeco.core.options import spoken
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.errors import InputError

_COUNTS = {1: "one objective", 2: "two objectives"}
_FOR_COSTLY_PROBLEMS = {
    "on_failure": "never fail",
    "evaluation_timeout": "never hang",
    "window": "are quick to evaluate",
}
_CELLS_PER_REAL = 4  # A real variable takes as much memory as so many other entries.


def validate(algorithm: Algorithm, problem: Problem, settings: Settings) -> None:
    """Raise InputError with the first cause."""
    _validate_objectives(problem, settings)
    _validate_operators(problem, settings)
    validate_islands(algorithm, problem, settings)
    _validate_sizes(algorithm, problem, settings)
    algorithm.validate(problem, settings)


def _validate_objectives(problem: Problem, settings: Settings) -> None:
    objectives = len(problem.objective_names)
    but = f"but this problem has {objectives}"
    for part, choice in chosen_parts(vars(settings)).items():
        if choice.objectives and choice.objectives != objectives:
            remedy = default_options(problem, {})["algorithm"] if choice.objectives == 1 else f"pareto {part}"
            name = getattr(settings, part)
            raise InputError(f"{name} {part} needs {_COUNTS[choice.objectives]}, {but}; use {remedy}")
    if settings.repair_objective is not None and settings.repair_objective > objectives:
        raise InputError(f"the repair objective is number {settings.repair_objective}, {but}")
    if settings.reference_point is not None and len(settings.reference_point) != objectives:
        raise InputError(f"the reference point is for {len(settings.reference_point)} objectives, {but}")


def _validate_operators(problem: Problem, settings: Settings) -> None:
    is_real = Feature.REAL in problem.features
    if settings.scale_factor is not None and settings.scale_factor > 1 and not is_real:
        raise InputError(
            f"a set cannot be scaled by more than 1, and the scale factor is {settings.scale_factor:g}"
        )
    uses_archive = any(choice.uses_archive for choice in chosen_parts(vars(settings)).values())
    if settings.archive == "population" and uses_archive:
        raise InputError("this search draws on its archive, so the archive must be all or survivors")
    if settings.control == "pdcade" and settings.crossover != "binomial":
        raise InputError("pdcade gives each variable its own CR, so the crossover must be binomial")
    for name, reason in _FOR_COSTLY_PROBLEMS.items():
        if getattr(settings, name) and Feature.BLACK_BOX not in problem.features:
            raise InputError(
                f"{spoken(name)} applies only to a user-defined problem, as the built-in ones {reason}"
            )
    if settings.delta is not None and is_real:
        raise InputError(
            "sub-populations differ in their repair, which real vectors do not have; choose one or archive"
        )


def _validate_sizes(algorithm: Algorithm, problem: Problem, settings: Settings) -> None:
    least = algorithm.min_population(problem, settings)
    if settings.population < least:
        fault = "too small to divide" if sub_population_count(problem, settings) > 1 else "too small"
        raise InputError(f"a population of {settings.population} is {fault}; it must be at least {least}")
    most_members = limits.MAX_POPULATION_CELLS // problem.size
    if Feature.REAL in problem.features:
        most_members //= _CELLS_PER_REAL
    if settings.population > most_members:
        raise InputError(
            f"a population of {settings.population:,} is past the limit of {most_members:,} for this size"
        )
    objectives = len(problem.objective_names)
    most_points = limits.MAX_ARCHIVE_CELLS // problem.size
    if settings.max_points is not None and not objectives <= settings.max_points <= most_points:
        raise InputError(
            f"max points must be from {objectives}, one for each objective, to {most_points:,} for this size"
        )
