"""The defaults for the built-in combinatorial problems: local search, an exact method, or both.

With several objectives only the archive breeds. The problem's planner chooses the trials, and improves them.
"""

from collections.abc import Callable, Mapping
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.base import DifferentialEvolution, large_archive
from modeco.core.features import Feature
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.core.state import IslandContext
from modeco.core.streams import StreamsFor
from modeco.errors import InputError
from modeco.operators import pools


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
        planner = problem.planner()
        has_one_objective = len(problem.objective_names) == 1
        toolbox.register("improve", planner.improve)
        if has_one_objective:
            toolbox.register("pair", _plan_trials, plan=planner.plan_population)
        else:
            toolbox.register("divide", pools.archive_only)
            toolbox.register("pair", _plan_trials, plan=planner.plan_front, population=settings.population)
        if settings.patience is not None:
            toolbox.register("converged", toolbox.converged, watches_members=has_one_objective)
        elif not settings.has_limit:
            toolbox.register("converged", planner.has_converged)

    def register_island(
        self, toolbox: Toolbox, problem: Problem, settings: Settings, island: IslandContext
    ) -> None:
        super().register_island(toolbox, problem, settings, island)
        if len(problem.objective_names) > 1:
            toolbox.register("pair", toolbox.pair, island=island)


class Auto(ModecoLocalSearch):
    """It registers the slots of `modeco-ls`, which searches. `engine.exact` runs the method beside that."""

    name = "auto"
    summary = "The exact method within a limit of work, and modeco-ls beside it: the default where it applies"
    needs = ModecoLocalSearch.needs | Feature.EXACT

    def validate(self, problem: Problem, settings: Settings) -> None:
        if settings.islands:
            raise InputError("an exact method does not run on islands; use modeco-ls")


class Exact(Auto):
    name = "exact"
    summary = "Finds every point of the front and proves it, however long that takes"
    keeps_searching = False

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        defaults = super().defaults(problem, chosen)
        if not problem.exact_method().can_search:
            # The usual limit on the front assumes rows of the problem's size, and these are far shorter.
            defaults["max_points"] = None
        return defaults


def _plan_trials(
    parents: Population,
    generation: int,
    streams_for: StreamsFor,
    *,
    pool: pools.Pool,
    plan: Callable[..., MatingBatch],
    **keywords: Any,
) -> MatingBatch:
    """Plan from the pool's own members. Local search would take the penalised `parents` for real points."""
    return plan(pool.members, generation, streams_for, **keywords)


ALGORITHMS = [Auto(), Exact(), ModecoLocalSearch()]
