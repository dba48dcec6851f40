"""From the user's options to the settings of a run on one problem."""

import secrets
from typing import Any

from modeco import limits
from modeco.algorithms.catalogue import CHOICES, GENETIC, LOCAL_SEARCH, OPTIONAL, PRESETS, STAND_INS, TUNINGS
from modeco.algorithms.settings import Options, Settings, spoken, usual_generations
from modeco.errors import InputError
from modeco.problems.protocol import Problem

_USUAL_POINTS, _USUAL_CELLS = 100_000, 100_000_000  # the archive of local search, which is then 200 MB
_USUAL_POPULATION = 100
_PRUNINGS = {"demo": "nearest", "gde3": "stepwise"}


def completed(options: Options, problem: Problem) -> Settings:
    """Fill in the algorithm's defaults, and refuse what cannot work on this problem."""
    algorithm = options.algorithm or _usual_algorithm(problem)
    if not _suits(algorithm, problem):
        suitable = (name for name in PRESETS if _suits(name, problem) and not _preset_misfit(name, problem))
        raise InputError(
            f"{problem.name}: {algorithm} does not work on this problem; choose from {', '.join(suitable)}"
        )
    given = options.given()
    if options.algorithm is None and problem.kind == "own":  # whose greedy repair rests on guesses
        given.setdefault("repair", "greedy" if "repair_objective" in given else "half")
    chosen: dict[str, Any] = {
        "algorithm": algorithm,
        "seed": secrets.randbelow(2**32),
        "generations": None if options.time_limit else usual_generations(algorithm, problem.encoding),
        **given,
        **_choices(algorithm, given, problem),
    }
    defaults = _defaults(chosen, problem)
    is_uncrossed = algorithm == "paes" or (chosen.get("crossover") == "none" and algorithm != "memetic")
    if is_uncrossed and chosen.get("crossover_rate") not in (None, defaults["crossover_rate"]):
        raise InputError(f"this {algorithm} has no crossover, and so no crossover rate")
    for name, conditions in TUNINGS.items():
        facts = {**chosen, "family": PRESETS[algorithm].family}
        unmet = [part for part, tuned in conditions.items() if facts.get(part) not in tuned]
        if unmet and name in chosen:
            raise InputError(
                f"{spoken(name)} applies only where {unmet[0]} is "
                f"{' or '.join(map(str, conditions[unmet[0]]))}, "
                f"but in this {algorithm} it is {facts.get(unmet[0], 'not')}"
            )
        defaults[name] = None if unmet else defaults[name]
    settings = Settings(**defaults | chosen)
    if fault := _misfit(settings, problem) or _wrong_size(settings, problem):
        raise InputError(f"{problem.name}: {fault}")
    problem.prepare()
    return settings


def _suits(algorithm: str, problem: Problem) -> bool:
    return problem.encoding in PRESETS[algorithm].encodings and (
        algorithm != LOCAL_SEARCH or hasattr(problem, "descend")
    )


def _preset_misfit(algorithm: str, problem: Problem) -> str | None:
    choices = _choices(algorithm, {}, problem)
    delta = 0.1 if choices.get("populations") in TUNINGS["delta"]["populations"] else None
    settings = Settings(algorithm=algorithm, seed=0, population=0, generations=0, delta=delta, **choices)
    return _misfit(settings, problem)


def _choices(algorithm: str, given: dict[str, Any], problem: Problem) -> dict[str, Any]:
    """Return the user's choice of each part, or else the preset's, or else a stand-in."""
    preset, chosen = PRESETS[algorithm], {}
    for part, choices in CHOICES.items():
        is_open = part in preset.choices or (part in OPTIONAL and algorithm != LOCAL_SEARCH)
        valid = [
            name
            for name, choice in choices.items()
            if is_open and problem.encoding in choice.encodings and choice.family in (None, preset.family)
        ]
        valid = [preset.choices[part]] if part in preset.locked else valid
        if part in given and not valid:
            example = "nsga2" if preset.family == GENETIC and part != "repair" else "modeco9"
            advice = "" if is_open else f"; name an algorithm that has, such as {example}"
            raise InputError(f"{algorithm} has no choice of {part} on {problem.name}{advice}")
        if part in given and given[part] not in valid:
            raise InputError(
                f"{problem.name}: the {part} {given[part]} does not work here; choose from {', '.join(valid)}"
            )
        if valid and (part in given or part in preset.choices):
            preferred = given.get(part), preset.choices.get(part), *STAND_INS.get(part, ())
            chosen[part] = next(name for name in preferred if name in valid)
    return chosen


