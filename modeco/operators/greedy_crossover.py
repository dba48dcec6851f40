"""Greedy recombination of tours (GX), as in Chiarandini's lecture notes."""

import numpy as np

from modeco.core.arrays import Integers, Streams
from modeco.core.compiled import helper, kernel
from modeco.core.mating_batch import MatingBatch
from modeco.core.streams import below, uniform
from modeco.operators.crossover import by_chance
from modeco.problems.tsp.fragments import Fragments, can_join, clear, join, write_cycle
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.tours import CITY, edge_cities, edge_number

_NEW_SHARE, _SHORT = 0.25, 5  # of the missing edges, each among a city's five shortest
_NEAREST_ODDS = 2 / 3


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
    return by_chance((children,), mutants, batch)


@kernel
def _recombined(
    edges: Integers, by_length: Integers, objectives: Integers, nearest: Integers, streams: Streams
) -> Integers:
    size, nodes = edges.shape[1] // 2, nearest.shape[1]
    children = np.empty((len(edges), size), CITY)
    fragments = Fragments(nodes - size, np.empty(nodes, CITY), np.empty(nodes, CITY), np.empty(nodes, CITY))
    for row in range(len(edges)):
        own, near, stream, paths = edges[row], nearest[objectives[row]], streams[row : row + 1], size
        clear(fragments)
        for place in range(1, len(own)):
            paths -= own[place] == own[place - 1] and _add(fragments, own[place])
        wanted = paths - int(_NEW_SHARE * paths)
        for _ in range(_SHORT * paths):
            node = _free_end(fragments, stream)
            partner = near[node, below(stream, min(_SHORT, size - 1))]
            edge = edge_number(min(node, partner), max(node, partner) - fragments.entry_offset)
            if paths > wanted and own[min(np.searchsorted(own, edge), len(own) - 1)] != edge:
                paths -= _add(fragments, edge)
        for place in by_length[row]:
            paths -= _add(fragments, own[place])
        for _ in range(paths - 1):
            node = _free_end(fragments, stream)
            join(fragments, node, _near_partner(fragments, node, near[node], uniform(stream) < _NEAREST_ODDS))
        write_cycle(fragments, children[row])
    return children


@helper
def _add(fragments: Fragments, edge: int) -> bool:
    first, second = edge_cities(edge)
    fits = can_join(fragments, first, second + fragments.entry_offset)
    if fits:
        join(fragments, first, second + fragments.entry_offset)
    return fits


@helper
def _free_end(fragments: Fragments, stream: Streams) -> int:
    node = below(stream, len(fragments.degree))
    while fragments.degree[node] == 2:
        node = below(stream, len(fragments.degree))
    return node


@helper
def _near_partner(fragments: Fragments, node: int, partners: Integers, takes_nearest: bool) -> int:
    """Return the nearest partner that fits, or else the second nearest if there is one."""
    found = -1
    for partner in partners:
        if can_join(fragments, node, partner):
            if takes_nearest or found >= 0:
                return np.int64(partner)  # type: ignore[return-value]
            found = np.int64(partner)  # type: ignore[assignment]
    return found
