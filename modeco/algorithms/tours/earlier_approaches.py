"""The earlier ways of applying DE to tours, with which the thesis compares its own (section 3.2).

Each is `de` with another mutation and repair. Where an approach has a crossover of its own, these include it.
"""

from functools import partial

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
    def __init__(
        self,
        name: str,
        title: str,
        *,
        mutate: Operator,
        make_tour: Operator | None = None,
        parts: dict[str, str],
        needs: Feature = Feature.TOUR,
    ) -> None:
        """`make_tour` is the repair. Without one, the mutation must give tours."""
        self.name = name
        self.summary = f"An earlier approach: {title}"
        self.parts = parts
        self.needs = needs
        self._mutate = mutate
        self._make_tour = make_tour


class _OnPositions(_EarlierApproach):
    """Works on the positions of cities, so a rotated or reversed tour counts as another solution."""

    def view(self, problem: Problem) -> Problem:
        assert isinstance(problem, TravellingSalesman)
        return problem.as_permutations()

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("mutate", self._mutate)
        toolbox.register("repair", self._make_tour or repair.no_repair)


class _OnEdges(_EarlierApproach):
    """Works on edges, for which its operators need the problem."""

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("mutate", self._mutate, problem=problem)
        if self._make_tour is None:
            toolbox.register("repair", repair.no_repair)
        else:
            toolbox.register("repair", self._make_tour, problem=problem)


def _real_coded(name: str, title: str) -> _OnPositions:
    return _OnPositions(
        name,
        title,
        mutate=partial(real_coded.trial_vectors, coding=name),
        make_tour=partial(real_coded.decoded, coding=name),
        parts=PLAIN_DE,
    )


ALGORITHMS = [
    _OnPositions(
        "permutation-matrix", "Price's permutation matrices", mutate=swaps.permutation_matrix, parts=_WITH_OX
    ),
    _OnEdges(
        "adjacency-matrix", "Price's adjacency matrices", mutate=edge_sets.adjacency_matrix, parts=_WITH_OX
    ),
    _real_coded("rpi", "relative position indexing"),
    _real_coded("fbt", "the forward and backward transformation"),
    _real_coded("sub-range", "sub-range encoding"),
    _real_coded("dsh", "discrete set handling"),
    _OnPositions("dlm", "the differential list of movements", mutate=swaps.list_of_movements, parts=_WITH_OX),
    _OnEdges(
        "maravilha",
        "Maravilha's exact subproblems",
        mutate=partial(set_mutation, formula="3.3.7"),
        make_tour=edge_sets.best_of_union,
        parts=PLAIN_DE,
        needs=Feature.TOUR | Feature.SYMMETRIC,
    ),
    _OnEdges(
        "liu-maeda",
        "Liu and Maeda's edges with possibilities",
        mutate=edge_sets.by_possibility,
        make_tour=repair.objective_wise,
        parts=_WITH_OX,
    ),
    _OnEdges(
        "liu",
        "Liu's edges by city",
        mutate=edge_sets.by_city,
        make_tour=repair.objective_wise,
        parts=PLAIN_DE,
        needs=Feature.TOUR | Feature.SYMMETRIC,
    ),
]
