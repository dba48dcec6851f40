"""The settings of a run on islands: their defaults, what cannot work, and each island's own."""

from dataclasses import replace

from modeco.algorithms.base import Algorithm
from modeco.algorithms.operator_registry import sub_population_count
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.errors import InputError

NO_EVALUATION_LIMIT = (
    "islands cannot stop at an exact number of evaluations; limit the generations or the time"
)


def with_island_defaults(
    algorithm: Algorithm, problem: Problem, settings: Settings, *, may_grow: bool
) -> Settings:
    """Fill in the interval. With `may_grow`, raise the population until each island has enough."""
    if settings.islands is None:
        return settings
    least = _least_population(algorithm, problem, settings) if may_grow else 0
    return replace(
        settings,
        population=max(settings.population, least),
        migration_interval=settings.migration_interval or algorithm.migration_interval,
    )


def validate_islands(algorithm: Algorithm, problem: Problem, settings: Settings) -> None:
    islands = settings.islands
    if islands is None:
        if settings.migration_interval:
            raise InputError("migration interval applies only with islands")
        return
    if Feature.BLACK_BOX in problem.features:
        raise InputError(
            "islands are for the built-in problems; without them, the workers share a function's calls"
        )
    if settings.max_evaluations is not None:
        raise InputError(NO_EVALUATION_LIMIT)
    count = sub_population_count(problem, settings)
    if islands < count and algorithm.merge_generation(settings):
        raise InputError(f"its {count} sub-populations need an island each, but there are {islands} islands")
    least = _least_population(algorithm, problem, settings)
    if settings.population < least:
        raise InputError(
            f"a population of {settings.population} is too small for {islands} islands; "
            f"it must be at least {least}"
        )


def island_settings(problem: Problem, settings: Settings, number: int) -> Settings:
    """Return the settings of the loop on one island, which is never divided into sub-populations itself."""
    count = settings.islands or 1
    most = settings.max_points
    if most is not None:  # Twice its share leaves room for what it finds before the next exchange.
        most = min(most, max(2 * most // count, len(problem.objective_names)))
    return replace(
        settings,
        population=(settings.population + number) // count,
        delta=None if settings.delta is None else 0.0,
        max_points=most,
    )


def _least_population(algorithm: Algorithm, problem: Problem, settings: Settings) -> int:
    return (settings.islands or 1) * algorithm.min_population(problem, replace(settings, delta=None))
