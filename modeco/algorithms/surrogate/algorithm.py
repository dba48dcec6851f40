"""Surrogate-assisted search: the default for user-defined sets, permutations and choices.

It is Pareto local search and simulated annealing, with the set mutation among the moves. Linear models,
learnt from the evaluations so far, stand in for the costs that the thesis's repair is told. They also rate
many candidates for each one that is evaluated.
"""

from collections.abc import Mapping
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.base import Algorithm, large_archive
from modeco.algorithms.surrogate import annealing, planning, screening
from modeco.algorithms.surrogate.learning import Learner
from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings


class ModecoSurrogate(Algorithm):
    name = "modeco-surrogate"
    summary = "Local search that learns the costs: the default for user-defined problems"
    family = "local search"
    needs = Feature.MOVES
    parts = {"control": "random"}
    locked_parts = ("control",)
    optional_parts = ()
    generations = 300
    real_generations = 300
    probes_costs = False
    tuning = SurrogateParameters()
    """A subclass or a test may put others here. A run does not record them."""

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        """Fit the window and the population to each other. The latter is the most trials in a generation."""
        tuning = self.tuning
        window = chosen.get("window")
        if not window:
            wanted_population = chosen.get("population", tuning.window)
            window = min(tuning.window, tuning.generations_in_flight * wanted_population)
        least_population = min(window, tuning.small_population)
        population = max(window // tuning.generations_in_flight, least_population)
        return {"window": window, "population": population, "max_points": large_archive(problem)}

    def min_population(self, problem: Problem, settings: Settings) -> int:
        return 1

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        assert isinstance(problem, BlackBox), "only a black box has Feature.MOVES"
        super().register(toolbox, problem, settings)
        toolbox.register("populate", toolbox.populate, size=self.tuning.trajectories)
        toolbox.register("divide", planning.trajectories_and_archive)
        toolbox.register("mutate", screening.apply_moves, problem=problem)
        toolbox.register("repair", screening.repair_candidates, problem=problem, tuning=self.tuning)
        toolbox.register("select", annealing.advance_trajectories, tuning=self.tuning)
        learner = Learner(problem, settings.seed, self.tuning)
        register_learner(toolbox, problem, settings.population, learner)


def register_learner(toolbox: Toolbox, problem: BlackBox, population: int, learner: Learner) -> None:
    """Fill the three slots that share what is learnt."""
    toolbox.register("pair", planning.plan_trials, learner=learner, population=population)
    toolbox.register("vary", screening.Screener(problem, learner).make_trials)
    toolbox.register("learn", learner.learn)


ALGORITHMS = [ModecoSurrogate()]
