"""The travelling salesman problem behind the `Problem` protocol."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np

from modeco.arrays import Array, Flags, Floats, Integers, Streams
from modeco.problems.protocol import Sets, Source
from modeco.problems.tsp.local.descent import descend
from modeco.problems.tsp.local.neighbours import uncovered_neighbours
from modeco.problems.tsp.local.prices import Prices, priced
from modeco.problems.tsp.repair import nearest_nodes, repair_tours
from modeco.problems.tsp.tours import CITY, canonical_tours, random_tours, tour_costs, tour_edges
from modeco.streams import uniform_rows

_REMEMBERED_WEIGHTS = 512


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
        maps: Mapping[str, Floats] | None = None,
    ) -> None:
        self.costs = np.ascontiguousarray(costs, np.float64)
        self.name = name
        self.objective_names = tuple(objective_names)
        self.sources = tuple(sources)
        self.maps: Mapping[str, Floats] = maps or {}
        self.size = len(costs)
        self.directed = not np.array_equal(costs, costs.swapaxes(0, 1))
        self._first_label = first_label

    def __repr__(self) -> str:
        return f"<TravellingSalesman {self.name}: {self.size} cities, objectives {self.objective_names}>"

    def __getstate__(self) -> dict[str, object]:
        """Leave the caches behind: a worker fills its own."""
        return {name: value for name, value in vars(self).items() if name not in ("_nearest", "_prices")}

    @cached_property
    def _prices(self) -> Callable[..., Prices]:
        costs, directed = self.costs, self.directed
        return lru_cache(_REMEMBERED_WEIGHTS)(lambda *weights: priced(costs, np.array(weights), directed))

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
        # Random repair reads only the number of nodes, which saves sorting all edges.
        nodes = self.size * (2 if self.directed else 1)
        nearest = np.empty((0, nodes, 0), CITY) if at_random.all() else self._nearest
        return repair_tours(*sets, objectives, at_random, streams, self.costs, nearest)

    def descend(self, solution: Array, weights: Floats, effort: int, stream: Streams) -> Array:
        return descend(solution, self._prices(*weights.tolist()), effort, stream)

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, effort: int, stream: Streams
    ) -> Array:
        prices = self._prices(*weights.tolist())
        return uncovered_neighbours(solution, prices, ceiling, front, effort, stream)

    def evaluate(self, solutions: Array) -> Floats:
        return tour_costs(solutions, self.costs)

    def labelled(self, solutions: Array) -> Array:
        return np.add(solutions, self._first_label, dtype=np.int32)


class Permutations(TravellingSalesman):
    """The same problem as the earlier approaches see it: a rotated or reversed tour is another solution."""

    def __init__(self, problem: TravellingSalesman) -> None:
        vars(self).update(vars(problem))

    def random_solutions(self, streams: Streams) -> Array:
        return uniform_rows(streams, self.size).argsort(axis=1).astype(CITY)

    def canonical(self, rows: Array) -> Array:
        super().canonical(rows)  # which refuses what is no tour
        return np.ascontiguousarray(rows, CITY)
