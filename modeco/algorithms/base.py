"""What all algorithms share. Subclass `DifferentialEvolution` or `GeneticAlgorithm` to add one."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.operator_registry import (
    Operator,
    built,
    chosen_parts,
    fixed_parameters,
    sub_population_count,
)
from modeco.core import limits
from modeco.core.features import Feature
from modeco.core.islands import IslandContext
from modeco.core.problem import Problem
from modeco.core.settings import DIFFERENTIAL, GENETIC, Settings
from modeco.operators import improvement, mating, pools, repair, stopping, variation
from modeco.operators.donors import distinct_donors
from modeco.operators.initial import random_population
from modeco.operators.survival.island_archive import unless_covered

_USUAL_POPULATION = 100
_MAX_POINTS, _MAX_CELLS = 100_000, 100_000_000


class Algorithm:
    """An algorithm's defaults, the problems and options that it accepts, and its registrations."""

    name: str
    """The value of `--algorithm`."""
    summary: str
    """One line for `modeco list`."""
    family: str
    needs = Feature.NONE
    """What a problem must offer."""
    parts: Mapping[str, str]
    """The default choice for each part, from `parts.PARTS`. Users cannot choose a part that is left out."""
    locked_parts: Sequence[str] = ()
    """The parts of which users cannot change the choice."""
    optional_parts: Sequence[str] = ("pruning", "archive")
    """The parts that users may choose although `parts` leaves them out."""
    generations: int | None
    """The default limit on a combinatorial problem."""
    real_generations: int = 250
    """The default limit on real vectors."""
    probes_costs = True
    """Whether it repairs sets greedily, for which a user-defined problem's costs must first be estimated."""
    keeps_searching = True
    """Of one that needs `Feature.EXACT`: whether it searches beside the exact method, and after it."""
    migration_interval = 25
    """The default number of generations between the exchanges of islands."""

    def default_generations(self, problem: Problem) -> int | None:
        return self.real_generations if Feature.REAL in problem.features else self.generations

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        """Return the defaults that differ from those in `Settings`. `chosen` has the options and parts."""
        most = limits.MAX_POPULATION_CELLS // problem.size if problem.is_compiled else _USUAL_POPULATION
        parts = chosen_parts(chosen)
        defaults = {
            "population": max(min(5 * problem.size, most), 12),
            "horizon": chosen["generations"] or self.default_generations(problem) or 500,
            "pruning": parts["replacement"].default_pruning if "replacement" in parts else None,
        }
        if Feature.REAL in problem.features:
            defaults |= {"population": _USUAL_POPULATION, "scale_factor": 0.5, "crossover_rate": 0.3}
            # A continuous front has no last point, so papers report a population or an archive of its size.
            # A user's evaluations, though, are too costly to throw away.
            if any(choice.uses_archive for choice in parts.values()):
                defaults["max_points"] = _USUAL_POPULATION
            elif Feature.BLACK_BOX in problem.features and "archive" not in chosen:
                defaults["max_points"] = large_archive(problem)
            else:
                defaults["archive"] = "population"
        return defaults

    def uses_crossover_rate(self, chosen: Mapping[str, Any]) -> bool:
        return chosen.get("crossover") != "none"

    def min_population(self, problem: Problem, settings: Settings) -> int:
        mutation = chosen_parts(vars(settings)).get("mutation")
        return sub_population_count(problem, settings) * (1 + (mutation.donors if mutation else 3))

    def validate(self, problem: Problem, settings: Settings) -> None:
        """Raise InputError if these settings cannot work on this problem, for a reason of its own."""

    def merge_generation(self, settings: Settings) -> int:
        """Return when sub-populations merge. A time limit has no say, so that a seed fixes the result."""
        planned = self.generations if settings.generations is None else settings.generations
        return round((settings.delta or 0) * (planned or 0))

    def prepared(self, problem: Problem, settings: Settings) -> Problem:
        """Return the problem as one run works on it."""
        return self.view(problem.for_run(settings))

    def view(self, problem: Problem) -> Problem:
        """Return the problem in the encoding that this algorithm works on."""
        return problem

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        """Fill the toolbox's slots from the chosen parts. A subclass then registers what sets it apart."""
        control, first = built("control", problem, settings), fixed_parameters(settings)
        first["crossover_rate"] = control.first_rates or first["crossover_rate"]
        toolbox.register("populate", random_population, problem=problem, size=settings.population, **first)
        merging = {} if settings.delta is None else {"merge_generation": self.merge_generation(settings)}
        toolbox.register("divide", built("populations", problem, settings, otherwise="one"), **merging)
        toolbox.register("pair", distinct_donors)
        toolbox.register("adapt", control.adapt)
        if settings.mutation:
            toolbox.register("mutate", built("mutation", problem, settings))
        if settings.repair:
            toolbox.register("repair", built("repair", problem, settings))
        else:
            toolbox.register("repair", repair.at_random_if_sets, problem=problem)
        toolbox.register("mate", built("crossover", problem, settings, otherwise="none"))
        toolbox.register("evaluate", problem.evaluate)
        toolbox.register("improve", improvement.unimproved)
        toolbox.register("select", built("replacement", problem, settings, otherwise="one-to-one"))
        toolbox.register("learn", control.learn)
        toolbox.register("archive", built("archive", problem, settings, otherwise="all"))
        toolbox.register("converged", self._stopping_rule(settings))

    def register_island(
        self, toolbox: Toolbox, problem: Problem, settings: Settings, context: IslandContext
    ) -> None:
        """Adapt the toolbox that `register` has filled to an island, which holds only a part of the front."""
        if settings.archive == "survivors":
            update = unless_covered(toolbox.archive.keywords["update"], context.others)
            toolbox.register("archive", toolbox.archive, update=update)
        elif settings.archive != "population":
            toolbox.register("archive", unless_covered(toolbox.archive, context.others))
        if settings.populations == "archive":  # or all would wait for the island whose archive grew most
            most = max(2 * context.share, settings.population // 4, 4)
            toolbox.register("divide", pools.population_and_least_visited, most=most)

    def _stopping_rule(self, settings: Settings) -> Operator:
        if settings.patience is None:
            return stopping.all_identical if settings.replacement == "one-to-one" else stopping.never
        return partial(
            stopping.stagnated,
            generations=settings.patience,
            watches_members=settings.replacement == "one-to-one",
            needs_differences=self.family == DIFFERENTIAL,
        )


class DifferentialEvolution(Algorithm):
    """Every member is a target. A mutant is made from other members, and then crossed with the target."""

    family = DIFFERENTIAL
    generations: int | None = 500

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("vary", variation.mutate_then_mate)
        if settings.mutation in mating.STRATEGIES:
            toolbox.register("pair", mating.by_strategy, strategy=settings.mutation)


class GeneticAlgorithm(Algorithm):
    """Pairs of parents are selected and crossed, and their child is then mutated."""

    family = GENETIC
    generations: int | None = 2500
    locked_parts: Sequence[str] = ("control",)

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        defaults = super().defaults(problem, chosen) | {
            "population": _USUAL_POPULATION,
            "crossover_rate": 0.9,
        }
        return defaults | ({"mutation_rate": 1 / problem.size} if Feature.REAL in problem.features else {})

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("vary", variation.mate_then_mutate)


def large_archive(problem: Problem) -> int:
    """Return a limit on the front that only keeps its memory within some hundred megabytes."""
    cells = _MAX_CELLS // 4 if Feature.REAL in problem.features else _MAX_CELLS
    return min(_MAX_POINTS, cells // problem.size)


SET_OPERATORS = {"mutation": "3.3.9", "repair": "objective-wise", "crossover": "ox"}
"""The thesis's variation operators. On real vectors they fall back to DE/rand/1/bin."""

GENETIC_OPERATORS = {"mutation": "polynomial", "crossover": "sbx", "control": "fixed"}
"""The usual operators on real vectors. On other problems `parts.FALLBACKS` replace them."""
