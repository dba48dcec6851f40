"""The path problem behind the `Problem` interface."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from modeco.arrays import Array, Flags, Floats, Integers, Streams
from modeco.compiled import kernel
from modeco.problems import common
from modeco.problems.common import copy
from modeco.problems.path.detours import detours, signposts_along
from modeco.problems.path.network import Network, Signposts, are_paths, cheapest, path_costs, signposts
from modeco.problems.protocol import Problem, Sets
from modeco.streams import uniform

_DISCOUNT = 1e-12  # on a mutant's own edges


class ShortestPath(Problem):
    kind, encoding = "path", "edges"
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
        self._labels = [labels[edge] for edge in order]
        self._decimals = common.decimals(np.vstack([costs, change]))

    @cached_property
    def _signposts(self) -> Callable[..., Signposts]:
        states = (self.size + 1) * (self._network.no_mode + 1)
        return common.remembering(partial(_signposts, self._network), states * (4 + 8 * len(self.signs)))

    @cached_property
    def _bounds(self) -> Floats:
        axes = np.eye(len(self.signs))
        return np.dstack([_signposts(self._network, axis).costs[:, :, axis.argmax()] for axis in axes]).copy()

    def random_solutions(self, streams: Streams) -> Array:
        return self._from_nothing(streams)

    def canonical(self, rows: Array) -> Array:
        if not are_paths(paths := self._checked(rows, "i").astype(np.int32), self._network):
            raise ValueError("an operator returned edges that are not a path from the source to the target")
        return paths

    def elements(self, solutions: Array) -> Sets:
        # Without a sign, the padding sorts last.
        return Sets(np.sort(solutions.astype(np.uint32)).view(np.int32), (solutions >= 0).sum(axis=1))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        common.check_elements(sets, len(self._labels))
        return _repair(*sets, objectives, at_random, streams, self._network)

    def evaluate(self, solutions: Array) -> Floats:
        return common.tidied(path_costs(solutions, self._network), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        return common.label_tuples(solutions, (solutions >= 0).sum(axis=1), self._labels)

    def descend(self, solution: Array, weights: Floats, effort: int, stream: Streams) -> Array:
        return cheapest(self._network, self._signposts(*weights.tolist()).edges)

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, effort: int, stream: Streams
    ) -> Array:
        posts = self._signposts(*weights.tolist())
        guides = posts, signposts_along(solution, self._network, posts)
        return detours(solution, self._network, guides, self._bounds, weights, ceiling, front, effort, stream)


def _signposts(network: Network, weights: Floats) -> Signposts:
    change = np.full(len(network.costs), (network.change * weights).sum())
    return signposts(network, common.weighted(network.costs, weights), change)


@kernel
def _repair(
    elements: Integers,
    sizes: Integers,
    objectives: Integers,
    at_random: Flags,
    streams: Streams,
    network: Network,
) -> Integers:
    """Take the cheapest path with the mutant's edges all but free. Random repair draws the others' prices."""
    paths = np.empty((len(elements), len(network.leaving) - 2), np.int32)
    prices, change_prices = np.empty(len(network.costs)), np.empty(len(network.costs))
    for row in range(len(elements)):
        costs = network.costs[:, objectives[row]]
        typical = costs.mean() + (costs.max() == 0)
        for edge in range(len(prices)):
            chance = uniform(streams[row : row + 1]) ** 2 if at_random[row] else 0.0
            prices[edge] = typical * (chance + 1e-6) + costs[edge] * (not at_random[row])
            change_prices[edge] = network.change[objectives[row]] * (not at_random[row])
        for edge in elements[row, : sizes[row]]:
            prices[edge], change_prices[edge] = _DISCOUNT * costs[edge], _DISCOUNT * change_prices[edge]
        copy(cheapest(network, signposts(network, prices, change_prices).edges), paths[row])
    return paths
