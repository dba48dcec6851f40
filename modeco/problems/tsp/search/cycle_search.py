"""A search for the cheap alternating cycles of a tour.

An *arc* joins a loose node to a candidate neighbour, and cuts an edge there, which leaves another node loose.
An alternating cycle is a cycle of arcs. Nodes are known by their positions in the tour.

The depth-first search prunes in two ways. A cycle of k arcs has a first node from which i arcs cost at most
i / k of the whole. And a table holds the cost of the cheapest way back to that node in a few arcs.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Integers
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.alternating_cycles import AlternatingCycles, collect
from modeco.problems.tsp.search.array_tour import ArrayTour
from modeco.problems.tsp.search.candidates import CandidateGraph
from modeco.problems.tsp.search.parameters import CycleSearchParameters, TourSearchParameters
from modeco.problems.tsp.search.reduced_costs import Edges, reduced_costs

_TABLE_ARCS = 5  # the longest way back that the table knows
_TABLE_NODES = 128  # the first nodes that one filling of the table serves

# Costs are whole numbers, so that the table fits 16 bits and is filled by vector instructions.
_RESOLUTION = 128  # for each unit of reduced cost
_DEAREST_ARC = 3000
_UNREACHABLE = 29_000
_NO_ARC = 2**30

# An entry of the stack holds, from its lowest bit: the end taken, the node freed, the level and the cost.
_NODE_SHIFT = 16
_LEVEL_SHIFT = 32
_COST_SHIFT = 40
_FIELD_MASK = 0xFFFF
_LEVEL_MASK = 0xFF

_SPREAD_CANDIDATES = 4
_ARCS_TRIED_PER_STEP = 4
_WORK_GROWTH = 3  # about what one more deepening does to a node's work


class _Arcs(NamedTuple):
    """The cheapest arcs from each node, in ascending order, and then one that no search can afford."""

    costs: Integers
    taken: Integers
    """The end that is joined."""
    freed: Integers
    """The node that is then loose."""


class _Path(NamedTuple):
    """The state of the search: a stack of arcs to try, and the ends that were taken on the way here."""

    stack: Integers
    taken: Integers
    cut_levels: Integers
    """For each edge, the level at which it was last cut."""
    limits: Integers
    """The highest cost so far that is allowed at each level."""
    move: Integers


def collect_cheap_cycles(
    tour: ArrayTour,
    graph: CandidateGraph,
    slack: float,
    budget: int,
    cycles: AlternatingCycles,
    parameters: TourSearchParameters,
) -> None:
    """Collect cycles whose reduced cost is at most `slack`. Each node gets a share of the budget."""
    search = parameters.cycle_search
    nodes = len(tour.positions)
    unit = search.cost_unit * _cost_spread(graph)
    edges = reduced_costs(tour, graph, unit, parameters.ascent)
    width = search.breadth + 1
    arcs = _Arcs(
        costs=np.full((nodes, width), _NO_ARC, np.int32),
        taken=np.zeros((nodes, width), np.uint32),
        freed=np.zeros((nodes, width), np.uint32),
    )
    path = _Path(
        stack=np.zeros(search.most_depth * width, np.int64),
        taken=np.zeros(search.most_depth, np.int64),
        cut_levels=np.zeros(nodes, np.int64),
        limits=np.zeros(search.most_depth, np.int64),
        move=np.zeros(2 * search.most_depth, np.int64),
    )
    table = np.empty((_TABLE_ARCS + 2, nodes, _TABLE_NODES), np.int16)
    whole_slack = int(min(slack / unit * _RESOLUTION, _UNREACHABLE / 2))
    first_new = cycles.filled[0]
    _search(edges, arcs, table, path, whole_slack, budget // nodes, search, cycles)
    cycles.reduced_costs[first_new : cycles.filled[0]] *= unit


def _cost_spread(graph: CandidateGraph) -> float:
    """Return how much more a node's fourth candidate typically costs than its first, and never 0."""
    cheapest = graph.candidate_costs[:, :_SPREAD_CANDIDATES]
    gaps = cheapest[:, -1] - cheapest[:, 0]
    if gaps.any():
        return float(np.median(gaps[gaps > 0]))
    return float(np.ptp(graph.candidate_costs)) or 1.0


@kernel
def _search(
    edges: Edges,
    arcs: _Arcs,
    table: Integers,
    path: _Path,
    slack: int,
    node_budget: int,
    parameters: CycleSearchParameters,
    cycles: AlternatingCycles,
) -> None:
    """Search from each node by iterative deepening, while its budget is likely to last."""
    _list_arcs(edges, arcs)
    for first in range(len(arcs.costs)):
        if first % _TABLE_NODES == 0:
            _fill_table(arcs, first, table)
        work = 0
        depth = parameters.least_depth
        while _WORK_GROWTH * work < node_budget and depth <= parameters.most_depth:
            for level in range(depth):
                path.limits[level] = slack * (level + 1) // depth
            work += _search_from(first, depth, arcs, table, path, 2 * node_budget, cycles)
            depth += 2


