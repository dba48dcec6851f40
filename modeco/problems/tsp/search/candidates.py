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
from modeco.problems.tsp.search.parameters import CandidateParameters
from modeco.problems.tsp.tours import CITY


class CandidateGraph(NamedTuple):
    """The costs, weights and node penalties, with each node's candidate edges and their penalised costs."""

    costs: Floats
    weights: Floats
    penalties: Floats
    candidates: Integers
    """Each node's candidate neighbours, cheapest first."""
    candidate_costs: Floats


def candidate_graph(
    costs: Floats, weights: Floats, directed: bool, parameters: CandidateParameters
) -> CandidateGraph:
    """Compute the penalties and candidates for these weights, in time quadratic in the number of cities."""
    size = len(costs)
    nodes = 2 * size if directed else size
    width = min(parameters.per_node, size - 1)
    graph = CandidateGraph(
        costs=costs,
        weights=weights,
        penalties=np.zeros(nodes),
        candidates=np.empty((nodes, width), CITY),
        candidate_costs=np.empty((nodes, width)),
    )
    degree = 1 if directed else 2
    others = np.empty(size - 1, np.int64)
    distances = np.empty(size - 1)
    _fit_candidates_and_penalties(graph, degree, parameters, others, distances)
    return graph


@helper
def cities_of(first: int, second: int, size: int) -> tuple[int, int]:
    """Return the start and end cities of the edge between two nodes."""
    low = min(first, second)
    high = max(first, second)
    return (low, high - size) if high >= size else (first, second)


@helper
def edge_cost(graph: CandidateGraph, first: int, second: int) -> float:
    """Return the penalised cost of the edge between two nodes."""
    return _weighted_cost(graph, first, second) + graph.penalties[first] + graph.penalties[second]


@helper
def _weighted_cost(graph: CandidateGraph, first: int, second: int) -> float:
    start, end = cities_of(first, second, len(graph.costs))
    total = 0.0
    for objective in range(len(graph.weights)):
        total += graph.weights[objective] * graph.costs[np.uint64(start), np.uint64(end), objective]
    return total


@kernel
def _fit_candidates_and_penalties(
    graph: CandidateGraph, degree: int, parameters: CandidateParameters, others: Integers, distances: Floats
) -> None:
    """Alternate between choosing candidates and adjusting penalties, since each depends on the other.

    `degree` is the number of edges that a tour chooses at each node. The last two are scratch space.
    """
    nodes, width = graph.candidates.shape
    sweeps = parameters.sweeps if width > degree else 0
    least_kept = parameters.per_node - parameters.diverse
    for is_last in (False, True):
        for node in range(nodes):
            _list_others(graph, node, others, distances)
            _choose_cheapest(graph, node, others, distances)
            if is_last:
                _add_diverse_candidates(graph, node, others, distances, least_kept)
        for _ in range(sweeps):
            for node in range(nodes):
                _refresh_candidates(graph, node)
                costs = graph.candidate_costs[node]
                graph.penalties[node] -= (costs[degree - 1] + costs[degree]) / 2
    for node in range(nodes):
        _refresh_candidates(graph, node)


@helper
def _list_others(graph: CandidateGraph, node: int, others: Integers, distances: Floats) -> None:
    """List the nodes that this one may be joined to. Each list starts elsewhere, so that ties spread out."""
    size = len(graph.costs)
    entry_offset = len(graph.penalties) - size
    offset = entry_offset if node < size else 0
    city = node % size
    for index in range(size - 1):
        city = city + 1 if city + 1 < size else 0
        others[index] = city + offset
        distances[index] = _weighted_cost(graph, node, city + offset)


@helper
def _choose_cheapest(graph: CandidateGraph, node: int, others: Integers, distances: Floats) -> None:
    """Fill a node's candidate list with its cheapest neighbours under the current penalties."""
    candidates = graph.candidates[node]
    costs = graph.candidate_costs[node]
    for index in range(len(others)):
        cost = distances[index] + graph.penalties[np.uint64(others[index])]
        if index < len(costs) or cost < costs[-1]:
            _insert(candidates, costs, min(index, len(costs) - 1), others[index], cost)


@helper
def _add_diverse_candidates(
    graph: CandidateGraph, node: int, others: Integers, distances: Floats, least_kept: int
) -> None:
    """Replace the last candidates with neighbours in other directions, so that some lead out of a cluster.

    Take the nearest node, drop all that are nearer to it than to this one, and repeat.
    """
    candidates = graph.candidates[node]
    size = len(graph.costs)
    count = len(others)
    kept = len(candidates)
    while count > 0 and kept > least_kept:
        least = 0
        for index in range(count):
            least = index if distances[index] < distances[least] else least
        nearest = others[least]
        is_new = True
        for candidate in candidates:
            is_new &= candidate != nearest
        if is_new:
            kept -= 1
            candidates[kept] = nearest
        viewpoint = nearest % size + node // size * size  # the nearest city's exit or entry, as `node` is
        left = 0
        for index in range(count):
            other = others[index]
            distance = distances[index]
            others[left] = other
            distances[left] = distance
            stays = (other != nearest) & (_weighted_cost(graph, viewpoint, other) >= distance)
            left += stays  # without a branch
        count = left


@helper
def _refresh_candidates(graph: CandidateGraph, node: int) -> None:
    """Recompute the penalised costs of a node's candidates, and sort them again."""
    candidates = graph.candidates[node]
    costs = graph.candidate_costs[node]
    for rank in range(len(costs)):
        _insert(candidates, costs, rank, candidates[rank], edge_cost(graph, node, candidates[rank]))


@helper
def _insert(candidates: Integers, costs: Floats, rank: int, candidate: int, cost: float) -> None:
    """Insert a candidate into the sorted list, at `rank` or before it."""
    while rank > 0 and costs[rank - 1] > cost:
        candidates[rank] = candidates[rank - 1]
        costs[rank] = costs[rank - 1]
        rank -= 1
    candidates[rank] = candidate
    costs[rank] = cost
