"""Greedy recombination of tours (GX), as in Chiarandini's lecture notes."""

import numpy as np

from modeco.core.arrays import Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel
from modeco.operators.crossover import crossed_or_mutants
from modeco.problems.tsp.fragments import Fragments, add_if_fits, can_join, clear, join, write_cycle
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.tours import CITY, CITY_BITS, CITY_MASK, edge_number

_NEW_SHARE = 0.25  # of the edges that are missing after the common ones
_SHORT_EDGES = 5  # A new edge is one of a city's so many shortest.
_NEAREST_PROBABILITY = 2 / 3  # Otherwise a path is joined to the second nearest.
_DRAWS_PER_PATH = 5  # in the search for new edges


def greedy_recombination(
    mutants: Integers, batch: MatingBatch, *, problem: TravellingSalesman
) -> tuple[Integers, ...]:
    """Copy the common edges, add new short ones, then the parents' from short to long, and close greedily."""
    objectives = batch.parents.objective[batch.targets]
    mutant_edges = problem.elements(mutants).elements
    target_edges = problem.elements(batch.parents.solutions[batch.targets]).elements
    edges = np.sort(np.hstack([mutant_edges, target_edges]))
    lengths = problem.costs[edges >> CITY_BITS, edges & CITY_MASK, objectives[:, np.newaxis]]
    children = _recombine(edges, lengths.argsort(kind="stable"), objectives, problem.nearest, batch.streams)
    return crossed_or_mutants((children,), mutants, batch)


@kernel
def _recombine(
    edges: Integers, by_length: Integers, objectives: Integers, nearest: Integers, streams: Streams
) -> Integers:
    """Return a child for each row of `edges`, which holds those of both parents in ascending order."""
    size = edges.shape[1] // 2
    nodes = nearest.shape[1]
    children = np.empty((len(edges), size), CITY)
    fragments = Fragments(nodes - size, np.empty(nodes, CITY), np.empty(nodes, CITY), np.empty(nodes, CITY))
    for row in range(len(edges)):
        parent_edges = edges[row]
        neighbours = nearest[objectives[row]]
        stream = streams[row : row + 1]
        clear(fragments)
        paths = size

        for index in range(1, len(parent_edges)):
            is_common = parent_edges[index] == parent_edges[index - 1]
            if is_common and add_if_fits(fragments, parent_edges[index]):
                paths -= 1

        paths_after_new_edges = paths - int(_NEW_SHARE * paths)
        for _ in range(_DRAWS_PER_PATH * paths):
            edge = _draw_short_edge(fragments, neighbours, stream)
            place = min(np.searchsorted(parent_edges, edge), len(parent_edges) - 1)
            is_new = parent_edges[place] != edge
            if paths > paths_after_new_edges and is_new and add_if_fits(fragments, edge):
                paths -= 1

        for index in by_length[row]:
            if add_if_fits(fragments, parent_edges[index]):
                paths -= 1

        for _ in range(paths - 1):
            node = _draw_free_end(fragments, stream)
            takes_nearest = uniform(stream) < _NEAREST_PROBABILITY
            join(fragments, node, _near_free_end(fragments, node, neighbours[node], takes_nearest))
        write_cycle(fragments, children[row])
    return children


@helper
def _draw_short_edge(fragments: Fragments, neighbours: Integers, stream: Streams) -> int:
    """Draw one of the shortest edges at a random free end."""
    node = _draw_free_end(fragments, stream)
    neighbour = neighbours[node, below(stream, min(_SHORT_EDGES, neighbours.shape[1]))]
    return edge_number(min(node, neighbour), max(node, neighbour) - fragments.entry_offset)


@helper
def _draw_free_end(fragments: Fragments, stream: Streams) -> int:
    """Draw a random node that has fewer than two edges."""
    node = below(stream, len(fragments.degree))
    while fragments.degree[node] == 2:
        node = below(stream, len(fragments.degree))
    return node


@helper
def _near_free_end(fragments: Fragments, node: int, neighbours: Integers, takes_nearest: bool) -> int:
    """Return the nearest node that can be joined or, unless `takes_nearest`, the second nearest if any."""
    found = -1
    for neighbour in neighbours:
        if can_join(fragments, node, neighbour):
            if takes_nearest or found >= 0:
                return np.int64(neighbour)  # type: ignore[return-value]
            found = np.int64(neighbour)  # type: ignore[assignment]
    return found