@helper
def _list_arcs(edges: Edges, arcs: _Arcs) -> None:
    """Keep each node's cheapest arcs. A candidate edge gives four: from either node, to either side."""
    nodes = len(arcs.costs)
    for edge in range(nodes, len(edges.costs)):
        for option in range(4):
            loose = edges.positions[edge, option >> 1]
            other = edges.positions[edge, 1 - (option >> 1)]
            taken = 2 * other - (option & 1)
            if taken < 0:
                taken = 2 * nodes - 1
            cost = (edges.costs[edge] - edges.costs[taken >> 1]) * _RESOLUTION
            if cost < min(_DEAREST_ARC, arcs.costs[loose, -2]):
                _insert(arcs, loose, int(np.floor(max(cost, -_DEAREST_ARC))), taken)


@helper
def _insert(arcs: _Arcs, loose: int, cost: int, taken: int) -> None:
    """Insert an arc into a node's sorted list, in place of the dearest."""
    costs = arcs.costs[loose]
    ends = arcs.taken[loose]
    freed = arcs.freed[loose]
    rank = len(costs) - 2
    while rank > 0 and costs[rank - 1] > cost:
        costs[rank] = costs[rank - 1]
        ends[rank] = ends[rank - 1]
        freed[rank] = freed[rank - 1]
        rank -= 1
    node = ((taken ^ 1) + 1) >> 1
    costs[rank] = cost
    ends[rank] = taken
    freed[rank] = node if node < len(arcs.costs) else 0


@helper
def _fill_table(arcs: _Arcs, first: int, table: Integers) -> None:
    """Set `table[i, a, b]` to the least cost of at most i arcs from node a to node `first + b`.

    This is Bellman and Ford's method, which may cut an edge twice. The last layer stands for any more arcs.
    """
    for node in range(len(arcs.costs)):
        for column in range(_TABLE_NODES):
            table[0, node, column] = 0 if node == first + column else _UNREACHABLE
            table[-1, node, column] = -_UNREACHABLE
    for layer in range(1, len(table) - 1):
        for node in range(len(arcs.costs)):
            row = table[layer, node]
            for column in range(_TABLE_NODES):
                row[column] = table[layer - 1, node, column]
            for rank in range(arcs.costs.shape[1]):
                if arcs.costs[node, rank] > _DEAREST_ARC:
                    break
                cost = np.int16(arcs.costs[node, rank])
                onward = table[layer - 1, arcs.freed[node, rank]]
                for column in range(_TABLE_NODES):
                    row[column] = min(row[column], np.int16(cost + onward[column]))


@helper
def _search_from(
    first: int, depth: int, arcs: _Arcs, table: Integers, path: _Path, budget: int, cycles: AlternatingCycles
) -> int:
    """Collect the cycles of at most `depth` arcs from one node, and return the work done."""
    column = np.uint64(first % _TABLE_NODES)
    loose = np.uint64(first)
    level = 0
    cost = 0
    height = 0
    work = 0
    while work < budget:
        height, tried = _push_arcs(loose, level, cost, depth, arcs, table, column, path, height)
        work += 1 + tried // _ARCS_TRIED_PER_STEP
        while True:
            if height == 0:
                return work
            height -= 1
            entry = path.stack[np.uint64(height)]
            cost = entry >> _COST_SHIFT
            level = (entry >> _LEVEL_SHIFT & _LEVEL_MASK) + 1
            loose = np.uint64(entry >> _NODE_SHIFT & _FIELD_MASK)
            if not _take(path, level - 1, entry & _FIELD_MASK):
                continue
            if loose == np.uint64(first):
                _write_move(path, level)
                collect(cycles, path.move[: 2 * level], cost / _RESOLUTION)
                work += level // 2
            elif level < depth:
                break
    return work


@helper
def _push_arcs(
    loose: np.uint64,
    level: int,
    cost: int,
    depth: int,
    arcs: _Arcs,
    table: Integers,
    column: np.uint64,
    path: _Path,
    height: int,
) -> tuple[int, int]:
    """Push the arcs from a node that neither bound rules out. Return the height and the number tried.

    Most of a deep exploration is spent here, hence the unsigned indices, and no branch on the second bound.
    """
    layer = np.uint64(min(depth - 1 - level, len(table) - 1))
    room = path.limits[np.uint64(level)] - cost
    slack = path.limits[np.uint64(depth - 1)]
    rank = 0
    while arcs.costs[loose, np.uint64(rank)] <= room:
        arc = (loose, np.uint64(rank))
        total = cost + arcs.costs[arc]
        freed = arcs.freed[arc]
        entry = total << _COST_SHIFT | level << _LEVEL_SHIFT | freed << _NODE_SHIFT | arcs.taken[arc]
        path.stack[np.uint64(height)] = entry
        can_return = total + table[layer, freed, column] <= slack
        height += can_return
        rank += 1
    return height, rank


@helper
def _take(path: _Path, level: int, end: int) -> bool:
    """Take an end at this level, unless its edge was cut at a lower one. Tell whether it was taken."""
    edge = end >> 1
    cut_level = path.cut_levels[np.uint64(edge)]
    if (cut_level < level) & (path.taken[np.uint64(cut_level)] >> 1 == edge):
        return False
    path.taken[np.uint64(level)] = end
    path.cut_levels[np.uint64(edge)] = level
    return True


@helper
def _write_move(path: _Path, length: int) -> None:
    loose = path.taken[length - 1] ^ 1
    for level in range(length):
        path.move[2 * level] = loose
        path.move[2 * level + 1] = path.taken[level]
        loose = path.taken[level] ^ 1
