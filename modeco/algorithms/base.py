"""What all algorithms share. Subclass `DifferentialEvolution` or `GeneticAlgorithm` to add one."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.operator_registry import (
    Operator,
    build_operator,
    chosen_parts,
    fixed_parameters,
    sub_population_count,
)
from modeco.core import limits
from modeco.core.features import Feature
from modeco.core.options import Option
from modeco.core.problem import Problem
from modeco.core.settings import DIFFERENTIAL, GENETIC, Settings
from modeco.core.state import IslandContext
from modeco.operators import mating, pools, repair, stopping, variation
from modeco.operators.donors import distinct_donors
from modeco.operators.initial import random_population
from modeco.operators.survival.archive import unless_covered

SET_OPERATORS = {"mutation": "3.3.9", "repair": "objective-wise", "crossover": "ox"}
"""The thesis's variation operators. On real vectors they fall back to DE/rand/1/bin."""
GENETIC_OPERATORS = {"mutation": "polynomial", "crossover": "sbx", "control": "fixed"}
"""The usual operators on real vectors. On other problems the registry's `FALLBACKS` replace them."""

_USUAL_POPULATION = 100
_LEAST_POPULATION = 12
_MEMBERS_PER_ELEMENT = 5  # as in the thesis
_USUAL_HORIZON = 500  # generations
_USUAL_DONORS = 3
_MAX_POINTS = 100_000
_MAX_CELLS = 100_000_000  # of a large archive


