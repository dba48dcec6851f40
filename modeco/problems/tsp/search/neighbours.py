"""Pareto local search: finding tours near a given one that no point of the front weakly dominates.

Points of the front are often several moves apart, by way of dominated tours. So after scanning the tour's own
neighbourhood, the search makes a random walk among tours whose weighted sum stays under a ceiling.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.dominance import covers, is_covered
from modeco.core.kernel_helpers import copy
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.array_tour import (
    ArrayTour,
    load,
    new_array_tour,
    values_after,
    write_moved,
    write_tour,
)
from modeco.problems.tsp.search.candidates import CandidateGraph
from modeco.problems.tsp.search.chains import Chain, begin, commit, new_chain, next_move, undo_cuts
from modeco.problems.tsp.tours import CITY, tour_cost

_MAX_NEIGHBOURS = 48
_FEWEST_CUTS, _MOST_CUTS = 3, 6
_ACCEPT_PROBABILITY = 0.5


class _FoundTours(NamedTuple):
    """A buffer of the new tours found, their objective values, and their count."""

    tours: Integers
    values: Floats
    filled: Integers


@kernel
def uncovered_neighbours(
    tour: Integers, graph: CandidateGraph, ceiling: float, front: Floats, budget: int, stream: Streams
) -> Integers:
    """Return new tours from 2- and 3-opt moves at every node, and then from a walk with longer moves."""
    nodes, objectives = len(graph.penalties), len(graph.weights)
    cycle, spare, chain = new_array_tour(nodes), new_array_tour(nodes), new_chain()
    buffer = _FoundTours(
        np.empty((_MAX_NEIGHBOURS, len(tour)), CITY),
        np.empty((_MAX_NEIGHBOURS, objectives)),
        np.zeros(1, np.int64),
    )
    values, moved = np.empty(objectives), np.empty(objectives)
    for objective in range(objectives):
        values[objective] = tour_cost(tour, graph.costs, objective)
    load(cycle, tour, graph)
    start, cuts = below(stream, 2 * nodes), _FEWEST_CUTS + below(stream, _MOST_CUTS - _FEWEST_CUTS + 1)
    attempt = 0
    while buffer.filled[0] < _MAX_NEIGHBOURS and chain.steps[0] < budget:
        is_walking, attempt = attempt >= 2 * nodes, attempt + 1
        _configure_chain(chain, graph, cuts if is_walking else _FEWEST_CUTS, ceiling, values)
        level = begin(
            chain, cycle, below(stream, 2 * nodes) if is_walking else (start + attempt) % (2 * nodes)
        )
        while True:
            level = next_move(chain, cycle, graph, level, budget)
            if level < 0:
                break
            move = chain.ends[: 2 * level + 2]
            values_after(cycle, move, graph.costs, values, moved)
            if _is_new(moved, front, buffer):
                write_moved(cycle, move, graph, spare)
                _record(buffer, spare, moved)
            if is_walking and uniform(stream) < _ACCEPT_PROBABILITY:
                undo_cuts(chain, cycle, level)
                commit(chain, cycle, move, graph, spare)
                copy(moved, values)
                break
    return buffer.tours[: buffer.filled[0]].copy()


@helper
def _configure_chain(chain: Chain, graph: CandidateGraph, cuts: int, ceiling: float, values: Floats) -> None:
    """Configure the chain to find moves of up to `cuts` edges whose weighted sum stays under the ceiling."""
    slack = ceiling
    for objective in range(len(values)):
        slack -= graph.weights[objective] * values[objective]
    for level in range(cuts):
        chain.breadths[level] = graph.candidates.shape[1] if level < cuts - 1 else 0
        chain.min_gains[level] = -max(slack, 0.0) * (level + 1) / cuts


@helper
def _is_new(point: Floats, front: Floats, buffer: _FoundTours) -> bool:
    """Tell whether the buffer has space, and neither it nor the front weakly dominates the point."""
    if buffer.filled[0] == len(buffer.values) or is_covered(front, point):
        return False
    is_new = True
    for found in buffer.values[: buffer.filled[0]]:
        is_new &= not covers(found, point)
    return is_new


@helper
def _record(buffer: _FoundTours, cycle: ArrayTour, point: Floats) -> None:
    write_tour(cycle.nodes, buffer.tours[buffer.filled[0]])
    copy(point, buffer.values[buffer.filled[0]])
    buffer.filled[0] += 1
