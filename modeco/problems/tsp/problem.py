"""The travelling salesman problem behind the `Problem` interface."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.exact import ExactMethod
from modeco.core.features import Feature
from modeco.core.planner import Planner
from modeco.core.problem import Alternatives, Sets
from modeco.core.rounding import decimals, round_sums
from modeco.core.streams import uniform_rows
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems.labels import ordered
from modeco.problems.local_search import cached_by_weights
from modeco.problems.tsp.exact import ExactTours, has_exact_method
from modeco.problems.tsp.forbidden import penalise
from modeco.problems.tsp.ranked_edges import rankings
from modeco.problems.tsp.repair import nearest_nodes, repair_tours
from modeco.problems.tsp.search.assembly import assemble_edges
from modeco.problems.tsp.search.candidates import CandidateGraph, candidate_graph
from modeco.problems.tsp.search.combinations import distant_neighbours
from modeco.problems.tsp.search.descent import descend
from modeco.problems.tsp.search.neighbours import uncovered_neighbours
from modeco.problems.tsp.search.parameters import DEFAULT_PARAMETERS, TourSearchParameters
from modeco.problems.tsp.search.planner import TourPlanner
from modeco.problems.tsp.subgraphs import walked_tours
from modeco.problems.tsp.tours import CITY, canonical_tours, random_tours, tour_costs, tour_edges


class TravellingSalesman(LocalSearchProblem):
    """Find round trips through all cities. `costs[a, b]` holds the costs of going from a to b.

    Edges are directed when any cost depends on the direction. An infinite cost forbids the link.
    """

    kind = "tsp"
    features = Feature.SETS | Feature.PERMUTATION | Feature.TOUR | Feature.LOCAL_SEARCH

    def __init__(
        self,
        costs: Floats,
        *,
        name: str,
        objective_names: Sequence[str],
        first_label: int = 1,
        search_parameters: TourSearchParameters = DEFAULT_PARAMETERS,
    ) -> None:
        super().__init__(name, objective_names, len(costs))
        self.costs = np.ascontiguousarray(costs, np.float64)
        self._decimals = decimals(self.costs)
        if has_exact_method(self.costs):
            self.features |= Feature.EXACT
            self._is_forbidden = self.costs.max(axis=2) == np.inf
        self._feasible_costs = penalise(self.costs)
        self.directed = not np.array_equal(self.costs, self.costs.swapaxes(0, 1))
        if not self.directed:
            self.features |= Feature.SYMMETRIC
        self._first_label = first_label
        self.search_parameters = search_parameters

    @cached_property
    def _cached_graph(self) -> Callable[..., CandidateGraph]:
        parameters = self.search_parameters.candidates
        build = partial(candidate_graph, self.costs, directed=self.directed, parameters=parameters)
        return cached_by_weights(build, size_in_bytes=0)

    def _candidate_graph(self, weights: Floats) -> CandidateGraph:
        return self._cached_graph(*weights.tolist())

    @property
    def _labels(self) -> Sequence[object]:
        """What the input calls each city."""
        return self.places or range(self._first_label, self._first_label + self.input_size)

    @cached_property
    def nearest(self) -> Integers:
        """The neighbour lists for greedy repair, by objective and node."""
        return nearest_nodes(self.costs, self.directed)

    @cached_property
    def _rankings(self) -> tuple[Integers, Integers]:
        return rankings(self.costs, self.directed)

    def exact_method(self) -> ExactMethod:
        return ExactTours(
            self.costs,
            decimals=self._decimals,
            directed=self.directed,
            is_forbidden=self._is_forbidden,
            is_required=np.zeros_like(self._is_forbidden),
        )

    def random_solutions(self, streams: Streams) -> Array:
        return random_tours(self.size, self.directed, streams)

    def canonical(self, rows: Array) -> Array:
        return canonical_tours(self.checked_rows(rows, "iu"), self.directed)

    def elements(self, solutions: Array) -> Sets:
        return Sets(tour_edges(solutions, self.directed), np.full(len(solutions), self.size))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        if at_random.all():  # Random repair reads only the number of nodes, which saves sorting all edges.
            nodes = 2 * self.size if self.directed else self.size
            nearest: Integers = np.empty((0, nodes, 0), CITY)
        else:
            nearest = self.nearest
        ranks, ranked_edges = self._rankings
        return repair_tours(
            sets.elements,
            sets.sizes,
            objectives,
            at_random,
            streams,
            self.costs,
            nearest,
            ranks,
            ranked_edges,
        )

    def walk(self, sets: Sets, fallbacks: Array, streams: Streams) -> Array:
        """Look for a tour within each set, or else keep its fallback (thesis, Algorithm 3.6)."""
        return self.canonical(walked_tours(sets.elements, sets.sizes, fallbacks, streams))

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        graph = self._candidate_graph(weights)
        return descend(solution, graph, budget, stream, self.search_parameters.descent)

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        graph = self._candidate_graph(weights)
        return uncovered_neighbours(
            solution, graph, ceiling, front, budget, stream, self.search_parameters.walk
        )

    def assemble_edges(self, solution: Array, partners: Array, weights: Floats, stream: Streams) -> Array:
        """Return the tour with what it gains from the edges of its partners, on the weighted sum."""
        return assemble_edges(solution, partners, self._candidate_graph(weights), stream)

    def distant_neighbours(
        self,
        solution: Array,
        partners: Array,
        weights: Floats,
        ceiling: float,
        front: Floats,
        budget: int,
        stream: Streams,
    ) -> Array:
        """Do as `neighbours` does, with long moves and with the edges of its partners."""
        graph = self._candidate_graph(weights)
        return distant_neighbours(
            solution, partners, graph, ceiling, front, budget, stream, self.search_parameters
        )

    def penalised_values(self, solutions: Array) -> Floats:
        """Return the costs as the kernels see them: an infeasible tour's hold penalties, and are no codes."""
        return round_sums(tour_costs(solutions, self.costs), self._decimals)

    def evaluate(self, solutions: Array) -> Floats:
        values = self.penalised_values(solutions)
        if self._feasible_costs is not None:
            self._feasible_costs.mark_infeasible(values)
        return values

    def planner(self) -> Planner:
        return TourPlanner(self)

    def nadir_estimate(self, evaluate: Callable[[Array], Floats]) -> Floats:
        """Return values to put the reference point beyond.

        With forbidden links, use the bound on feasible tours, because random tours would be infeasible.
        """
        if self._feasible_costs is None:
            return evaluate(self.sample())
        return self._feasible_costs.upper_bound[np.newaxis]

    def labelled(self, solutions: Array) -> Array:
        if self.places:
            return np.array(self.places, object)[solutions]
        return np.add(solutions, self._first_label, dtype=np.int32)

    def alternatives(self) -> Alternatives:
        return Alternatives(is_directed=self.directed)

    def encoded(self, solution: Any) -> Array:
        tour = ordered(solution, self._labels)
        return self.canonical(np.array([tour]))[0]

    def as_permutations(self) -> "TravellingSalesman":
        return Permutations(self)


class Permutations(TravellingSalesman):
    """The same problem as the earlier approaches see it: a rotated or reversed tour is another solution."""

    def __init__(self, problem: TravellingSalesman) -> None:
        vars(self).update(vars(problem))

    def random_solutions(self, streams: Streams) -> Array:
        return uniform_rows(streams, self.size).argsort(axis=1).astype(CITY)

    def canonical(self, rows: Array) -> Array:
        super().canonical(rows)  # raises ValueError if a row is not a tour
        return np.ascontiguousarray(rows, CITY)