def _usual_algorithm(problem: Problem) -> str:
    if hasattr(problem, "descend"):
        return LOCAL_SEARCH
    if len(problem.objective_names) == 1:
        return "de"
    return "gde3" if problem.encoding == "vector" else "modeco9"


def _defaults(chosen: dict[str, Any], problem: Problem) -> dict[str, Any]:
    """Return a value for each tuning and size, whether or not it applies."""
    algorithm, preset = chosen["algorithm"], PRESETS[chosen["algorithm"]]
    most = limits.MAX_POPULATION_CELLS // problem.size if problem.is_compiled else _USUAL_POPULATION
    defaults = {
        "population": max(min(5 * problem.size, most), 12),
        "repair_objective": 1,
        "alpha": 135.0,
        "delta": 0.1,
        "scale_factor": 0.9,
        "crossover_rate": 0.7,
        "mutation_rate": 1 / problem.size if chosen.get("mutation") == "polynomial" else 1.0,
        "horizon": chosen["generations"] or usual_generations(algorithm, problem.encoding) or 500,
        "pruning": _PRUNINGS.get(chosen.get("replacement", "")),
    }
    if algorithm == LOCAL_SEARCH:
        defaults |= {"population": 16, "max_points": min(_USUAL_POINTS, _USUAL_CELLS // problem.size)}
    if problem.encoding == "vector":
        defaults |= {"population": _USUAL_POPULATION, "scale_factor": 0.5, "crossover_rate": 0.3}
        # A continuous front has no end, so the papers report a population, or else an archive of that size.
        if _consults_archive(chosen):
            defaults["max_points"] = _USUAL_POPULATION
        else:
            defaults["archive"] = "population"
    if preset.family == GENETIC:
        defaults |= {"population": _USUAL_POPULATION, "crossover_rate": 0.9}
    return defaults | {
        name: value
        for name, value in preset.numbers.items()
        if name != "mutation_rate" or chosen["mutation"] == preset.choices["mutation"]
    }


def _consults_archive(settings: dict[str, Any]) -> bool:
    return settings.get("populations") == "archive" or settings.get("replacement") == "paes"


def _misfit(settings: Settings, problem: Problem) -> str | None:
    objectives = len(problem.objective_names)
    but = f"but this problem has {objectives}"
    needs_symmetry = settings.repair == "walk" or settings.algorithm in ("maravilha", "liu")
    if needs_symmetry and getattr(problem, "directed", False):
        return "walk repair, maravilha and liu need costs that are the same in both directions"
    if settings.replacement in ("one-to-one", "best") and objectives > 1:
        usual = _usual_algorithm(problem)
        return f"{settings.replacement} replacement needs one objective, {but}; use {usual}"
    if settings.replacement in ("concave-hull", "convex-hull") and objectives != 2:
        return f"{settings.replacement} replacement needs two objectives, {but}; use pareto replacement"
    if (settings.repair_objective or 1) > objectives:
        return f"the repair objective is number {settings.repair_objective}, {but}"
    if settings.reference_point is not None and len(settings.reference_point) != objectives:
        return f"the reference point is for {len(settings.reference_point)} objectives, {but}"
    if (settings.scale_factor or 0) > 1 and problem.encoding != "vector":
        return f"a set cannot be scaled by more than 1, and the scale factor is {settings.scale_factor:g}"
    if settings.archive == "population" and _consults_archive(vars(settings)):
        return "this search draws on its archive, so the archive must be all"
    if settings.control == "pdcade" and settings.crossover != "binomial":
        return "pdcade gives each variable its own CR, so the crossover must be binomial"
    if settings.delta is not None and problem.encoding == "vector":
        return "sub-populations differ in their repair, which real vectors do not have; choose one or archive"
    return None


def _wrong_size(settings: Settings, problem: Problem) -> str | None:
    objectives = len(problem.objective_names)
    parts, donors = (
        settings.sub_populations(objectives),
        5 if settings.mutation in ("rand/2", "best/2") else 3,
    )
    least = 1 if settings.algorithm == "paes" else parts * (1 + donors)
    if settings.population < least:
        fault = "too small to divide" if parts > 1 else "too small"
        return f"a population of {settings.population} is {fault}; it must be at least {least}"
    most = limits.MAX_POPULATION_CELLS // problem.size // (4 if problem.encoding == "vector" else 1)
    if settings.population > most:
        return f"a population of {settings.population:,} is past the limit of {most:,} for this size"
    most = limits.MAX_ARCHIVE_CELLS // problem.size
    if settings.max_points is not None and not objectives <= settings.max_points <= most:
        return f"max points must be from {objectives}, one for each objective, to {most:,} for this size"
    return None
