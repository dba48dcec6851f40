"""Candidate neighbour lists and node penalties, for one weighted sum of the objectives.

An edge's penalised cost is its weighted cost plus a penalty for each of its nodes. Every tour pays the same
penalties, so they change no comparison. They are set so that a node's best edges cost less than zero and its
others more, which roughly solves the dual of the 2-matching relaxation. Like Held and Karp's penalties in LKH
(Helsgaun, 2000), this gives better candidates and lets a search prune sooner.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.tours import CITY

_CANDIDATES = 12
_DIVERSE_CANDIDATES = 3
_SWEEPS = 15


class CandidateGraph(NamedTuple):
    """The costs, weights and node penalties, with each node's candidate edges and their penalised costs."""

    costs: Floats
    weights: Floats
    penalties: Floats
    candidates: Integers
    """Each node's candidate neighbours, cheapest first."""
    candidate_costs: Floats


def candidate_graph(costs: Floats, weights: Floats, directed: bool) -> CandidateGraph:
    """Compute the penalties and candidates for these weights, in time quadratic in the number of cities."""
    nodes = len(costs) * (2 if directed else 1)
    shape = nodes, min(_CANDIDATES, len(costs) - 1)
    graph = CandidateGraph(costs, weights, np.zeros(nodes), np.empty(shape, CITY), np.empty(shape))
    scratch = np.empty(len(costs) - 1, np.int64), np.empty(len(costs) - 1)
    _fit_candidates_and_penalties(graph, 1 if directed else 2, *scratch)
    return graph


@helper
def cities_of(first: int, second: int, size: int) -> tuple[int, int]:
    """Return the start and end cities of the edge between two nodes."""
    low, high = min(first, second), max(first, second)
    return (low, high - size) if high >= size else (first, second)


@helper
def edge_cost(graph: CandidateGraph, first: int, second: int) -> float:
    """Return the penalised cost of the edge between two nodes."""
    return _weighted(graph, first, second) + graph.penalties[first] + graph.penalties[second]


@helper
def _weighted(graph: CandidateGraph, first: int, second: int) -> float:
    start, end = cities_of(first, second, len(graph.costs))
    total = 0.0
    for objective in range(len(graph.weights)):
        total += graph.weights[objective] * graph.costs[np.uint64(start), np.uint64(end), objective]
    return total


@kernel
def _fit_candidates_and_penalties(
    graph: CandidateGraph, degree: int, others: Integers, distances: Floats
) -> None:
    """Alternate between choosing candidates and adjusting penalties, since each depends on the other."""
    nodes, width = graph.candidates.shape
    for is_last in (False, True):
        for node in range(nodes):
            _list_others(graph, node, others, distances)
            _choose_cheapest(graph, node, others, distances)
            if is_last:
                _add_diverse_candidates(graph, node, others, distances)
        for _ in range(_SWEEPS if width > degree else 0):
            for node in range(nodes):
                _refresh_candidates(graph, node)
                row = graph.candidate_costs[node]
                graph.penalties[node] -= (row[degree - 1] + row[degree]) / 2
    for node in range(nodes):
        _refresh_candidates(graph, node)


@helper
def _list_others(graph: CandidateGraph, node: int, others: Integers, distances: Floats) -> None:
    """List the nodes that this one may be joined to. Each list starts elsewhere, so that ties spread out."""
    size = len(graph.costs)
    offset, city = len(graph.penalties) - size if node < size else 0, node % size
    for index in range(size - 1):
        city = city + 1 if city + 1 < size else 0
        others[index], distances[index] = city + offset, _weighted(graph, node, city + offset)


@helper
def _choose_cheapest(graph: CandidateGraph, node: int, others: Integers, distances: Floats) -> None:
    """Fill a node's candidate list with its cheapest neighbours under the current penalties."""
    partners, row = graph.candidates[node], graph.candidate_costs[node]
    for index in range(len(others)):
        cost = distances[index] + graph.penalties[np.uint64(others[index])]
        if index < len(row) or cost < row[-1]:
            _insert(partners, row, min(index, len(row) - 1), others[index], cost)


@helper
def _add_diverse_candidates(graph: CandidateGraph, node: int, others: Integers, distances: Floats) -> None:
    """Replace the last candidates with neighbours in other directions, so that some lead out of a cluster.

    Take the nearest node, drop all that are nearer to it than to this one, and repeat.
    """
    partners, size = graph.candidates[node], len(graph.costs)
    count, kept = len(others), len(partners)
    while count > 0 and kept > _CANDIDATES - _DIVERSE_CANDIDATES:
        least = 0
        for index in range(count):
            least = index if distances[index] < distances[least] else least
        nearest, is_new = others[least], True
        for partner in partners:
            is_new &= partner != nearest
        if is_new:
            kept -= 1
            partners[kept] = nearest
        stand_in, left = nearest % size + node // size * size, 0
        for index in range(count):
            other = others[index]
            others[left], distances[left] = other, distances[index]
            left += (other != nearest) & (_weighted(graph, stand_in, other) >= distances[index])
        count = left


@helper
def _refresh_candidates(graph: CandidateGraph, node: int) -> None:
    """Recompute the penalised costs of a node's candidates, and sort them again."""
    partners, row = graph.candidates[node], graph.candidate_costs[node]
    for rank in range(len(row)):
        _insert(partners, row, rank, partners[rank], edge_cost(graph, node, partners[rank]))


@helper
def _insert(partners: Integers, row: Floats, rank: int, partner: int, cost: float) -> None:
    """Insert a candidate into the sorted list, at `rank` or before it."""
    while rank > 0 and row[rank - 1] > cost:
        partners[rank], row[rank] = partners[rank - 1], row[rank - 1]
        rank -= 1
    partners[rank], row[rank] = partner, cost
