"""A search for the cheap exchanges of a tour, of up to 24 edges.

A *step* joins a loose node to a candidate neighbour, and cuts an edge there, which leaves another node loose.
An exchange is a cycle of steps. Nodes are known by their positions in the tour.

The depth-first search prunes in two ways. An exchange of k steps has a first node from which i steps cost at
most i / k of the whole. And a table holds the cost of the cheapest way back to that node in a few steps.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Integers
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.array_tour import ArrayTour
from modeco.problems.tsp.search.candidates import CandidateGraph
from modeco.problems.tsp.search.exchanges import Exchanges, collect
from modeco.problems.tsp.search.reduced_costs import Edges, reduced_costs

_UNIT = 0.4  # of reduced costs, as a fraction of `_spread`
_WIDTH = 12  # steps from each node
_FEWEST_STEPS, _MOST_STEPS = 4, 24
_TABLE_STEPS, _TABLE_NODES = 5, 128
# Costs are whole numbers, so that the table fits 16 bits and is filled by vector instructions.
_RESOLUTION, _DEAREST, _UNREACHABLE = 128, 3000, 29_000


class _Steps(NamedTuple):
    """The cheapest steps from each node, in ascending order, and then one that no search can afford."""

    costs: Integers
    taken: Integers
    """The end that is joined."""
    freed: Integers
    """The node that is then loose."""


class _Path(NamedTuple):
    """The state of the search: a stack of steps to try, and the ends that were taken on the way here."""

    stack: Integers
    """An entry packs the cost so far, the level, the node that is freed and the end that is taken."""
    taken: Integers
    levels: Integers
    """For each edge, the level at which it was last cut."""
    limits: Integers
    """The highest cost so far at each level."""
    move: Integers


def find_exchanges(
    cycle: ArrayTour, graph: CandidateGraph, slack: float, budget: int, exchanges: Exchanges
) -> None:
    """Collect exchanges whose reduced cost is at most `slack`. Each node gets a share of the budget."""
    nodes, unit = len(cycle.positions), _UNIT * _spread(graph)
    edges, known = reduced_costs(cycle, graph, unit), exchanges.filled[0]
    shape = nodes, _WIDTH + 1
    steps = _Steps(np.full(shape, 2**30, np.int32), np.zeros(shape, np.uint32), np.zeros(shape, np.uint32))
    sizes = _MOST_STEPS * (_WIDTH + 1), _MOST_STEPS, nodes, _MOST_STEPS, 2 * _MOST_STEPS
    path = _Path(*(np.zeros(size, np.int64) for size in sizes))
    table = np.empty((_TABLE_STEPS + 2, nodes, _TABLE_NODES), np.int16)
    limit = int(min(slack / unit * _RESOLUTION, _UNREACHABLE / 2))
    _search(edges, steps, table, path, limit, budget // nodes, exchanges)
    exchanges.reduced_costs[known : exchanges.filled[0]] *= unit


def _spread(graph: CandidateGraph) -> float:
    """Return how much more a node's fourth candidate typically costs than its first, and never 0."""
    gaps = graph.candidate_costs[:, :4][:, -1] - graph.candidate_costs[:, 0]
    return float(np.median(gaps[gaps > 0])) if gaps.any() else float(np.ptp(graph.candidate_costs)) or 1.0


@kernel
def _search(
    edges: Edges, steps: _Steps, table: Integers, path: _Path, slack: int, share: int, exchanges: Exchanges
) -> None:
    _list_steps(edges, steps)
    for first in range(len(steps.costs)):
        if first % _TABLE_NODES == 0:
            _fill_table(steps, first, table)
        work, depth = 0, _FEWEST_STEPS
        while 3 * work < share and depth <= _MOST_STEPS:
            for level in range(depth):
                path.limits[level] = slack * (level + 1) // depth
            work += _search_from(first, depth, steps, table, path, 2 * share, exchanges)
            depth += 2


@helper
def _list_steps(edges: Edges, steps: _Steps) -> None:
    nodes = len(steps.costs)
    for edge in range(nodes, len(edges.costs)):
        for option in range(4):
            loose, other = edges.positions[edge, option >> 1], edges.positions[edge, 1 - (option >> 1)]
            taken = 2 * other - (option & 1)
            taken = taken if taken >= 0 else 2 * nodes - 1
            cost = (edges.costs[edge] - edges.costs[taken >> 1]) * _RESOLUTION
            if cost < min(_DEAREST, steps.costs[loose, -2]):
                _insert(steps, loose, int(np.floor(max(cost, -_DEAREST))), taken)


