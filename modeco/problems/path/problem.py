"""The path problem behind the `Problem` interface."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.exact import ExactMethod
from modeco.core.features import Feature
from modeco.core.kernel_helpers import copy, weighted
from modeco.core.problem import Alternatives, Sets
from modeco.core.streams import uniform
from modeco.jit.compiled import kernel
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems import common
from modeco.problems.path.detours import detours, tree_along
from modeco.problems.path.exact import ExactPaths
from modeco.problems.path.network import (
    Network,
    ShortestPathTree,
    are_paths,
    path_costs,
    shortest_path,
    shortest_path_tree,
)

_MOST_SAMPLED_LINKS = 10_000
_MOST_LISTED_LINKS = 100_000  # A longer list of all links would outweigh the rest of a stored run.
_DISCOUNT = 1e-12  # the factor on the lengths of a mutant's edges during repair


class ShortestPath(LocalSearchProblem):
    kind, features = "path", Feature.SETS | Feature.LOCAL_SEARCH | Feature.EXACT
    sample_size = 200

    def __init__(
        self,
        ends: Integers,
        modes: Integers,
        costs: Floats,
        change: Floats,
        journey: tuple[int, int],
        objective_names: Sequence[str],
        labels: Sequence[str],
    ) -> None:
        """Nodes and modes are numbered from 0. The journey's target must be reachable from its source."""
        super().__init__(self.kind, objective_names, int(ends.max()))
        order = np.argsort(ends[:, 0], kind="stable")
        tails, heads = np.ascontiguousarray(ends[order].T, np.int64)
        by_head, nodes = np.argsort(heads, kind="stable"), np.arange(self.size + 2)
        starts = np.searchsorted(tails, nodes), by_head, np.searchsorted(heads[by_head], nodes)
        self._network = Network(
            tails, heads, modes[order], costs[order], change, *starts, *journey, int(modes.max()) + 1
        )
        self._labels = _Reordered(labels, order)
        self._decimals = common.decimals(np.vstack([costs, change]))

    @cached_property
    def _shortest_path_tree(self) -> Callable[..., ShortestPathTree]:
        states = (self.size + 1) * (self._network.no_mode + 1)
        return common.cached_by_weights(
            partial(_shortest_path_tree, self._network), states * (4 + 8 * len(self.signs))
        )

    @cached_property
    def _bounds(self) -> Floats:
        """For each state, the lowest remaining cost to the target on each objective alone."""
        axes = np.eye(len(self.signs))
        return np.dstack(
            [_shortest_path_tree(self._network, axis).costs[:, :, axis.argmax()] for axis in axes]
        ).copy()

    @cached_property
    def _exact(self) -> ExactPaths:
        return ExactPaths(self._network, self._decimals)

    def exact_method(self) -> ExactMethod:
        return self._exact

    def nadir_estimate(self, evaluate: Callable[[Array], Floats]) -> Floats:
        """In a large network, random paths would take longer to find than the whole front."""
        if len(self._network.costs) <= _MOST_SAMPLED_LINKS:
            return super().nadir_estimate(evaluate)
        return 2 * self.evaluate(self._exact.first_solutions())

    def canonical(self, rows: Array) -> Array:
        if not are_paths(paths := self.checked_rows(rows, "i").astype(np.int32), self._network):
            raise ValueError("an operator returned edges that are not a path from the source to the target")
        return paths

    def elements(self, solutions: Array) -> Sets:
        # Sort as unsigned integers, so that the padding of -1 comes last.
        return Sets(np.sort(solutions.astype(np.uint32)).view(np.int32), (solutions >= 0).sum(axis=1))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        common.check_elements(sets, len(self._labels))
        return _repair(*sets, objectives, at_random, streams, self._network)

    def evaluate(self, solutions: Array) -> Floats:
        return common.round_sums(path_costs(solutions, self._network), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        sizes = (solutions >= 0).sum(axis=1)
        paths = solutions[:, : sizes.max(initial=0)]
        used, numbers = np.unique(paths, return_inverse=True)  # so that each label is made once
        return common.label_tuples(numbers, sizes, [self._labels[edge] for edge in used.tolist()])

    def alternatives(self) -> Alternatives:
        return Alternatives(list(self._labels) if len(self._labels) <= _MOST_LISTED_LINKS else ())

    def encoded(self, solution: Any) -> Array:
        edges = np.array([*self._numbered(solution), *[-1] * self.size], np.int32)
        return common.as_solution(
            self, edges[: self.size], "its links are not a path from the source to the target"
        )

    def _numbered(self, solution: Any) -> list[int]:
        """Follow the links from the source, which spares naming all those of a large network."""
        leaving, node, edges = self._network.leaving, self._network.source, list[int]()
        labels = common.items_of(solution)
        try:
            for label in labels:
                choices = range(leaving[node], leaving[node + 1])
                edges.append(choices[common.numbered([label], [self._labels[edge] for edge in choices])[0]])
                node = self._network.heads[edges[-1]]
        except ValueError:
            return common.numbered(labels, self._labels)
        return edges

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        return shortest_path(self._network, self._shortest_path_tree(*weights.tolist()).edges)

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        tree = self._shortest_path_tree(*weights.tolist())
        completions = tree, tree_along(solution, self._network, tree)
        return detours(
            solution, self._network, completions, self._bounds, weights, ceiling, front, budget, stream
        )


class _Reordered(Sequence[str]):
    """A view of labels in another order."""

    def __init__(self, labels: Sequence[str], order: Integers) -> None:
        self._labels, self._order = labels, order

    def __len__(self) -> int:
        return len(self._order)

    def __iter__(self) -> Iterator[str]:
        return map(list(self._labels).__getitem__, self._order.tolist())

    def __getitem__(self, place: Any) -> Any:
        return self._labels[self._order[place]]


def _shortest_path_tree(network: Network, weights: Floats) -> ShortestPathTree:
    """Return the shortest-path tree for a weighted sum of the objectives."""
    change = np.full(len(network.costs), (network.change * weights).sum())
    return shortest_path_tree(network, weighted(network.costs, weights), change)


@kernel
def _repair(
    elements: Integers,
    sizes: Integers,
    objectives: Integers,
    at_random: Flags,
    streams: Streams,
    network: Network,
) -> Integers:
    """Return the shortest path when the mutant's edges cost almost nothing.

    The other edges have their costs on the chosen objective, or random lengths in random repair.
    """
    paths = np.empty((len(elements), len(network.leaving) - 2), np.int32)
    lengths, change_lengths = np.empty(len(network.costs)), np.empty(len(network.costs))
    for row in range(len(elements)):
        costs = network.costs[:, objectives[row]]
        typical = costs.mean() + (costs.max() == 0)
        for edge in range(len(lengths)):
            noise = uniform(streams[row : row + 1]) ** 2 if at_random[row] else 0.0
            lengths[edge] = typical * (noise + 1e-6) + costs[edge] * (not at_random[row])
            change_lengths[edge] = network.change[objectives[row]] * (not at_random[row])
        for edge in elements[row, : sizes[row]]:
            lengths[edge], change_lengths[edge] = _DISCOUNT * costs[edge], _DISCOUNT * change_lengths[edge]
        copy(shortest_path(network, shortest_path_tree(network, lengths, change_lengths).edges), paths[row])
    return paths
