"""The exact front of a path problem. Modes of travel become layers of a plain graph."""

from collections.abc import Iterator

import numpy as np

from modeco.core.arrays import Array, Integers
from modeco.core.exact import TrueValues
from modeco.jit.compiled import kernel
from modeco.problems.additive_costs import whole_costs
from modeco.problems.label_setting.graph import LARGEST_SUM, Graph
from modeco.problems.label_setting.method import LabelSetting
from modeco.problems.path.network import Network
from modeco.problems.whole_numbers import Sums

_MOST_SEARCHED_NODES = 10_000  # The search gives each path a row with room for every node.


class ExactPaths(LabelSetting):
    def __init__(self, network: Network, decimals: int | None) -> None:
        self._network, self._decimals = network, decimals
        self._nodes = len(network.leaving) - 1
        self.can_search = self._nodes <= _MOST_SEARCHED_NODES

    @property
    def continues_earlier_release(self) -> bool:
        return self.true_values is None and self._decimals is not None

    def whole_costs(self) -> tuple[Integers, TrueValues | None]:
        """There is a row for each edge, and a last one for a change of mode."""
        network = self._network
        most_edges = min(len(network.tails), self._nodes * network.no_mode)
        uses = np.append(np.ones(len(network.tails), np.int64), self._nodes)
        return whole_costs(
            np.vstack([network.costs, network.change]),
            self._decimals,
            Sums(uses, most_edges + self._nodes),
            LARGEST_SUM // len(network.change),
            self._terms_of,
        )

    def _terms_of(self, paths: Integers) -> Iterator[Integers]:
        for path in paths:
            edges = path[path >= 0]
            changes = np.count_nonzero(np.diff(self._network.modes[edges]))
            yield np.append(edges, np.full(changes, len(self._network.tails)))

    def graph(self, costs: Integers) -> Graph:
        """With a cost to change, each mode has a copy of each node. Leaving the copy has that cost."""
        network, nodes = self._network, self._nodes
        tails, heads = network.tails.astype(np.int32), network.heads.astype(np.int32)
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
