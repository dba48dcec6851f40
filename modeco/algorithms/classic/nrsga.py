"""NRSGA, the non-dominated rank based sorting genetic algorithm."""

from collections.abc import Mapping
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.base import GENETIC_OPERATORS, GeneticAlgorithm
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.operators import mating


class Nrsga(GeneticAlgorithm):
    name = "nrsga"
    summary = "The non-dominated rank based sorting genetic algorithm"
    parts = GENETIC_OPERATORS | {"replacement": "nrsga"}

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        published = {"mutation_rate": 0.01} if Feature.REAL in problem.features else {}
        return super().defaults(problem, chosen) | {"crossover_rate": 0.8} | published

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", mating.universal_sampling)


ALGORITHMS = [Nrsga()]
