"""Reduced costs of the candidate edges, from the subtour relaxation (Dantzig, Fulkerson and Johnson, 1954).

Nearly all ways to exchange edges that look cheap split the tour. So each stretch of the tour that would
rather be a subtour gets a discount, on all edges that leave it. The tour leaves a stretch twice and no tour
does so less often, so a move that gives a tour costs no more in reduced costs than in true ones. But a move
that cuts off the stretch loses the discounts, and a search can drop it early.

The discounts come from coordinate ascent on the dual of the relaxation. It is smoothed: an edge's share in
the relaxed solution falls from 1 to 0 as its reduced cost rises from -1/2 to 1/2.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.array_tour import ArrayTour, are_adjacent
from modeco.problems.tsp.search.candidates import CandidateGraph

_ROUNDS, _SWEEPS = 4, 8
_OVER_RELAXATION = 1.5
_VIOLATED, _MARGIN = (
    1.8,
    0.1,
)  # a stretch needs a lower outflow, and its outer nodes must lower it by the margin
_ENTRIES_PER_EDGE = 16  # the space for the lists of edges that leave stretches


class Edges(NamedTuple):
    """The tour's edges in their order, and then the other candidate edges."""

    positions: Integers
    """The positions in the tour of each edge's two nodes."""
    costs: Floats


class _Stretches(NamedTuple):
    """Each node by itself, and then longer stretches. `leaving[bounds[i] : bounds[i + 1]]` leave number i."""

    bounds: Integers
    leaving: Integers
    discounts: Floats


def reduced_costs(cycle: ArrayTour, graph: CandidateGraph, unit: float) -> Edges:
    """Return the edges with their reduced costs, in a unit that should be about a typical one's size."""
    nodes = len(cycle.positions)
    most = nodes + graph.candidates.size
    edges = Edges(np.empty((most, 2), np.int64), np.empty(most))
    stretches = _Stretches(
        np.zeros(2 * nodes + 2, np.int64), np.empty(_ENTRIES_PER_EDGE * most, np.uint32), np.zeros(2 * nodes)
    )
    count = _reduce(cycle, graph, unit, edges, stretches, np.empty((2, nodes)))
    return Edges(edges.positions[:count], edges.costs[:count])


@kernel
def _reduce(
    cycle: ArrayTour, graph: CandidateGraph, unit: float, space: Edges, stretches: _Stretches, rows: Floats
) -> int:
    """Alternate between adjusting the discounts and adding stretches. Return the number of edges."""
    nodes = count = len(cycle.positions)
    listed = _list_edges(cycle, graph, unit, space)
    edges = Edges(space.positions[:listed], space.costs[:listed])
    _add_nodes(edges, stretches, nodes)
    for round_ in range(_ROUNDS):
        if round_:
            count = _add_violated(edges, stretches, count, rows[0], rows[1])
        for _ in range(_SWEEPS):
            for stretch in range(count):
                _adjust(edges.costs, stretches, stretch, stretch < nodes)
    return listed


@helper
def _list_edges(cycle: ArrayTour, graph: CandidateGraph, unit: float, edges: Edges) -> int:
    nodes = count = len(cycle.positions)
    for position in range(nodes):
        edges.positions[position, 0], edges.positions[position, 1] = position, (position + 1) % nodes
        edges.costs[position] = cycle.edge_costs[position] / unit
    for node in range(nodes):
        for rank in range(graph.candidates.shape[1]):
            other, is_mutual = graph.candidates[node, rank], False
            for partner in graph.candidates[other]:
                is_mutual |= partner == node
            edges.positions[count, 0], edges.positions[count, 1] = (
                cycle.positions[node],
                cycle.positions[other],
            )
            edges.costs[count] = graph.candidate_costs[node, rank] / unit
            count += not (are_adjacent(cycle, node, other) | (is_mutual & (other < node)))
    return count


@helper
def _add_nodes(edges: Edges, stretches: _Stretches, nodes: int) -> None:
    """List each node's edges, by a counting sort."""
    for edge in range(len(edges.costs)):
        for position in edges.positions[edge]:
            stretches.bounds[position + 2] += 1
    for position in range(nodes):
        stretches.bounds[position + 2] += stretches.bounds[position + 1]
    for edge in range(len(edges.costs)):
        for position in edges.positions[edge]:
            stretches.leaving[stretches.bounds[position + 1]] = edge
            stretches.bounds[position + 1] += 1


@helper
def _share(cost: float) -> float:
    return min(1.0, max(0.0, 0.5 - cost))


@helper
def _adjust(costs: Floats, stretches: _Stretches, stretch: int, may_be_negative: bool) -> None:
    """Change a discount so that the shares of the edges that leave the stretch come closer to a sum of 2."""
    leaving = stretches.leaving[stretches.bounds[stretch] : stretches.bounds[stretch + 1]]
    total, fractional = 0.0, 0
    for edge in leaving:
        total += _share(costs[edge])
        fractional += abs(costs[edge]) < 0.5
    change = _OVER_RELAXATION * (2 - total) / max(fractional, 2)
    change = change if may_be_negative else max(change, -stretches.discounts[stretch])
    stretches.discounts[stretch] += change
    for edge in leaving:
        costs[edge] -= change


@helper
def _add_violated(edges: Edges, stretches: _Stretches, count: int, outflows: Floats, links: Floats) -> int:
    """Add for each first position the stretch that is left least, if that is clearly less than twice.

    `outflows[last]` is the sum of the shares that leave the stretch from `first` to `last`, and `links`
    holds the shares of the edges at `first`. This takes quadratic time.
    """
    nodes = len(outflows)
    for position in range(nodes):
        outflows[position] = 0
    for first in range(nodes - 1, 0, -1):
        for position in range(first, nodes):
            links[np.uint64(position)] = 0
        change = 0.0  # to the outflow, by the node at `first`
        for edge in stretches.leaving[stretches.bounds[first] : stretches.bounds[first + 1]]:
            share = _share(edges.costs[edge])
            links[edges.positions[edge, 0] + edges.positions[edge, 1] - first] = share
            change += share
        least, best = _VIOLATED, 0
        for last in range(first, nodes):
            at = np.uint64(last)
            change -= 2 * links[at]
            outflows[at] += change
            if (outflows[at] < least - _MARGIN) & (change < -_MARGIN):
                least, best = outflows[at], last
        has_space = stretches.bounds[count] + len(edges.costs) < len(stretches.leaving)
        if best and has_space and count < len(stretches.discounts):
            _add_stretch(edges, stretches, count, first, best)
            count += 1
    return count


@helper
def _add_stretch(edges: Edges, stretches: _Stretches, stretch: int, first: int, last: int) -> None:
    filled = stretches.bounds[stretch]
    for edge in stretches.leaving[stretches.bounds[first] : stretches.bounds[last + 1]]:
        one, other = edges.positions[edge, 0], edges.positions[edge, 1]
        stretches.leaving[filled] = edge
        filled += (min(one, other) < first) | (max(one, other) > last)
    stretches.bounds[stretch + 1] = filled
