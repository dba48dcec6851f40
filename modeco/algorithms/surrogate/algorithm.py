"""Surrogate-assisted search: the default for user-defined sets, permutations and choices.

It is Pareto local search and simulated annealing, with the set mutation among the moves. Linear models,
learnt from the evaluations so far, stand in for the costs that the thesis's repair is told. They also rate
many candidates for each one that is evaluated.
"""

from collections.abc import Mapping
from typing import Any, cast

from deap.base import Toolbox

from modeco.algorithms.base import Algorithm, large_archive
from modeco.algorithms.surrogate import annealing, planning, screening
from modeco.algorithms.surrogate.learning import Learner
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings

_WINDOW, _GENERATIONS_IN_FLIGHT = 384, 4
_SMALL_POPULATION = 16  # Below it, fewer generations are in flight rather than smaller ones.


class ModecoSurrogate(Algorithm):
    name = "modeco-surrogate"
    summary = "Local search that learns the costs: the default for user-defined problems"
    family = "local search"
    needs = Feature.MOVES
    parts = {"control": "random"}
    locked_parts = ("control",)
    optional_parts = ()
    generations = real_generations = 300
    probes_costs = False

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        """The population size is the most trials in a generation."""
        window = chosen.get("window") or min(
            _WINDOW, _GENERATIONS_IN_FLIGHT * chosen.get("population", _WINDOW)
        )
        population = max(window // _GENERATIONS_IN_FLIGHT, min(window, _SMALL_POPULATION))
        return {"window": window, "population": population, "max_points": large_archive(problem)}

    def min_population(self, problem: Problem, settings: Settings) -> int:
        return 1

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("populate", toolbox.populate, size=annealing.TRAJECTORIES)
        toolbox.register("divide", planning.trajectories_and_archive)
        toolbox.register("mutate", screening.local_moves, problem=problem)
        toolbox.register("repair", screening.learnt_repair, problem=problem)
        toolbox.register("select", annealing.annealed)
        register_learner(
            toolbox, problem, settings.population, Learner(cast(BlackBox, problem), settings.seed)
        )


def register_learner(toolbox: Toolbox, problem: Problem, population: int, learner: Learner) -> None:
    """Fill the three slots that share what is learnt."""
    toolbox.register(
        "pair",
        planning.planned_batch,
        move_odds=learner.move_odds,
        annealing_share=learner.annealing_share,
        new_share=learner.new_share,
        most=population,
    )
    toolbox.register("vary", screening.Screening(cast(BlackBox, problem), learner).__call__)
    toolbox.register("learn", learner.__call__)


ALGORITHMS = [ModecoSurrogate()]
