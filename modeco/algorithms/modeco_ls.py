"""Set-based DE with local search: the default for the built-in combinatorial problems.

With several objectives only the archive breeds. Some mutants descend on a weighted sum, and the least visited
points have their neighbours explored, as in Pareto local search.
"""

from collections.abc import Mapping
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.base import DifferentialEvolution, large_archive
from modeco.algorithms.settings import Settings
from modeco.core.features import Feature
from modeco.core.islands import Surroundings
from modeco.core.problem import Problem
from modeco.operators import annealing_plans, improvement, local_search_plans, pools, stopping, tour_search


class ModecoLocalSearch(DifferentialEvolution):
    name = "modeco-ls"
    summary = "Set-based DE with local search: the best search on built-in problems"
    needs = Feature.SETS | Feature.LOCAL_SEARCH
    parts = {"mutation": "3.3.9", "repair": "random", "crossover": "none", "control": "random"}
    optional_parts = ()
    generations = None
    migration_interval = 2

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        return super().defaults(problem, chosen) | {"population": 16, "max_points": large_archive(problem)}

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("improve", improvement.local_search, problem=problem)
        if len(problem.objective_names) == 1:
            toolbox.register("pair", local_search_plans.whole_population)
        else:
            toolbox.register("divide", pools.archive_only)
            toolbox.register("pair", local_search_plans.along_the_front, population=settings.population)
        if Feature.TOUR in problem.features:
            _register_tour_search(toolbox, problem, settings)
        if is_annealed := Feature.ANNEALING in problem.features:
            _register_annealing(toolbox, problem, settings)
        if settings.patience is not None:
            is_single = len(problem.objective_names) == 1
            toolbox.register("converged", toolbox.converged, watches_members=is_single)
        elif (settings.generations, settings.time_limit, settings.max_evaluations) == (None, None, None):
            toolbox.register("converged", annealing_plans.has_settled if is_annealed else stopping.stalled)

    def register_island(
        self, toolbox: Toolbox, problem: Problem, settings: Settings, surroundings: Surroundings
    ) -> None:
        super().register_island(toolbox, problem, settings, surroundings)
        if len(problem.objective_names) > 1:
            toolbox.register("pair", toolbox.pair, surroundings=surroundings)


def _register_tour_search(toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
    toolbox.register("improve", tour_search.local_search, problem=problem)
    if len(problem.objective_names) == 1:
        toolbox.register("pair", tour_search.whole_population)
    else:
        toolbox.register("pair", tour_search.along_the_front, population=settings.population)


def _register_annealing(toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
    toolbox.register("improve", annealing_plans.annealed, problem=problem)
    if len(problem.objective_names) == 1:
        toolbox.register("pair", annealing_plans.each_member, problem=problem)
    else:
        toolbox.register(
            "pair", annealing_plans.across_the_front, problem=problem, population=settings.population
        )


ALGORITHMS = [ModecoLocalSearch()]
