"""The settings of a run, which check themselves."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from modeco import limits
from modeco.algorithms.catalogue import CHOICES, GENETIC, LOCAL_SEARCH, PRESETS
from modeco.errors import InputError

NO_TRACE = ("jobs", "checkpoint_every", "reference_point")  # the settings that never change a front

_WHOLE_RANGES = {
    "seed": (0, 2**64 - 1),
    "population": (1, limits.MAX_POPULATION),
    "generations": (0, 10**12),
    "patience": (1, 10**12),
    "horizon": (1, 10**12),
    "jobs": (1, limits.MAX_JOBS),
    "max_points": (1, limits.MAX_ARCHIVE_CELLS),
    "repair_objective": (1, limits.MAX_OBJECTIVES),
}
_REAL_RANGES = {
    "time_limit": (0.001, 1e9),
    "checkpoint_every": (0, 1e9),
    "alpha": (90, 180),
    "delta": (0, 1),
    "scale_factor": (0, 2),
    "mutation_rate": (0, 1),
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
    pruning: str | None = None
    archive: str | None = None
    populations: str | None = None
    delta: float | None = None
    control: str | None = None
    scale_factor: float | None = None
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    horizon: int | None = None
    reference_point: Sequence[float] | None = None
    toolbox: str | os.PathLike[str] | None = None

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
    pruning: str | None = None
    archive: str | None = None
    populations: str | None = None
    delta: float | None = None
    control: str
    scale_factor: float | None = None
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    horizon: int | None = None
    reference_point: tuple[float, ...] | None = None
    toolbox: str | None = None

    def sub_populations(self, objectives: int) -> int:
        """Return how many parts the population starts in."""
        if self.populations == "per-objective-plus-one":
            return objectives + 1
        return objectives if self.populations == "per-objective" else 1

    @property
    def merge_generation(self) -> int:
        """How many generations sub-populations stay apart. The clock has no say, so that a seed fixes it."""
        planned = usual_generations(self.algorithm) if self.generations is None else self.generations
        return round((self.delta or 0) * (planned or 0))


def extended(settings: Settings, options: Options) -> Settings:
    """Return a run's settings for another sitting. Only its limits and what leaves no trace may change."""
    given = options.given()
    given.pop("toolbox", None)  # which is known by its checksum
    changes = {
        "jobs": given.pop("jobs", 1),
        "checkpoint_every": given.pop("checkpoint_every", settings.checkpoint_every),
    }
    if given.keys() & {"generations", "time_limit"}:
        changes |= {name: given.pop(name, None) for name in ("generations", "time_limit")}
    for name, value in given.items():
        if value != getattr(settings, name):
            raise InputError(f"its run has {spoken(name)} {getattr(settings, name)}, not {value}")
    longer = replace(settings, **changes)
    if longer.merge_generation == settings.merge_generation:
        return longer
    # Sub-populations still merge where they did, which is now another share of the run.
    planned = replace(longer, delta=1).merge_generation
    return replace(longer, delta=settings.merge_generation / max(1, planned))


def usual_generations(algorithm: str, encoding: str = "tour") -> int | None:
    preset = PRESETS[algorithm]
    if algorithm in (LOCAL_SEARCH, "memetic"):
        return 200 if algorithm == "memetic" else None
    if preset.choices["replacement"] == "one-to-one":
        return 1000
    on_sets = 2500 if preset.family == GENETIC else 500
    generations = 250 if encoding == "vector" else on_sets
    # PAES has a tenth of the others' population.
    return 10 * generations if algorithm == "paes" else generations


def _checked(name: str, value: Any) -> Any:
    """Return the value as a plain Python one, or raise InputError."""
    if name == "reference_point":
        point = tuple(value) if isinstance(value, Iterable) else (value,)
        if point and all(_is_number(part, Real) and math.isfinite(part) for part in point):
            return tuple(map(float, point))
        wanted = "one finite number per objective"
    elif name == "toolbox":
        if isinstance(value, str | os.PathLike):
            return str(Path(value).absolute())
        wanted = "the path of a Python file"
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
        choices = tuple(PRESETS) if name == "algorithm" else tuple(CHOICES[name])
        if isinstance(value, str) and value in choices:
            return value
        wanted = f"one of {', '.join(choices)}"
    raise InputError(f"{spoken(name)} must be {wanted}, not {value!r}")


def _is_number(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def spoken(name: str) -> str:
    return name.replace("_", " ")
