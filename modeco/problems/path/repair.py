"""From any set of edges to a path."""

import numpy as np

from modeco.core.arrays import Flags, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.streams import uniform
from modeco.jit.compiled import kernel
from modeco.problems.path.network import Network, shortest_path, shortest_path_tree

_DISCOUNT = 1e-12  # the factor on the costs of the set's edges
_SURCHARGE = 1e-6  # on every other edge, as a share of the mean cost, so that none is as cheap as those


@kernel
def repair_paths(
    elements: Integers,
    sizes: Integers,
    objectives: Integers,
    at_random: Flags,
    streams: Streams,
    network: Network,
) -> Integers:
    """Return for each set the shortest path when its edges cost almost nothing.

    The other edges have their costs on the chosen objective, or random lengths in random repair.
    """
    nodes = len(network.leaving) - 1
    paths = np.empty((len(elements), nodes - 1), np.int32)
    lengths = np.empty(len(network.costs))
    change_lengths = np.empty(len(network.costs))
    for row in range(len(elements)):
        costs = network.costs[:, objectives[row]]
        mean_cost = costs.mean() if costs.max() > 0 else 1.0
        for edge in range(len(lengths)):
            if at_random[row]:
                lengths[edge] = mean_cost * (uniform(streams[row : row + 1]) ** 2 + _SURCHARGE)
                change_lengths[edge] = 0.0
            else:
                lengths[edge] = mean_cost * _SURCHARGE + costs[edge]
                change_lengths[edge] = network.change[objectives[row]]
        for edge in elements[row, : sizes[row]]:
            lengths[edge] = _DISCOUNT * costs[edge]
            change_lengths[edge] *= _DISCOUNT
        tree = shortest_path_tree(network, lengths, change_lengths)
        copy(shortest_path(network, tree.edges), paths[row])
    return paths
