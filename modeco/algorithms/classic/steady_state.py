"""The steady-state algorithm of Srinivasan and Rachmawati (2006), which replaces by degree of domination."""

from collections.abc import Mapping
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.base import GENETIC_OPERATORS, GeneticAlgorithm
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.operators import mating


class SteadyState(GeneticAlgorithm):
    name = "steady-state"
    summary = "Srinivasan and Rachmawati's, with no Pareto ranks"
    parts = GENETIC_OPERATORS | {"replacement": "steady-state"}

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        published = {"mutation_rate": 0.08} if Feature.REAL in problem.features else {}
        return super().defaults(problem, chosen) | published

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", mating.dominance_tournaments)


ALGORITHMS = [SteadyState()]
