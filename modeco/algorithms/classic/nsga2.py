"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

from deap.base import Toolbox

from modeco.algorithms.base import GENETIC_OPERATORS, GeneticAlgorithm
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.operators import mating


class Nsga2(GeneticAlgorithm):
    name = "nsga2"
    summary = "NSGA-II, the elitist non-dominated sorting genetic algorithm"
    parts = GENETIC_OPERATORS | {"replacement": "pareto"}

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", mating.crowded_tournaments)


ALGORITHMS = [Nsga2()]
