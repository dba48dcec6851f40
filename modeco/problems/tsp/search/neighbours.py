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
    write_cities,
    write_moved,
    write_moved_values,
)
from modeco.problems.tsp.search.candidates import CandidateGraph
from modeco.problems.tsp.search.chains import Chain, begin, commit, find_next_move, new_chain, undo_cuts
from modeco.problems.tsp.search.parameters import WalkParameters
from modeco.problems.tsp.tours import CITY, tour_cost

_MOST_FOUND = 48


class _FoundTours(NamedTuple):
    """A buffer of the new tours found, their objective values, and their count."""

    tours: Integers
    values: Floats
    filled: Integers


@kernel
def uncovered_neighbours(
    cities: Integers,
    graph: CandidateGraph,
    ceiling: float,
    front: Floats,
    budget: int,
    stream: Streams,
    parameters: WalkParameters,
) -> Integers:
    """Return new tours from short k-opt moves at every node, and then from a walk with longer moves."""
    nodes = len(graph.penalties)
    objectives = len(graph.weights)
    tour = new_array_tour(nodes)
    spare = new_array_tour(nodes)
    chain = new_chain()
    found = _FoundTours(
        tours=np.empty((_MOST_FOUND, len(cities)), CITY),
        values=np.empty((_MOST_FOUND, objectives)),
        filled=np.zeros(1, np.int64),
    )
    values = np.empty(objectives)
    moved_values = np.empty(objectives)
    for objective in range(objectives):
        values[objective] = tour_cost(cities, graph.costs, objective)
    load(tour, cities, graph)

    ends = 2 * nodes
    scan_start = below(stream, ends)
    walk_cuts = parameters.fewest_cuts + below(stream, parameters.most_cuts - parameters.fewest_cuts + 1)
    attempts = 0
    while found.filled[0] < _MOST_FOUND and chain.steps[0] < budget:
        attempts += 1
        is_walking = attempts > ends
        cuts = walk_cuts if is_walking else parameters.fewest_cuts
        first_end = below(stream, ends) if is_walking else (scan_start + attempts) % ends
        _configure_chain(chain, graph, cuts, ceiling, values)
        level = begin(chain, tour, first_end)
        while True:
            level = find_next_move(chain, tour, graph, level, budget)
            if level < 0:
                break
            move = chain.ends[: 2 * level + 2]
            write_moved_values(tour, move, graph.costs, values, moved_values)
            if _is_new(moved_values, front, found):
                write_moved(tour, move, graph, spare)
                _record(found, spare, moved_values)
            if is_walking and uniform(stream) < parameters.accept_probability:
                undo_cuts(chain, tour, level)
                commit(chain, tour, move, graph, spare)
                copy(moved_values, values)
                break
    return found.tours[: found.filled[0]].copy()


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
def _is_new(point: Floats, front: Floats, found: _FoundTours) -> bool:
    """Tell whether the buffer has space, and neither it nor the front weakly dominates the point."""
    if found.filled[0] == len(found.values) or is_covered(front, point):
        return False
    is_new = True
    for other in found.values[: found.filled[0]]:
        is_new &= not covers(other, point)
    return is_new


@helper
def _record(found: _FoundTours, tour: ArrayTour, point: Floats) -> None:
    write_cities(tour.nodes, found.tours[found.filled[0]])
    copy(point, found.values[found.filled[0]])
    found.filled[0] += 1
