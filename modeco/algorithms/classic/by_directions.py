"""What MOEA/D and NSGA-III share."""

from collections.abc import Mapping
from typing import Any

from modeco.algorithms.base import GeneticAlgorithm
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.operators.reference_directions import usual_count


class ReferenceDirectionAlgorithm(GeneticAlgorithm):
    """A genetic algorithm with a member for each reference direction."""

    optional_parts = ("archive",)

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        population = usual_count(len(problem.objective_names))
        return super().defaults(problem, chosen) | {"population": population, "crossover_rate": 1.0}

    def min_population(self, problem: Problem, settings: Settings) -> int:
        return 1
