"""From the user's options to the settings of a run on one problem."""

import secrets
from typing import Any

from modeco import limits
from modeco.algorithms.catalogue import CHOICES, LOCAL_SEARCH, PRESETS, STAND_INS, TUNINGS
from modeco.algorithms.settings import SMALLEST_POPULATION, Options, Settings, spoken, usual_generations
from modeco.errors import InputError
from modeco.problems.protocol import Problem

_USUAL_POINTS, _USUAL_CELLS = 100_000, 100_000_000  # the archive of local search, which is then 200 MB
_PLAIN_PYTHON_POPULATION = 100


def completed(options: Options, problem: Problem) -> Settings:
    """Fill in the algorithm's defaults, and refuse what cannot work on this problem."""
    algorithm = options.algorithm or _usual_algorithm(problem)
    if algorithm not in (suitable := [name for name in PRESETS if _suits(name, problem)]):
        raise InputError(
            f"{problem.name}: {algorithm} does not work on this problem; choose from {', '.join(suitable)}"
        )
    chosen: dict[str, Any] = {
        "algorithm": algorithm,
        "seed": secrets.randbelow(2**32),
        "generations": None if options.time_limit else usual_generations(algorithm),
        **_usual_sizes(algorithm, problem),
        **options.given(),
        **_choices(algorithm, options.given(), problem),
    }
    for name, (choice, tuned, default) in TUNINGS.items():
        if chosen.get(choice) in tuned:
            chosen.setdefault(name, default)
        elif name in chosen:
            raise InputError(
                f"{spoken(name)} applies only where {choice} is {' or '.join(tuned)}, "
                f"but in this {algorithm} it is {chosen.get(choice, 'not')}"
            )
    settings = Settings(**chosen)
    if fault := _misfit(settings, problem):
        raise InputError(f"{problem.name}: {fault}")
    problem.prepare()
    return settings


def _suits(algorithm: str, problem: Problem) -> bool:
    return problem.encoding in PRESETS[algorithm].encodings and (
        algorithm != LOCAL_SEARCH or hasattr(problem, "descend")
    )


def _choices(algorithm: str, given: dict[str, Any], problem: Problem) -> dict[str, str]:
    """Return the user's choice of each part, or else the preset's, or else a stand-in."""
    preset, chosen = PRESETS[algorithm].choices, {}
    for part, choices in CHOICES.items():
        valid = [
            name
            for name, choice in choices.items()
            if problem.encoding in choice.encodings and part in preset
        ]
        if part in given and not valid:
            raise InputError(
                f"{algorithm} has no choice of {part}; name an algorithm that has, such as modeco9"
            )
        if part in given and given[part] not in valid:
            raise InputError(
                f"{problem.name}: the {part} {given[part]} does not work here; choose from {', '.join(valid)}"
            )
        if valid:
            chosen[part] = next(
                name for name in (given.get(part), preset[part], *STAND_INS.get(part, ())) if name in valid
            )
    return chosen


def _usual_algorithm(problem: Problem) -> str:
    if hasattr(problem, "descend"):
        return LOCAL_SEARCH
    return "de" if len(problem.objective_names) == 1 else "modeco9"


def _usual_sizes(algorithm: str, problem: Problem) -> dict[str, int]:
    if algorithm == LOCAL_SEARCH:
        return {"population": 16, "max_points": min(_USUAL_POINTS, _USUAL_CELLS // problem.size)}
    most = limits.MAX_POPULATION_CELLS // problem.size if problem.is_compiled else _PLAIN_PYTHON_POPULATION
    return {"population": max(min(5 * problem.size, most), 3 * SMALLEST_POPULATION)}


def _misfit(settings: Settings, problem: Problem) -> str | None:
    objectives = len(problem.objective_names)
    but = f"but this problem has {objectives}"
    if getattr(problem, "directed", False) and (
        settings.repair == "walk" or settings.algorithm in ("maravilha", "liu")
    ):
        return "walk repair, maravilha and liu need costs that are the same in both directions"
    if settings.replacement == "one-to-one" and objectives > 1:
        return (
            f"one-to-one replacement, as in de, needs one objective, {but}; use {_usual_algorithm(problem)}"
        )
    if settings.replacement in ("concave-hull", "convex-hull") and objectives != 2:
        return f"{settings.replacement} replacement needs two objectives, {but}; use pareto replacement"
    if (settings.repair_objective or 1) > objectives:
        return f"the repair objective is number {settings.repair_objective}, {but}"
    if settings.reference_point is not None and len(settings.reference_point) != objectives:
        return f"the reference point is for {len(settings.reference_point)} objectives, {but}"
    if settings.population < (least := SMALLEST_POPULATION * settings.sub_populations(objectives)):
        return f"a population of {settings.population} is too small to divide; it must be at least {least}"
    if settings.population > (most := limits.MAX_POPULATION_CELLS // problem.size):
        return f"a population of {settings.population:,} is past the limit of {most:,} for this size"
    most = limits.MAX_ARCHIVE_CELLS // problem.size
    if settings.max_points is not None and not objectives <= settings.max_points <= most:
        return f"max points must be from {objectives}, one for each objective, to {most:,} for this size"
    return None
