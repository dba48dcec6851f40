"""The earlier ways of applying DE to tours, with which the thesis compares its own (section 3.2).

Each is `de` with another mutation and repair. Where an approach has a crossover of its own, these include it.
"""

from functools import partial
from typing import cast

from deap.base import Toolbox

from modeco.algorithms.de import PLAIN_DE, SingleObjectiveDE
from modeco.algorithms.operator_registry import Operator
from modeco.algorithms.tours import edge_sets, real_coded, swaps
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.operators import repair
from modeco.operators.mutation import set_mutation
from modeco.problems.tsp.problem import TravellingSalesman

_WITH_OX = {"crossover": "ox", **PLAIN_DE}


class _EarlierApproach(SingleObjectiveDE):
    def __init__(self, name: str, title: str, parts: dict[str, str], needs: Feature = Feature.NONE) -> None:
        self.name, self.summary = name, f"An earlier approach: {title}"
        self.parts, self.needs = parts, Feature.TOUR | needs


class _OnPositions(_EarlierApproach):
    """Works on the positions of cities, so a rotated or reversed tour counts as another solution."""

    def __init__(
        self, name: str, title: str, mutate: Operator, make_tour: Operator, parts: dict[str, str]
    ) -> None:
        super().__init__(name, title, parts)
        self._mutate, self._repair = mutate, make_tour

    def view(self, problem: Problem) -> Problem:
        return cast(TravellingSalesman, problem).as_permutations()

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("mutate", self._mutate)
        toolbox.register("repair", self._repair)


class _OnEdges(_EarlierApproach):
    """Works on edges. Without a repair, its mutation must give tours."""

    def __init__(
        self,
        name: str,
        title: str,
        mutate: Operator,
        make_tour: Operator | None,
        parts: dict[str, str],
        needs: Feature = Feature.NONE,
    ) -> None:
        super().__init__(name, title, parts, needs)
        self._mutate, self._repair = mutate, make_tour

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("mutate", self._mutate, problem=problem)
        toolbox.register(
            "repair", partial(self._repair, problem=problem) if self._repair else repair.no_repair
        )


def _real_coded(name: str, title: str) -> _OnPositions:
    mutate, decode = partial(real_coded.trial_vectors, coding=name), partial(real_coded.decoded, coding=name)
    return _OnPositions(name, title, mutate, decode, PLAIN_DE)


ALGORITHMS = [
    _OnPositions(
        "permutation-matrix",
        "Price's permutation matrices",
        swaps.permutation_matrix,
        repair.no_repair,
        _WITH_OX,
    ),
    _OnEdges("adjacency-matrix", "Price's adjacency matrices", edge_sets.adjacency_matrix, None, _WITH_OX),
    _real_coded("rpi", "relative position indexing"),
    _real_coded("fbt", "the forward and backward transformation"),
    _real_coded("sub-range", "sub-range encoding"),
    _real_coded("dsh", "discrete set handling"),
    _OnPositions(
        "dlm", "the differential list of movements", swaps.list_of_movements, repair.no_repair, _WITH_OX
    ),
    _OnEdges(
        "maravilha",
        "Maravilha's exact subproblems",
        partial(set_mutation, formula="3.3.7"),
        edge_sets.best_of_union,
        PLAIN_DE,
        Feature.SYMMETRIC,
    ),
    _OnEdges(
        "liu-maeda",
        "Liu and Maeda's edges with possibilities",
        edge_sets.by_possibility,
        repair.objective_wise,
        _WITH_OX,
    ),
    _OnEdges(
        "liu", "Liu's edges by city", edge_sets.by_city, repair.objective_wise, PLAIN_DE, Feature.SYMMETRIC
    ),
]
