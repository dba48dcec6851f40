"""Greedy recombination of tours (GX), as in Chiarandini's lecture notes."""

import numpy as np

from modeco.core.arrays import Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel
from modeco.operators.crossover import apply_crossover_rate
from modeco.problems.tsp.fragments import Fragments, can_join, clear, join, write_cycle
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.tours import CITY, edge_cities, edge_number

_NEW_SHARE, _SHORT = 0.25, 5  # the share of missing edges that are new, from a city's five shortest
_NEAREST_PROBABILITY = 2 / 3


def greedy_recombination(
    mutants: Integers, batch: MatingBatch, *, problem: TravellingSalesman
) -> tuple[Integers, ...]:
    """Copy the common edges, add new short ones, then the parents' from short to long, and close greedily."""
    objectives = batch.parents.objective[batch.targets]
    both = (
        problem.elements(mutants).elements,
        problem.elements(batch.parents.solutions[batch.targets]).elements,
    )
    edges = np.sort(np.hstack(both))
    lengths = problem.costs[edges >> 16, edges & 0xFFFF, objectives[:, np.newaxis]]
    children = _recombined(edges, lengths.argsort(kind="stable"), objectives, problem.nearest, batch.streams)
    return apply_crossover_rate((children,), mutants, batch)


@kernel
def _recombined(
    edges: Integers, by_length: Integers, objectives: Integers, nearest: Integers, streams: Streams
) -> Integers:
    size, nodes = edges.shape[1] // 2, nearest.shape[1]
    children = np.empty((len(edges), size), CITY)
    fragments = Fragments(nodes - size, np.empty(nodes, CITY), np.empty(nodes, CITY), np.empty(nodes, CITY))
    for row in range(len(edges)):
        parent_edges, near, stream, paths = edges[row], nearest[objectives[row]], streams[row : row + 1], size
        clear(fragments)
        for index in range(1, len(parent_edges)):
            paths -= parent_edges[index] == parent_edges[index - 1] and _add(fragments, parent_edges[index])
        wanted = paths - int(_NEW_SHARE * paths)
        for _ in range(_SHORT * paths):
            node = _free_end(fragments, stream)
            partner = near[node, below(stream, min(_SHORT, size - 1))]
            edge = edge_number(min(node, partner), max(node, partner) - fragments.entry_offset)
            if (
                paths > wanted
                and parent_edges[min(np.searchsorted(parent_edges, edge), len(parent_edges) - 1)] != edge
            ):
                paths -= _add(fragments, edge)
        for index in by_length[row]:
            paths -= _add(fragments, parent_edges[index])
        for _ in range(paths - 1):
            node = _free_end(fragments, stream)
            join(
                fragments,
                node,
                _near_partner(fragments, node, near[node], uniform(stream) < _NEAREST_PROBABILITY),
            )
        write_cycle(fragments, children[row])
    return children


@helper
def _add(fragments: Fragments, edge: int) -> bool:
    """Add an edge if it fits the partial tour, and tell whether it did."""
    first, second = edge_cities(edge)
    fits = can_join(fragments, first, second + fragments.entry_offset)
    if fits:
        join(fragments, first, second + fragments.entry_offset)
    return fits


@helper
def _free_end(fragments: Fragments, stream: Streams) -> int:
    """Draw a random node that has fewer than two edges."""
    node = below(stream, len(fragments.degree))
    while fragments.degree[node] == 2:
        node = below(stream, len(fragments.degree))
    return node


@helper
def _near_partner(fragments: Fragments, node: int, partners: Integers, takes_nearest: bool) -> int:
    """Return the nearest node that can be joined or, unless `takes_nearest`, the second nearest if any."""
    found = -1
    for partner in partners:
        if can_join(fragments, node, partner):
            if takes_nearest or found >= 0:
                return np.int64(partner)  # type: ignore[return-value]
            found = np.int64(partner)  # type: ignore[assignment]
    return found
