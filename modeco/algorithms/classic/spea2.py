"""SPEA2 (Zitzler, Laumanns and Thiele, 2001)."""

from deap.base import Toolbox

from modeco.algorithms.base import GENETIC_OPERATORS, GeneticAlgorithm
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.operators import mating


class Spea2(GeneticAlgorithm):
    name = "spea2"
    summary = "The strength Pareto evolutionary algorithm"
    parts = GENETIC_OPERATORS | {"replacement": "spea2"}

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", mating.strength_tournaments)


ALGORITHMS = [Spea2()]