@helper
def _insert(steps: _Steps, loose: int, cost: int, taken: int) -> None:
    costs, ends, freed, rank = (
        steps.costs[loose],
        steps.taken[loose],
        steps.freed[loose],
        steps.costs.shape[1] - 2,
    )
    while rank > 0 and costs[rank - 1] > cost:
        costs[rank], ends[rank], freed[rank] = costs[rank - 1], ends[rank - 1], freed[rank - 1]
        rank -= 1
    node = ((taken ^ 1) + 1) >> 1
    costs[rank], ends[rank], freed[rank] = cost, taken, node if node < len(steps.costs) else 0


@helper
def _fill_table(steps: _Steps, first: int, table: Integers) -> None:
    """Set `table[i, a, b]` to the least cost of at most i steps from node a to node `first + b`.

    This is Bellman and Ford's method, which may cut an edge twice. The last layer stands for any more steps.
    """
    for node in range(len(steps.costs)):
        for column in range(_TABLE_NODES):
            table[0, node, column] = 0 if node == first + column else _UNREACHABLE
            table[-1, node, column] = -_UNREACHABLE
    for layer in range(1, len(table) - 1):
        for node in range(len(steps.costs)):
            row = table[layer, node]
            for column in range(_TABLE_NODES):
                row[column] = table[layer - 1, node, column]
            for rank in range(steps.costs.shape[1]):
                if steps.costs[node, rank] > _DEAREST:
                    break
                cost, onward = np.int16(steps.costs[node, rank]), table[layer - 1, steps.freed[node, rank]]
                for column in range(_TABLE_NODES):
                    row[column] = min(row[column], np.int16(cost + onward[column]))


@helper
def _search_from(
    first: int, depth: int, steps: _Steps, table: Integers, path: _Path, budget: int, exchanges: Exchanges
) -> int:
    """Collect the exchanges of at most `depth` steps from one node, and return the work done."""
    column = np.uint64(first % _TABLE_NODES)
    loose, level, cost, height, work = np.uint64(first), 0, 0, 0, 0
    while work < budget:
        pushed = _push_steps(loose, level, cost, depth, steps, table, column, path, height)
        height, work = pushed[0], work + 1 + pushed[1] // 4
        while True:
            if height == 0:
                return work
            height -= 1
            entry = path.stack[np.uint64(height)]
            cost, level, loose = entry >> 40, (entry >> 32 & 255) + 1, np.uint64(entry >> 16 & 65535)
            if not _take(path, level - 1, entry & 65535):
                continue
            if loose == np.uint64(first):
                _write_move(path, level)
                collect(exchanges, path.move[: 2 * level], cost / _RESOLUTION)
                work += level // 2
            elif level < depth:
                break
    return work


@helper
def _push_steps(
    loose: np.uint64,
    level: int,
    cost: int,
    depth: int,
    steps: _Steps,
    table: Integers,
    column: np.uint64,
    path: _Path,
    height: int,
) -> tuple[int, int]:
    """Push the steps from a node that neither bound rules out. Return the height and the number tried.

    Most of a deep exploration is spent here, hence the unsigned indices, and no branch on the second bound.
    """
    layer, rank = np.uint64(min(depth - 1 - level, len(table) - 1)), 0
    room, slack = path.limits[np.uint64(level)] - cost, path.limits[np.uint64(depth - 1)]
    while steps.costs[loose, np.uint64(rank)] <= room:
        step = loose, np.uint64(rank)
        total, freed = cost + steps.costs[step], steps.freed[step]
        path.stack[np.uint64(height)] = total << 40 | level << 32 | freed << 16 | steps.taken[step]
        height += total + table[layer, freed, column] <= slack
        rank += 1
    return height, rank


@helper
def _take(path: _Path, level: int, end: int) -> bool:
    """Take an end at this level, unless its edge was cut at a lower one."""
    earlier = path.levels[np.uint64(end >> 1)]
    if (earlier < level) & (path.taken[np.uint64(earlier)] >> 1 == end >> 1):
        return False
    path.taken[np.uint64(level)], path.levels[np.uint64(end >> 1)] = end, level
    return True


@helper
def _write_move(path: _Path, length: int) -> None:
    loose = path.taken[length - 1] ^ 1
    for level in range(length):
        path.move[2 * level], path.move[2 * level + 1] = loose, path.taken[level]
        loose = path.taken[level] ^ 1
