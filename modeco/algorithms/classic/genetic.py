"""The genetic algorithms that need only their own choice of parents and of survivors."""

from collections.abc import Mapping
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.base import GENETIC_OPERATORS, GeneticAlgorithm
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.operators import mating


class Nsga2(GeneticAlgorithm):
    """NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

    name = "nsga2"
    summary = "NSGA-II, the elitist non-dominated sorting genetic algorithm"
    parts = GENETIC_OPERATORS | {"replacement": "pareto"}

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", mating.crowded_tournaments)


class Spea2(GeneticAlgorithm):
    """SPEA2 (Zitzler, Laumanns and Thiele, 2001)."""

    name = "spea2"
    summary = "The strength Pareto evolutionary algorithm"
    parts = GENETIC_OPERATORS | {"replacement": "spea2"}

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", mating.strength_tournaments)


class SteadyState(GeneticAlgorithm):
    """The algorithm of Srinivasan and Rachmawati (2006), which replaces by degree of domination."""

    name = "steady-state"
    summary = "Srinivasan and Rachmawati's, with no Pareto ranks"
    parts = GENETIC_OPERATORS | {"replacement": "steady-state"}

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        defaults = super().defaults(problem, chosen)
        if Feature.REAL in problem.features:
            defaults["mutation_rate"] = 0.08  # as published
        return defaults

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", mating.dominance_tournaments)


class Nrsga(GeneticAlgorithm):
    """NRSGA, the non-dominated rank based sorting genetic algorithm."""

    name = "nrsga"
    summary = "The non-dominated rank based sorting genetic algorithm"
    parts = GENETIC_OPERATORS | {"replacement": "nrsga"}

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        defaults = super().defaults(problem, chosen) | {"crossover_rate": 0.8}
        if Feature.REAL in problem.features:
            defaults["mutation_rate"] = 0.01  # as published
        return defaults

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", mating.universal_sampling)


class Paes(GeneticAlgorithm):
    """PAES, the Pareto archived evolution strategy (Knowles and Corne, 2000), as several (1+1) chains."""

    name = "paes"
    summary = "The Pareto archived evolution strategy, in several chains"
    parts = {"mutation": "polynomial", "replacement": "paes", "control": "fixed"}
    locked_parts = ("replacement", "control")
    # It has a tenth of the other genetic algorithms' population, and so gets ten times their generations.
    generations = 25_000
    real_generations = 2500

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        return super().defaults(problem, chosen) | {"population": 10, "crossover_rate": 0.0}

    def uses_crossover_rate(self, chosen: Mapping[str, Any]) -> bool:
        return False

    def min_population(self, problem: Problem, settings: Settings) -> int:
        return 1

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", mating.self_pairing)


ALGORITHMS = [Nsga2(), Spea2(), SteadyState(), Nrsga(), Paes()]
