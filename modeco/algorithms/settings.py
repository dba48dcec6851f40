"""The settings of a run, which check themselves."""

import math
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from modeco import limits
from modeco.algorithms.catalogue import CHOICES, LOCAL_SEARCH, PRESETS, TUNINGS
from modeco.errors import InputError

if TYPE_CHECKING:
    from modeco.problems.protocol import Problem

SMALLEST_POPULATION = 4  # a target and three donors
NO_TRACE = ("jobs", "checkpoint_every", "reference_point")  # the settings that never change a front
_USUAL_POINTS, _USUAL_CELLS = 100_000, 100_000_000  # the archive of local search, which is then 200 MB

_WHOLE_RANGES = {
    "seed": (0, 2**64 - 1),
    "population": (SMALLEST_POPULATION, limits.MAX_POPULATION),
    "generations": (0, 10**12),
    "patience": (1, 10**12),
    "jobs": (1, limits.MAX_JOBS),
    "max_points": (1, limits.MAX_ARCHIVE_CELLS),
    "repair_objective": (1, limits.MAX_OBJECTIVES),
}
_REAL_RANGES = {
    "time_limit": (0.001, 1e9),
    "checkpoint_every": (0, 1e9),
    "alpha": (90, 180),
    "delta": (0, 1),
    "scale_factor": (0, 1),
    "crossover_rate": (0, 1),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user asked for. None leaves a setting to the algorithm; docs/options.md describes each."""

    algorithm: str | None = None
    seed: int | None = None
    population: int | None = None
    generations: int | None = None
    time_limit: float | None = None
    patience: int | None = None
    jobs: int | None = None
    checkpoint_every: float | None = None
    max_points: int | None = None
    mutation: str | None = None
    repair: str | None = None
    repair_objective: int | None = None
    crossover: str | None = None
    replacement: str | None = None
    alpha: float | None = None
    populations: str | None = None
    delta: float | None = None
    control: str | None = None
    scale_factor: float | None = None
    crossover_rate: float | None = None
    reference_point: Sequence[float] | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            object.__setattr__(self, name, _checked(name, value))

    @classmethod
    def named(cls, **options: Any) -> "Options":
        """Like the constructor, but an unknown name is answered with the valid ones."""
        names = [field.name for field in fields(cls)]
        for name in options:
            if name not in names:
                raise InputError(f"there is no setting {name!r}; choose from {', '.join(names)}")
        return cls(**options)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Options completed for one problem. Whatever is still None plays no part in the run."""

    algorithm: str
    seed: int
    population: int
    generations: int | None
    time_limit: float | None = None
    patience: int | None = None
    jobs: int = 1
    checkpoint_every: float = 60.0
    max_points: int | None = None
    mutation: str | None = None
    repair: str | None = None
    repair_objective: int | None = None
    crossover: str | None = None
    replacement: str | None = None
    alpha: float | None = None
    populations: str | None = None
    delta: float | None = None
    control: str
    scale_factor: float | None = None
    crossover_rate: float | None = None
    reference_point: tuple[float, ...] | None = None

    def sub_populations(self, objectives: int) -> int:
        """Return how many parts the population starts in."""
        return {"per-objective": objectives, "per-objective-plus-one": objectives + 1}.get(
            self.populations or "one", 1
        )

    @property
    def merge_generation(self) -> int:
        """How many generations sub-populations stay apart. The clock has no say, so that a seed fixes it."""
        planned = usual_generations(self.algorithm) if self.generations is None else self.generations
        return round((self.delta or 0) * (planned or 0))


def completed(options: Options, problem: "Problem") -> Settings:
    """Fill in the algorithm's defaults, and refuse what cannot work on this problem."""
    algorithm = options.algorithm or _usual_algorithm(problem)
    chosen: dict[str, Any] = {
        "algorithm": algorithm,
        "seed": secrets.randbelow(2**32),
        "generations": None if options.time_limit else usual_generations(algorithm),
        **_usual_sizes(algorithm, problem),
        **PRESETS[algorithm],
        **options.given(),
    }
    for name in CHOICES:
        if name in chosen and name not in PRESETS[algorithm]:
            raise InputError(
                f"{algorithm} has no choice of {name}; name an algorithm that has, such as modeco9"
            )
    for name, (choice, tuned, default) in TUNINGS.items():
        if chosen.get(choice) in tuned:
            chosen.setdefault(name, default)
        elif name in chosen:
            raise InputError(
                f"{_spoken(name)} applies only where {choice} is {' or '.join(tuned)}, "
                f"but in this {algorithm} it is {chosen.get(choice, 'not')}"
            )
    settings = Settings(**chosen)
    if fault := _misfit(settings, problem):
        raise InputError(f"{problem.name}: {fault}")
    return settings


def extended(settings: Settings, options: Options) -> Settings:
    """Return a run's settings for another sitting. Only its limits and what leaves no trace may change."""
    given = options.given()
    changes = {
        "jobs": given.pop("jobs", 1),
        "checkpoint_every": given.pop("checkpoint_every", settings.checkpoint_every),
    }
    if given.keys() & {"generations", "time_limit"}:
        changes |= {name: given.pop(name, None) for name in ("generations", "time_limit")}
    for name, value in given.items():
        if value != getattr(settings, name):
            raise InputError(f"its run has {_spoken(name)} {getattr(settings, name)}, not {value}")
    longer = replace(settings, **changes)
    if longer.merge_generation == settings.merge_generation:
        return longer
    # Sub-populations still merge where they did, which is now another share of the run.
    return replace(
        longer, delta=settings.merge_generation / max(1, replace(longer, delta=1).merge_generation)
    )


def _usual_algorithm(problem: "Problem") -> str:
    if hasattr(problem, "descend"):
        return LOCAL_SEARCH
    return "de" if len(problem.objective_names) == 1 else "modeco9"


def usual_generations(algorithm: str) -> int | None:
    if algorithm == LOCAL_SEARCH:
        return None
    return 1000 if PRESETS[algorithm]["replacement"] == "one-to-one" else 500


def _usual_sizes(algorithm: str, problem: "Problem") -> dict[str, int]:
    if algorithm == LOCAL_SEARCH:
        return {"population": 16, "max_points": min(_USUAL_POINTS, _USUAL_CELLS // problem.size)}
    return {"population": 5 * problem.size}


def _misfit(settings: Settings, problem: "Problem") -> str | None:
    objectives = len(problem.objective_names)
    but = f"but this problem has {objectives}"
    if settings.algorithm == LOCAL_SEARCH and not hasattr(problem, "descend"):
        return f"{LOCAL_SEARCH} needs local search, which this problem does not offer; use modeco9 or de"
    if getattr(problem, "directed", False) and (
        settings.repair == "walk" or settings.algorithm in ("maravilha", "liu")
    ):
        return "walk repair, maravilha and liu need costs that are the same in both directions"
    if settings.replacement == "one-to-one" and objectives > 1:
        return f"one-to-one replacement, as in de, needs one objective, {but}; use modeco-ls"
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


def _checked(name: str, value: Any) -> Any:
    """Return the value as a plain Python one, or raise InputError."""
    if name == "reference_point":
        point = tuple(value) if isinstance(value, Iterable) else (value,)
        if point and all(_is_number(part, Real) and math.isfinite(part) for part in point):
            return tuple(map(float, point))
        wanted = "one finite number per objective"
    elif name in _WHOLE_RANGES:
        low, high = _WHOLE_RANGES[name]
        if _is_number(value, Integral) and low <= value <= high:
            return int(value)
        wanted = f"a whole number from {low:,} to {high:,}"
    elif name in _REAL_RANGES:
        least, most = _REAL_RANGES[name]
        if _is_number(value, Real) and least <= value <= most:
            return float(value)
        wanted = f"a number from {least:g} to {most:g}"
    else:
        choices = tuple(PRESETS) if name == "algorithm" else CHOICES[name]
        if isinstance(value, str) and value in choices:
            return value
        wanted = f"one of {', '.join(choices)}"
    raise InputError(f"{_spoken(name)} must be {wanted}, not {value!r}")


def _is_number(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _spoken(name: str) -> str:
    return name.replace("_", " ")
