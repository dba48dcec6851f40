"""The settings of a run. Each field declares an option of `modeco.solve` and a flag of `modeco solve`.

The names are public, and stored runs hold them, so they never change. A new option has no default, or
applies only with a new choice: every setting that is not None is part of the key of a study's run.

`modeco --help` imports this module, so it must not import NumPy.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from modeco.core import limits
from modeco.core.options import FilePath, Group, Number, Numbers, OneOf, Option, Text, ValueType, WholeNumber

# The families of algorithms. DE mutates and then crosses; a genetic algorithm crosses and then mutates.
DIFFERENTIAL = "differential"
GENETIC = "genetic"

_MAX_GENERATIONS = 10**12


class _CheckedLater(ValueType):
    """For what only the problem, or the catalogue of algorithms, can judge."""

    wanted = "a value"

    def checked(self, value: Any) -> Any:
        return value


def option(*arguments: Any, **keywords: Any) -> Any:
    """Declare a field of `Settings`. The arguments are those of `Option`."""
    return field(default=None, metadata={"option": Option(*arguments, **keywords)})


def _part(text: str) -> Any:
    """Declare the choice of an operator. `operator_registry` has its valid names."""
    return option(Text(), "NAME", f"{text} See `modeco list operators`.", Group.PARTS)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of a run, with the defaults for its problem.

    Each option of `modeco.solve` that steers the search is an attribute, such as ``population`` or
    ``generations``. One that is None plays no part in the run.
    """

    algorithm: str = option(
        _CheckedLater(),
        "NAME",
        "The algorithm, such as modeco9 or nsga2. See `modeco list algorithms`.",
        Group.MAIN,
        default_note="auto where an exact method fits, else modeco-ls; gde3 on real vectors; "
        "modeco-surrogate on other user-defined problems",
    )
    seed: int = option(
        WholeNumber(0, 2**64 - 1),
        "S",
        "The random seed. With the number of generations it fixes the result.",
        Group.MAIN,
        default_note="random, and reported",
    )
    population: int = option(
        WholeNumber(1, limits.MAX_POPULATION),
        "N",
        "The population size.",
        Group.SEARCH,
        default_note="the algorithm's own",
    )
    generations: int | None = option(
        WholeNumber(0, _MAX_GENERATIONS),
        "G",
        "Stop after this many generations.",
        Group.STOPPING,
        default_note="the algorithm's own; none for modeco-ls",
    )
    time_limit: float | None = option(
        Number(0.001, 1e9),
        "SECONDS",
        "Stop after this much search time. Given alone, it lifts the default limit on generations.",
        Group.MAIN,
    )
    max_evaluations: int | None = option(
        WholeNumber(1, _MAX_GENERATIONS),
        "N",
        "Stop after exactly this many evaluations. Given alone, it lifts the default limit on generations.",
        Group.STOPPING,
    )
    patience: int | None = option(
        WholeNumber(1, _MAX_GENERATIONS),
        "G",
        "Stop when the front has not improved for this many generations.",
        Group.STOPPING,
    )
    jobs: int = option(
        WholeNumber(1, limits.MAX_JOBS),
        "J",
        "The number of workers on this machine.",
        Group.MAIN,
        default=1,
        default_note="all cores where that gains, on the command line",
        affects_front=False,
    )
    islands: int | None = option(
        WholeNumber(2, limits.MAX_JOBS),
        "N",
        "Divide the population and the front among this many islands, which stay on the workers. "
        "The result depends on N, but not on the workers.",
        Group.WORKERS,
    )
    migration_interval: int | None = option(
        WholeNumber(1, _MAX_GENERATIONS),
        "G",
        "The number of generations between the islands' exchanges.",
        Group.WORKERS,
        default_note="25; 2 for modeco-ls",
    )
    checkpoint_every: float = option(
        Number(0, 1e9),
        "SECONDS",
        "How often to save a checkpoint.",
        Group.FOLDER,
        default=60.0,
        affects_front=False,
    )
    max_points: int | None = option(
        WholeNumber(1, limits.MAX_ARCHIVE_CELLS),
        "N",
        "Thin the front evenly to this many points.",
        Group.SEARCH,
        default_note="up to 100,000 for modeco-ls and on user-defined problems",
    )
    start_from: str | None = option(
        _CheckedLater(),
        "RUN",
        "Start from the solutions in this run folder. In Python, also from a Result or a list of solutions.",
        Group.SEARCH,
    )
    """A checksum of the solutions."""
    on_failure: str | None = option(
        OneOf(["stop", "skip"]),
        "stop|skip",
        "What to do when a user-defined function raises, or returns NaN or infinity. "
        "skip counts the solution as infeasible.",
        Group.SEARCH,
        default_note="stop",
    )
    evaluation_timeout: float | None = option(
        Number(0.001, 1e9),
        "SECONDS",
        "End a call of a user-defined function that takes longer. It then counts as a failure.",
        Group.SEARCH,
    )
    window: int | None = option(
        WholeNumber(1, limits.MAX_POPULATION),
        "N",
        "The most trials of a user-defined problem that are evaluated ahead of the search. "
        "About eight for each worker keep them busy.",
        Group.SEARCH,
        default_note="384 for modeco-surrogate; otherwise one generation",
    )
    mutation: str | None = _part("The mutation operator.")
    repair: str | None = _part("How a mutant set is made feasible.")
    repair_objective: int | None = option(
        WholeNumber(1, limits.MAX_OBJECTIVES),
        "K",
        "The objective that greedy repair minimises, counted from 1.",
        Group.PARTS,
        default=1,
        only_with={"repair": ["greedy"]},
    )
    crossover: str | None = _part("The crossover operator.")
    replacement: str | None = _part("The survival selection.")
    alpha: float | None = option(
        Number(90, 180),
        "DEGREES",
        "The sharpest angle that a concave hull may have.",
        Group.PARTS,
        default=135.0,
        only_with={"replacement": ["concave-hull"]},
    )
    hull_copies: str | None = option(
        OneOf(["successive", "shared", "last"]),
        "successive|shared|last",
        "Whether hulls rank the copies of a point in successive layers, in one, or after all others.",
        Group.PARTS,
        default_note="successive",
        only_with={"replacement": ["concave-hull", "convex-hull"]},
    )
    pruning: str | None = option(
        Text(),
        "NAME",
        "How the last non-dominated rank is cut to size. See `modeco list operators`.",
        Group.PARTS,
        only_with={"replacement": ["pareto", "demo", "gde3"]},
    )
    archive: str | None = _part(
        "Whether the result comes from all trials, all survivors or the last population."
    )
    populations: str | None = _part("The groups that breed among themselves.")
    delta: float | None = option(
        Number(0, 1),
        "SHARE",
        "The share of the generations after which sub-populations merge.",
        Group.PARTS,
        default=0.1,
        only_with={"populations": ["per-objective", "per-objective-plus-one"]},
    )
    control: str = _part("The parameter control, which sets F and CR.")
    scale_factor: float | None = option(
        Number(0, 2),
        "F",
        "DE's scale factor, under fixed control.",
        Group.PARTS,
        default=0.9,
        default_note="on real vectors 0.5",
        only_with={"control": ["fixed"], "family": [DIFFERENTIAL]},
    )
    crossover_rate: float | None = option(
        Number(0, 1),
        "CR",
        "The crossover rate, under fixed control.",
        Group.PARTS,
        default=0.7,
        default_note="on real vectors 0.3; in a genetic algorithm 0.9",
        only_with={"control": ["fixed"]},
    )
    mutation_rate: float | None = option(
        Number(0, 1),
        "P",
        "A genetic algorithm's probability of mutating a child, or each variable of a real vector.",
        Group.PARTS,
        default=1.0,
        default_note="on real vectors 1 / variables",
        only_with={"family": [GENETIC]},
    )
    horizon: int | None = option(
        WholeNumber(1, _MAX_GENERATIONS),
        "G",
        "The generation at which the control mdde stops lowering F and CR.",
        Group.PARTS,
        default_note="the last",
        only_with={"control": ["mdde"]},
    )
    reference_point: tuple[float, ...] | None = option(
        Numbers("one finite number per objective"),
        "X,Y,...",
        "The point that hypervolume is measured from. It does not steer the search.",
        Group.SEARCH,
        default_note="just beyond a fixed sample of random solutions",
        affects_front=False,
    )
    toolbox: str | None = option(
        FilePath("the path of a Python file"),
        "FILE",
        "A Python file with your own operators or problem.",
        Group.PARTS,
    )
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """Those of an algorithm that is not built in, as JSON holds them."""

    def by_name(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in OPTIONS} | dict(self.parameters)

    @property
    def has_limit(self) -> bool:
        return any(limit is not None for limit in (self.generations, self.time_limit, self.max_evaluations))

    def __post_init__(self) -> None:
        if self.reference_point is not None:  # JSON gives a list
            object.__setattr__(self, "reference_point", tuple(self.reference_point))


OPTIONS: dict[str, Option] = {
    each.name: each.metadata["option"] for each in fields(Settings) if each.metadata
}