class Algorithm:
    """A set of defaults, and of operators that are registered in a DEAP toolbox.

    Subclass `GeneticAlgorithm` or `DifferentialEvolution`, which fill every slot. The arguments of the
    constructor are the algorithm's parameters. Each must be kept in an attribute of its own name, as a
    dataclass does, so that a run can record it.

    Attributes
    ----------
    name : str
        What runs record, and for a plug-in the value of ``--algorithm``. By default it is the class's name.
    summary : str
        One line for ``modeco list``.
    options : mapping of str to what `option` returns
        Help and limits for any of the parameters.
    needs : Feature
        What a problem must offer. By default it is nothing.
    """

    name: str
    summary = ""
    options: Mapping[str, Option] = {}
    needs = Feature.NONE

    # The other attributes, and the methods without a full docstring, are not public.
    family = ""
    parts: Mapping[str, str] = {"control": "fixed"}
    """The default choice for each part, from `PARTS`. Users cannot choose a part that is left out."""
    locked_parts: Sequence[str] = ()
    """The parts of which users cannot change the choice."""
    optional_parts: Sequence[str] = ("pruning", "archive")
    """The parts that users may choose although `parts` leaves them out."""
    generations: int | None = 500
    """The default limit on a combinatorial problem."""
    real_generations: int = 250
    """The default limit on real vectors."""
    probes_costs = True
    """Whether it repairs sets greedily, for which a user-defined problem's costs must first be estimated."""
    keeps_searching = True
    """Of one that needs `Feature.EXACT`: whether it searches beside the exact method, and after it."""
    migration_interval = 25
    """The default number of generations between the exchanges of islands."""

    def __init_subclass__(cls) -> None:
        """A subclass does not inherit its name, so that its runs never pass for its parent's."""
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        """Return the algorithm's own defaults for the options of `modeco.solve`.

        Parameters
        ----------
        problem : Problem
            The problem to be solved.
        chosen : mapping
            The options that the user gave, with ``seed``, ``generations`` and the choices of operators.

        Returns
        -------
        dict
            Values by option, such as ``population``. Add to what the base class returns.
        """
        parts = chosen_parts(chosen)
        defaults = {
            "population": _thesis_population(problem),
            "horizon": chosen["generations"] or self.default_generations(problem) or _USUAL_HORIZON,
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

    def validate(self, problem: Problem, settings: Settings) -> None:
        """Refuse a problem or settings that the algorithm cannot work with, before the run begins.

        Parameters
        ----------
        problem : Problem
            The problem to be solved.
        settings : Settings
            The options of the run, with their defaults.

        Raises
        ------
        InputError
            With the cause, in one line.
        """

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        """Fill the toolbox's slots. Call the base class first, and then register what differs.

        Parameters
        ----------
        toolbox : deap.base.Toolbox
            An empty toolbox.
        problem : Problem
            The problem to be solved.
        settings : Settings
            The options of the run, with their defaults.
        """
        self._register_mating(toolbox, problem, settings)
        self._register_breeding(toolbox, problem, settings)
        has_one_objective = len(problem.objective_names) == 1
        replacement = "one-to-one" if has_one_objective and self.family == DIFFERENTIAL else "pareto"
        toolbox.register("select", build_operator("replacement", problem, settings, otherwise=replacement))
        toolbox.register("archive", build_operator("archive", problem, settings, otherwise="all"))
        toolbox.register("converged", self._stopping_rule(settings))

    def register_island(
        self, toolbox: Toolbox, problem: Problem, settings: Settings, island: IslandContext
    ) -> None:
        """Adapt the toolbox that `register` has filled to an island, which holds only a part of the front."""
        if settings.archive == "survivors":
            update = unless_covered(toolbox.archive.keywords["update"], island.others)
            toolbox.register("archive", toolbox.archive, update=update)
        elif settings.archive != "population":
            toolbox.register("archive", unless_covered(toolbox.archive, island.others))
        if settings.populations == "archive":  # or all would wait for the island whose archive grew most
            most = max(2 * island.share, settings.population // 4, 1 + _USUAL_DONORS)
            toolbox.register("divide", pools.population_and_least_visited, most=most)

    def default_generations(self, problem: Problem) -> int | None:
        return self.real_generations if Feature.REAL in problem.features else self.generations

    def uses_crossover_rate(self, chosen: Mapping[str, Any]) -> bool:
        return chosen.get("crossover") != "none"

    def min_population(self, problem: Problem, settings: Settings) -> int:
        mutation = chosen_parts(vars(settings)).get("mutation")
        donors = mutation.donors if mutation else _USUAL_DONORS
        return sub_population_count(problem, settings) * (1 + donors)

    def merge_generation(self, settings: Settings) -> int:
        """Return when sub-populations merge. A time limit has no say, so that a seed fixes the result."""
        planned = self.generations if settings.generations is None else settings.generations
        if settings.delta is None or planned is None:
            return 0
        return round(settings.delta * planned)

    def view(self, problem: Problem) -> Problem:
        """Return the problem in the encoding that this algorithm works on."""
        return problem

    def _register_mating(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        control = build_operator("control", problem, settings)
        first_parameters = fixed_parameters(settings)
        if control.first_rates is not None:
            first_parameters["crossover_rate"] = control.first_rates
        size = settings.population
        toolbox.register("populate", random_population, problem=problem, size=size, **first_parameters)
        toolbox.register("divide", build_operator("populations", problem, settings, otherwise="one"))
        if settings.delta is not None:
            toolbox.register("divide", toolbox.divide, merge_generation=self.merge_generation(settings))
        toolbox.register("pair", distinct_donors)
        toolbox.register("adapt", control.adapt)
        toolbox.register("learn", control.learn)

    def _register_breeding(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        if settings.mutation:
            toolbox.register("mutate", build_operator("mutation", problem, settings))
        if settings.repair:
            toolbox.register("repair", build_operator("repair", problem, settings))
        else:
            toolbox.register("repair", repair.at_random_if_sets, problem=problem)
        toolbox.register("mate", build_operator("crossover", problem, settings, otherwise="none"))
        toolbox.register("evaluate", problem.evaluate)
        toolbox.register("improve", variation.unimproved)

    def _stopping_rule(self, settings: Settings) -> Operator:
        is_one_to_one = settings.replacement == "one-to-one"
        if settings.patience is None:
            return stopping.all_identical if is_one_to_one else stopping.never
        return partial(
            stopping.stagnated,
            generations=settings.patience,
            watches_members=is_one_to_one,
            needs_differences=self.family == DIFFERENTIAL,
        )


class DifferentialEvolution(Algorithm):
    """An `Algorithm` in which every member is a target, and is crossed with a mutant of three others.

    By default it has the thesis's set mutation and repair, or DE/rand/1/bin on real vectors. Survivors are
    chosen by non-dominated sorting and crowding, or for one objective by a trial's contest with its target.
    """

    family = DIFFERENTIAL
    parts: Mapping[str, str] = SET_OPERATORS | {"control": "fixed"}

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("vary", variation.mutate_then_mate)
        if settings.mutation in mating.STRATEGIES:
            toolbox.register("pair", mating.by_strategy, strategy=settings.mutation)


class GeneticAlgorithm(Algorithm):
    """An `Algorithm` in which two parents are crossed, and their child is then mutated.

    By default each member is paired with a random other, and the operators suit the problem, as those of
    ``nsga2`` do. Survivors are chosen by non-dominated sorting and crowding.
    """

    family = GENETIC
    parts: Mapping[str, str] = GENETIC_OPERATORS
    locked_parts: Sequence[str] = ("control",)
    generations: int | None = 2500

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        defaults = super().defaults(problem, chosen)
        defaults |= {"population": _USUAL_POPULATION, "crossover_rate": 0.9}
        if Feature.REAL in problem.features:
            defaults["mutation_rate"] = 1 / problem.size
        return defaults

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("vary", variation.mate_then_mutate)


def large_archive(problem: Problem) -> int:
    """Return a limit on the front that only keeps its memory within some hundred megabytes."""
    cells = _MAX_CELLS // 4 if Feature.REAL in problem.features else _MAX_CELLS
    return min(_MAX_POINTS, cells // problem.size)


def _thesis_population(problem: Problem) -> int:
    most = limits.MAX_POPULATION_CELLS // problem.size if problem.is_compiled else _USUAL_POPULATION
    return max(min(_MEMBERS_PER_ELEMENT * problem.size, most), _LEAST_POPULATION)
