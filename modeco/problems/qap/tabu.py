"""Tabu search for the quadratic assignment problem (Taillard, 1991), with short, random tenures.

It keeps the gradient of the cost: for each facility and location, what the flows between that facility and
all others would cost if it were there. A swap is then valued in constant time, and made in quadratic time.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.portable_math import power
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel

_SHORTEST_TENURE = 2  # iterations for which a facility may not return, plus a random share of the size
_TENURE_SHARE = 0.3
_KICK_SHARE = 0.4  # the most random swaps in a kick, as a share of the size
_LEAST_PATIENCE, _MOST_PATIENCE = 0.2, 100.0  # iterations without gain before a kick, for each facility


class _Tables(NamedTuple):
    gradient: Floats
    tabu_until: Integers
    """By facility and location."""
    flow_terms: Floats
    distance_terms: Floats
    """Their product is the part of a swap's cost that the gradient misses."""
    work: Floats
    """Two rows to compute in."""


@kernel
def tabu_search(start: Integers, distances: Floats, flow: Floats, budget: int, stream: Streams) -> Integers:
    """Return the best assignment seen. The search goes on past its budget while that one is improving.

    Instances with uneven flows need frequent kicks and uniform ones few, so each search draws its patience.
    """
    size, best, locations = len(start), start.copy(), start.copy()
    tables = _Tables(
        np.zeros((size, size)),
        np.zeros((size, size), np.int64),
        _pair_terms(flow),
        _pair_terms(distances),
        np.empty((2, size)),
    )
    _fill_gradient(tables.gradient, locations, distances, flow)
    tolerance = 1e-12 * np.abs(flow).max() * np.abs(distances).max() * size**2
    iteration, best_iteration, excess = 0, 0, 0.0  # over the best cost
    patience = int(size * _LEAST_PATIENCE * power(_MOST_PATIENCE / _LEAST_PATIENCE, uniform(stream))) + 2
    while iteration == best_iteration or iteration * (size * size // 8 + 4) < budget:
        iteration += 1
        if (iteration - best_iteration) % patience == 0:
            excess = _kick(tables, locations, best, distances, flow, stream)
        first, second, change = _best_swap(tables, locations, iteration, -excess - tolerance)
        for facility in (first, second):
            tenure = _SHORTEST_TENURE + below(stream, int(_TENURE_SHARE * size) + 1)
            tables.tabu_until[facility, locations[facility]] = iteration + tenure
        _swap(tables, locations, first, second, distances, flow)
        excess += change
        if excess < -tolerance:
            copy(locations, best)
            best_iteration, excess = iteration, 0.0
    return best


@helper
def _kick(
    tables: _Tables, locations: Integers, best: Integers, distances: Floats, flow: Floats, stream: Streams
) -> float:
    """Go back to the best assignment, make some random swaps, and return what they cost."""
    size, gradient, excess = len(best), tables.gradient, 0.0
    for first in range(size):
        for second in range(first + 1, size):
            if locations[second] == best[first]:
                _swap(tables, locations, first, second, distances, flow)
    for _ in range(2 + below(stream, int(_KICK_SHARE * size) + 1)):
        first, second = below(stream, size), below(stream, size)
        here, there = locations[first], locations[second]
        excess += (
            gradient[first, there] + gradient[second, here] - gradient[first, here] - gradient[second, there]
        )
        excess += tables.flow_terms[first, second] * tables.distance_terms[here, there]
        _swap(tables, locations, first, second, distances, flow)
    return excess


@kernel
def _pair_terms(matrix: Floats) -> Floats:
    terms = np.empty(matrix.shape)
    for first in range(len(matrix)):
        for second in range(len(matrix)):
            own = matrix[first, first] + matrix[second, second]
            terms[first, second] = own - matrix[first, second] - matrix[second, first]
    return terms


@helper
def _fill_gradient(gradient: Floats, locations: Integers, distances: Floats, flow: Floats) -> None:
    for facility in range(len(locations)):
        for other, there in enumerate(locations):
            outward, inward = flow[facility, other], flow[other, facility]
            for here in range(len(locations)):
                gradient[facility, here] += outward * distances[here, there] + inward * distances[there, here]


@helper
def _best_swap(
    tables: _Tables, locations: Integers, iteration: int, aspiration: float
) -> tuple[int, int, float]:
    """Return the cheapest swap and its cost. One that sends both back must cost less than `aspiration`."""
    gradient, present = tables.gradient, tables.work[0]
    for facility, here in enumerate(locations):
        present[facility] = gradient[facility, here]
    chosen, partner, least = 0, 0, np.inf
    for first, here in enumerate(locations):
        for second in range(first):
            there = locations[second]
            change = gradient[first, there] + gradient[second, here] - present[first] - present[second]
            change += tables.flow_terms[first, second] * tables.distance_terms[here, there]
            if change < least and (
                change < aspiration
                or min(tables.tabu_until[first, there], tables.tabu_until[second, here]) < iteration
            ):
                chosen, partner, least = first, second, change
    return chosen, partner, least if least < np.inf else 0.0


@helper
def _swap(
    tables: _Tables, locations: Integers, first: int, second: int, distances: Floats, flow: Floats
) -> None:
    here, there, towards, away = locations[first], locations[second], tables.work[0], tables.work[1]
    locations[first], locations[second] = there, here
    for location in range(len(locations)):
        towards[location] = distances[location, there] - distances[location, here]
        away[location] = distances[there, location] - distances[here, location]
    for facility in range(len(locations)):
        outward = flow[facility, first] - flow[facility, second]
        inward = flow[first, facility] - flow[second, facility]
        row = tables.gradient[facility]
        for location in range(len(row)):
            row[location] += outward * towards[location] + inward * away[location]
