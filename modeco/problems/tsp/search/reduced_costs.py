"""Reduced costs of the candidate edges, from the subtour relaxation (Dantzig, Fulkerson and Johnson, 1954).

Nearly all alternating cycles that look cheap split the tour. So each segment of the tour that would rather be
a subtour gets a discount, on all edges that leave it. The tour leaves a segment twice and no tour does so
less often, so a move that gives a tour costs no more in reduced costs than in true ones. But a move that cuts
off the segment loses the discounts, and a search can drop it early.

The discounts come from coordinate ascent on the dual of the relaxation. It is smoothed: an edge's share in
the relaxed solution falls from 1 to 0 as its reduced cost rises from -1/2 to 1/2. A segment's *outflow* is
the sum of the shares of the edges that leave it.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.array_tour import ArrayTour, are_adjacent
from modeco.problems.tsp.search.candidates import CandidateGraph
from modeco.problems.tsp.search.parameters import AscentParameters

_ENTRIES_PER_EDGE = 16  # the space for the lists of edges that leave segments


class Edges(NamedTuple):
    """The tour's edges in their order, and then the other candidate edges."""

    positions: Integers
    """The positions in the tour of each edge's two nodes."""
    costs: Floats


class _Segments(NamedTuple):
    """Each node by itself, and then longer segments. `leaving[bounds[i] : bounds[i + 1]]` leave number i."""

    bounds: Integers
    leaving: Integers
    discounts: Floats


def reduced_costs(tour: ArrayTour, graph: CandidateGraph, unit: float, parameters: AscentParameters) -> Edges:
    """Return the edges with their reduced costs, in a unit that should be about a typical one's size."""
    nodes = len(tour.positions)
    most_edges = nodes + graph.candidates.size
    edges = Edges(positions=np.empty((most_edges, 2), np.int64), costs=np.empty(most_edges))
    segments = _Segments(
        bounds=np.zeros(2 * nodes + 2, np.int64),
        leaving=np.empty(_ENTRIES_PER_EDGE * most_edges, np.uint32),
        discounts=np.zeros(2 * nodes),
    )
    count = _reduce(tour, graph, unit, parameters, edges, segments, np.empty((2, nodes)))
    return Edges(edges.positions[:count], edges.costs[:count])


@kernel
def _reduce(
    tour: ArrayTour,
    graph: CandidateGraph,
    unit: float,
    parameters: AscentParameters,
    space: Edges,
    segments: _Segments,
    scratch: Floats,
) -> int:
    """Alternate between adjusting the discounts and adding segments. Return the number of edges."""
    nodes = len(tour.positions)
    edge_count = _list_edges(tour, graph, unit, space)
    edges = Edges(space.positions[:edge_count], space.costs[:edge_count])
    _add_nodes(edges, segments, nodes)
    segment_count = nodes
    for round_ in range(parameters.rounds):
        if round_ > 0:
            segment_count = _add_violated(edges, segments, segment_count, parameters, scratch[0], scratch[1])
        for _ in range(parameters.sweeps):
            for segment in range(segment_count):
                _adjust(edges.costs, segments, segment, segment < nodes, parameters.over_relaxation)
    return edge_count


@helper
def _list_edges(tour: ArrayTour, graph: CandidateGraph, unit: float, edges: Edges) -> int:
    """List the tour's edges and the candidate edges, each once, and return their number."""
    nodes = len(tour.positions)
    for position in range(nodes):
        edges.positions[position, 0] = position
        edges.positions[position, 1] = (position + 1) % nodes
        edges.costs[position] = tour.edge_costs[position] / unit
    count = nodes
    for node in range(nodes):
        for rank in range(graph.candidates.shape[1]):
            other = graph.candidates[node, rank]
            is_mutual = False
            for candidate in graph.candidates[other]:
                is_mutual |= candidate == node
            edges.positions[count, 0] = tour.positions[node]
            edges.positions[count, 1] = tour.positions[other]
            edges.costs[count] = graph.candidate_costs[node, rank] / unit
            is_listed = are_adjacent(tour, node, other) | (is_mutual & (other < node))
            count += not is_listed  # without a branch
    return count


@helper
def _add_nodes(edges: Edges, segments: _Segments, nodes: int) -> None:
    """List each node's edges, by a counting sort."""
    for edge in range(len(edges.costs)):
        for position in edges.positions[edge]:
            segments.bounds[position + 2] += 1
    for position in range(nodes):
        segments.bounds[position + 2] += segments.bounds[position + 1]
    for edge in range(len(edges.costs)):
        for position in edges.positions[edge]:
            segments.leaving[segments.bounds[position + 1]] = edge
            segments.bounds[position + 1] += 1


@helper
def _share(cost: float) -> float:
    return min(1.0, max(0.0, 0.5 - cost))


@helper
def _adjust(
    costs: Floats, segments: _Segments, segment: int, may_be_negative: bool, over_relaxation: float
) -> None:
    """Change a segment's discount so that its outflow comes closer to 2."""
    leaving = segments.leaving[segments.bounds[segment] : segments.bounds[segment + 1]]
    outflow = 0.0
    fractional_edges = 0
    for edge in leaving:
        outflow += _share(costs[edge])
        is_fractional = abs(costs[edge]) < 0.5
        fractional_edges += is_fractional  # without a branch
    change = over_relaxation * (2 - outflow) / max(fractional_edges, 2)
    if not may_be_negative:
        change = max(change, -segments.discounts[segment])
    segments.discounts[segment] += change
    for edge in leaving:
        costs[edge] -= change


@helper
def _add_violated(
    edges: Edges,
    segments: _Segments,
    count: int,
    parameters: AscentParameters,
    outflows: Floats,
    shares: Floats,
) -> int:
    """Add for each first position the segment with the least outflow, if that is clearly under 2.

    Return the new count. `outflows[last]` is that of the segment from `first` to `last`, and `shares` holds
    those of the edges at `first`, by their other position. This takes quadratic time.
    """
    nodes = len(outflows)
    margin = parameters.margin
    for position in range(nodes):
        outflows[position] = 0
    for first in range(nodes - 1, 0, -1):
        for position in range(first, nodes):
            shares[np.uint64(position)] = 0
        change = 0.0  # to the outflow, by the node at `first`
        for edge in segments.leaving[segments.bounds[first] : segments.bounds[first + 1]]:
            share = _share(edges.costs[edge])
            other_position = edges.positions[edge, 0] + edges.positions[edge, 1] - first
            shares[other_position] = share
            change += share
        least_outflow = parameters.violated_outflow
        best_last = 0
        for last in range(first, nodes):
            at = np.uint64(last)
            change -= 2 * shares[at]
            outflows[at] += change
            if (outflows[at] < least_outflow - margin) & (change < -margin):
                least_outflow = outflows[at]
                best_last = last
        has_space = segments.bounds[count] + len(edges.costs) < len(segments.leaving)
        if best_last > 0 and has_space and count < len(segments.discounts):
            _add_segment(edges, segments, count, first, best_last)
            count += 1
    return count


@helper
def _add_segment(edges: Edges, segments: _Segments, segment: int, first: int, last: int) -> None:
    """List the edges that leave the segment between two positions."""
    filled = segments.bounds[segment]
    for edge in segments.leaving[segments.bounds[first] : segments.bounds[last + 1]]:
        one = edges.positions[edge, 0]
        other = edges.positions[edge, 1]
        segments.leaving[filled] = edge
        leaves = (min(one, other) < first) | (max(one, other) > last)
        filled += leaves  # without a branch
    segments.bounds[segment + 1] = filled
