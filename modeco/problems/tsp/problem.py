"""The travelling salesman problem behind the `Problem` protocol."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from modeco.arrays import Array, Flags, Floats, Integers, Streams
from modeco.problems.protocol import Sets, Source
from modeco.problems.tsp.repair import nearest_nodes, repair_tours
from modeco.problems.tsp.tours import canonical_tours, random_tours, tour_costs, tour_edges


class TravellingSalesman:
    """Find round trips through all cities. `costs[a, b]` holds the costs of going from a to b.

    Edges are directed when any cost depends on the direction.
    """

    def __init__(
        self,
        costs: Floats,
        *,
        name: str,
        objective_names: Sequence[str],
        first_label: int = 1,
        sources: Sequence[Source] = (),
    ) -> None:
        self.costs = np.ascontiguousarray(costs, np.float64)
        self.name = name
        self.objective_names = tuple(objective_names)
        self.sources = tuple(sources)
        self.size = len(costs)
        self.directed = not np.array_equal(costs, costs.swapaxes(0, 1))
        self._first_label = first_label

    def __repr__(self) -> str:
        return f"<TravellingSalesman {self.name}: {self.size} cities, objectives {self.objective_names}>"

    @cached_property
    def _nearest(self) -> Integers:
        return nearest_nodes(self.costs, self.directed)

    def random_solutions(self, streams: Streams) -> Array:
        return random_tours(self.size, self.directed, streams)

    def canonical(self, rows: Array) -> Array:
        rows = np.ascontiguousarray(rows)
        if rows.shape[1:] != (self.size,) or rows.dtype.kind not in "iu":
            raise ValueError(
                f"tours are rows of {self.size} integers, not {rows.dtype} of shape {rows.shape}"
            )
        return canonical_tours(rows, self.directed)

    def elements(self, solutions: Array) -> Sets:
        return Sets(tour_edges(solutions, self.directed), np.full(len(solutions), self.size))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        return repair_tours(*sets, objectives, at_random, streams, self.costs, self._nearest)

    def evaluate(self, solutions: Array) -> Floats:
        return tour_costs(solutions, self.costs)

    def labelled(self, solutions: Array) -> Array:
        return solutions.astype(np.int32) + self._first_label
