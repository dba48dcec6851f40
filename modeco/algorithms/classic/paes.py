"""PAES, the Pareto archived evolution strategy (Knowles and Corne, 2000), as several (1+1) chains."""

from collections.abc import Mapping
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.base import GeneticAlgorithm
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.operators import mating


class Paes(GeneticAlgorithm):
    name = "paes"
    summary = "The Pareto archived evolution strategy, in several chains"
    parts = {"mutation": "polynomial", "replacement": "paes", "control": "fixed"}
    locked_parts = ("replacement", "control")
    # It has a tenth of the other genetic algorithms' population, and so gets ten times their generations.
    generations, real_generations = 25_000, 2500

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        return super().defaults(problem, chosen) | {"population": 10, "crossover_rate": 0.0}

    def uses_crossover_rate(self, chosen: Mapping[str, Any]) -> bool:
        return False

    def min_population(self, problem: Problem, settings: Settings) -> int:
        return 1

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", mating.self_pairing)


ALGORITHMS = [Paes()]
