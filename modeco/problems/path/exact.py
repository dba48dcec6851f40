"""The exact front of a path problem. Modes of travel become layers of a plain graph."""

import numpy as np

from modeco.core.arrays import Array, Integers
from modeco.core.compiled import kernel
from modeco.problems.common import whole_numbers
from modeco.problems.label_setting.graph import Graph
from modeco.problems.label_setting.method import LabelSetting
from modeco.problems.path.network import Network

_MOST_SEARCHED_NODES = 10_000  # The search gives each path a row with room for every node.


class ExactPaths(LabelSetting):
    def __init__(self, network: Network, decimals: int | None) -> None:
        self._network, self._decimals = network, decimals
        self._nodes = len(network.leaving) - 1
        self.can_search = self._nodes <= _MOST_SEARCHED_NODES

    def graph(self) -> Graph:
        """With a cost to change, each mode has a copy of each node. Leaving the copy has that cost."""
        network, nodes = self._network, self._nodes
        tails, heads = network.tails.astype(np.int32), network.heads.astype(np.int32)
        largest = (network.costs.sum(axis=0) + network.change * len(tails)) * len(network.change)
        costs = whole_numbers(np.vstack([network.costs, network.change]), self._decimals, largest)
        if not network.change.any():
            return Graph(tails, heads, costs[:-1], network.source, network.target)
        ends = np.array([network.tails, network.heads]) * network.no_mode + network.modes
        states, numbers = np.unique(ends, return_inverse=True)
        places, copies = (
            (states // network.no_mode).astype(np.int32),
            nodes + np.arange(len(states), dtype=np.int32),
        )
        tails, heads = copies[numbers.reshape(ends.shape)]
        alighting = np.where(places[:, np.newaxis] == network.target, 0, costs[-1])
        return Graph(
            np.concatenate([tails, copies, places]),
            np.concatenate([heads, places, copies]),
            np.vstack([costs[:-1], alighting, 0 * alighting]),
            network.source,
            network.target,
        )

    def solutions(self, paths: Integers) -> Array:
        paths = _without_loops(paths, self._network)
        return np.ascontiguousarray(paths[:, : (paths >= 0).sum(axis=1).max(initial=0)])


@kernel
def _without_loops(paths: Integers, network: Network) -> Integers:
    """Keep the network's own edges, and cut out loops, which never costs more."""
    result, places = np.empty(paths.shape, np.int32), np.zeros(len(network.leaving), np.int64)
    for row in range(len(paths)):
        length = 0
        for edge in paths[row]:
            if 0 <= edge < len(network.tails):
                head = network.heads[edge]
                places[network.tails[edge]], result[row, length] = length, edge
                is_loop = places[head] < length and network.tails[result[row, places[head]]] == head
                length = places[head] if is_loop else length + 1
                if head == network.target:
                    break
        for place in range(length, paths.shape[1]):
            result[row, place] = -1
    return result
