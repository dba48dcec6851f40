"""The exact front of a path problem. Modes of travel become layers of a plain graph."""

from collections.abc import Iterator

import numpy as np

from modeco.core.arrays import Array, Integers
from modeco.core.exact import TrueValues
from modeco.jit.compiled import kernel
from modeco.problems.additive_costs import are_as_in_earlier_release, whole_costs
from modeco.problems.label_setting.graph import LARGEST_SUM, Graph
from modeco.problems.label_setting.method import LabelSetting
from modeco.problems.path.network import Network
from modeco.problems.whole_numbers import Sums

_MOST_SEARCHED_NODES = 10_000  # The search gives each path a row with room for every node.


class ExactPaths(LabelSetting):
    def __init__(self, network: Network, decimals: int | None) -> None:
        self._network = network
        self._decimals = decimals
        self._nodes = len(network.leaving) - 1
        self.can_search = self._nodes <= _MOST_SEARCHED_NODES

    @property
    def continues_earlier_release(self) -> bool:
        return are_as_in_earlier_release(self.true_values, self._decimals)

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
        """Return the network as a graph whose first edges are the network's own.

        With a cost to change, each mode has a copy of each node that it serves, and its edges join the
        copies. Boarding leads from a node to a copy for nothing, and alighting back at the cost of a change.
        """
        network = self._network
        edge_costs = costs[:-1]
        change = costs[-1]
        if not network.change.any():
            return Graph(
                tails=network.tails.astype(np.int32),
                heads=network.heads.astype(np.int32),
                costs=edge_costs,
                source=network.source,
                target=network.target,
            )
        end_states = np.array([network.tails, network.heads]) * network.no_mode + network.modes
        states, state_numbers = np.unique(end_states, return_inverse=True)
        originals = (states // network.no_mode).astype(np.int32)
        copies = self._nodes + np.arange(len(states), dtype=np.int32)
        tails, heads = copies[state_numbers.reshape(end_states.shape)]
        alighting_costs = np.where(originals[:, np.newaxis] == network.target, 0, change)
        boarding_costs = np.zeros_like(alighting_costs)
        return Graph(
            tails=np.concatenate([tails, copies, originals]),
            heads=np.concatenate([heads, originals, copies]),
            costs=np.vstack([edge_costs, alighting_costs, boarding_costs]),
            source=network.source,
            target=network.target,
        )

    def solutions(self, paths: Integers) -> Array:
        paths = _without_loops(paths, self._network)
        longest = (paths >= 0).sum(axis=1).max(initial=0)
        return np.ascontiguousarray(paths[:, :longest])


@kernel
def _without_loops(paths: Integers, network: Network) -> Integers:
    """Keep the network's own edges, and cut out loops, which never costs more."""
    result = np.empty(paths.shape, np.int32)
    # Where a path last left each node. It is never cleared, so an entry counts only if the row bears it out.
    left_at = np.zeros(len(network.leaving), np.int64)
    for row in range(len(paths)):
        length = 0
        for edge in paths[row]:
            if 0 <= edge < len(network.tails):
                result[row, length] = edge
                left_at[network.tails[edge]] = length
                head = network.heads[edge]
                is_loop = left_at[head] < length and network.tails[result[row, left_at[head]]] == head
                length = left_at[head] if is_loop else length + 1
                if head == network.target:
                    break
        for position in range(length, paths.shape[1]):
            result[row, position] = -1
    return result
