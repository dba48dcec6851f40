"""The path problem behind the `Problem` interface."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.exact import ExactMethod
from modeco.core.features import Feature
from modeco.core.problem import Alternatives, Sets
from modeco.core.rounding import decimals, round_sums
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems.labels import as_solution, check_elements, items_of, label_tuples, numbered
from modeco.problems.local_search import cached_by_weights
from modeco.problems.path.detours import detours, tree_along
from modeco.problems.path.exact import ExactPaths
from modeco.problems.path.network import (
    ShortestPathTree,
    are_paths,
    network_of,
    path_costs,
    shortest_path,
    weighted_sum_tree,
)
from modeco.problems.path.parameters import DEFAULT_PARAMETERS, DetourParameters
from modeco.problems.path.repair import repair_paths

_MOST_SAMPLED_LINKS = 10_000
_MOST_LISTED_LINKS = 100_000  # A longer list of all links would outweigh the rest of a stored run.
_NADIR_MARGIN = 2  # the factor on the values of the best paths, where no random ones are drawn


class ShortestPath(LocalSearchProblem):
    """A solution is the numbers of a path's edges, in the order of travel and padded with -1."""

    kind = "path"
    features = Feature.SETS | Feature.LOCAL_SEARCH | Feature.EXACT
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
        parameters: DetourParameters = DEFAULT_PARAMETERS,
    ) -> None:
        """Nodes and modes are numbered from 0. The journey's target must be reachable from its source."""
        super().__init__(self.kind, objective_names, int(ends.max()))
        order = np.argsort(ends[:, 0], kind="stable")
        source, target = journey
        self._network = network_of(
            ends[order], modes[order], costs[order], change, source=source, target=target
        )
        self._parameters = parameters
        self._labels = _Reordered(labels, order)
        self._decimals = decimals(np.vstack([costs, change]))

    @cached_property
    def _shortest_path_tree(self) -> Callable[..., ShortestPathTree]:
        states = (self.size + 1) * (self._network.no_mode + 1)
        bytes_per_state = 4 + 8 * len(self.signs)  # an edge and the costs
        return cached_by_weights(partial(weighted_sum_tree, self._network), states * bytes_per_state)

    @cached_property
    def _bounds(self) -> Floats:
        """For each state, the lowest remaining cost to the target on each objective alone."""
        layers = [
            weighted_sum_tree(self._network, axis).costs[:, :, objective]
            for objective, axis in enumerate(np.eye(len(self.signs)))
        ]
        return np.dstack(layers).copy()

    @cached_property
    def _exact(self) -> ExactPaths:
        return ExactPaths(self._network, self._decimals)

    def exact_method(self) -> ExactMethod:
        return self._exact

    def nadir_estimate(self, evaluate: Callable[[Array], Floats]) -> Floats:
        """Use the best paths of a large network, as random ones take longer to find than the whole front."""
        if len(self._network.costs) <= _MOST_SAMPLED_LINKS:
            return super().nadir_estimate(evaluate)
        return _NADIR_MARGIN * self.evaluate(self._exact.first_solutions())

    def canonical(self, rows: Array) -> Array:
        paths = self.checked_rows(rows, "i").astype(np.int32)
        if not are_paths(paths, self._network):
            raise ValueError("an operator returned edges that are not a path from the source to the target")
        return paths

    def elements(self, solutions: Array) -> Sets:
        # Sort as unsigned integers, so that the padding of -1 comes last.
        return Sets(np.sort(solutions.astype(np.uint32)).view(np.int32), (solutions >= 0).sum(axis=1))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        check_elements(sets, len(self._labels))
        return repair_paths(sets.elements, sets.sizes, objectives, at_random, streams, self._network)

    def evaluate(self, solutions: Array) -> Floats:
        return round_sums(path_costs(solutions, self._network), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        sizes = (solutions >= 0).sum(axis=1)
        paths = solutions[:, : sizes.max(initial=0)]
        used, numbers = np.unique(paths, return_inverse=True)  # so that each label is made once
        return label_tuples(numbers, sizes, [self._labels[edge] for edge in used.tolist()])

    def alternatives(self) -> Alternatives:
        return Alternatives(list(self._labels) if len(self._labels) <= _MOST_LISTED_LINKS else ())

    def encoded(self, solution: Any) -> Array:
        edges = self._numbered(solution)[: self.size]
        row = np.full(self.size, -1, np.int32)
        row[: len(edges)] = edges
        return as_solution(self, row, "its links are not a path from the source to the target")

    def _numbered(self, solution: Any) -> list[int]:
        """Follow the links from the source, which spares naming all those of a large network."""
        network = self._network
        labels = items_of(solution)
        node = network.source
        edges = []
        for label in labels:
            choices = range(network.leaving[node], network.leaving[node + 1])
            try:
                (choice,) = numbered([label], [self._labels[edge] for edge in choices])
            except ValueError:
                # Only all the labels can tell an unknown link from one that is out of place.
                return numbered(labels, self._labels)
            edges.append(choices[choice])
            node = network.heads[choices[choice]]
        return edges

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        return shortest_path(self._network, self._shortest_path_tree(*weights.tolist()).edges)

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        tree = self._shortest_path_tree(*weights.tolist())
        return detours(
            path=solution,
            network=self._network,
            completions=(tree, tree_along(solution, self._network, tree)),
            bounds=self._bounds,
            weights=weights,
            ceiling=ceiling,
            unbounded_probability=self._parameters.unbounded_probability,
            front=front,
            budget=budget,
            stream=stream,
        )


class _Reordered(Sequence[str]):
    """A view of labels in another order."""

    def __init__(self, labels: Sequence[str], order: Integers) -> None:
        self._labels = labels
        self._order = order

    def __len__(self) -> int:
        return len(self._order)

    def __iter__(self) -> Iterator[str]:
        labels = list(self._labels)  # Making all at once is quicker than one by one.
        return (labels[index] for index in self._order.tolist())

    def __getitem__(self, index: Any) -> Any:
        return self._labels[self._order[index]]
