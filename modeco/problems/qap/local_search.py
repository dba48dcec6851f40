"""Local search for assignments, by swaps of two facilities: a tabu search, and a random walk near the front.

The tabu search is Taillard's (1991), with short, random tenures. It keeps the gradient of the cost: for each
facility and location, what the flows between that facility and all others would cost if it were there. A swap
is then valued in constant time, and made in quadratic time.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.kernel_helpers import copy, dot
from modeco.core.portable_math import power
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.local_search import MAX_NEIGHBOURS, record_if_new
from modeco.problems.qap.costs import costs_of
from modeco.problems.qap.parameters import SearchParameters

_TOLERANCE = 1e-12  # the share of the largest possible cost below which a gain may be rounding noise


class _Tables(NamedTuple):
    gradient: Floats
    tabu_until: Integers
    """By facility and location."""
    flow_terms: Floats
    distance_terms: Floats
    """Their product is the part of a swap's cost that the gradient misses."""
    scratch: Floats
    """Two rows to compute in."""


@kernel
def tabu_search(
    start: Integers,
    distances: Floats,
    flow: Floats,
    budget: int,
    stream: Streams,
    parameters: SearchParameters,
) -> Integers:
    """Return the best assignment seen. The search goes on past its budget while that one is improving.

    Instances with uneven flows need frequent kicks and uniform ones few, so each search draws its patience.
    """
    size = len(start)
    locations = start.copy()
    tables = _Tables(
        gradient=np.zeros((size, size)),
        tabu_until=np.zeros((size, size), np.int64),
        flow_terms=_pair_terms(flow),
        distance_terms=_pair_terms(distances),
        scratch=np.empty((2, size)),
    )
    _fill_gradient(tables.gradient, locations, distances, flow)
    tolerance = _TOLERANCE * np.abs(flow).max() * np.abs(distances).max() * size**2
    work_per_iteration = size * size // 8 + 4
    patience_factor = power(parameters.most_patience / parameters.least_patience, uniform(stream))
    patience = int(size * parameters.least_patience * patience_factor) + 2
    tenure_choices = int(parameters.tenure_share * size) + 1
    kick_choices = int(parameters.kick_share * size) + 1

    best = start.copy()
    best_iteration = 0
    excess = 0.0  # of the current cost over the best
    iteration = 0
    while iteration == best_iteration or iteration * work_per_iteration < budget:
        iteration += 1
        if (iteration - best_iteration) % patience == 0:
            swaps = parameters.shortest_kick + below(stream, kick_choices)
            excess = _kick(tables, locations, best, swaps, distances, flow, stream)
        first, second, change = _best_swap(tables, locations, iteration, -excess - tolerance)
        for facility in (first, second):
            tenure = parameters.shortest_tenure + below(stream, tenure_choices)
            tables.tabu_until[facility, locations[facility]] = iteration + tenure
        _swap(tables, locations, first, second, distances, flow)
        excess += change
        if excess < -tolerance:
            copy(locations, best)
            best_iteration = iteration
            excess = 0.0
    return best


@helper
def _kick(
    tables: _Tables,
    locations: Integers,
    best: Integers,
    swaps: int,
    distances: Floats,
    flow: Floats,
    stream: Streams,
) -> float:
    """Go back to the best assignment, make some random swaps, and return what they cost."""
    size = len(best)
    for first in range(size):
        for second in range(first + 1, size):
            if locations[second] == best[first]:
                _swap(tables, locations, first, second, distances, flow)
    gradient = tables.gradient
    excess = 0.0
    for _ in range(swaps):
        first = below(stream, size)
        second = below(stream, size)
        here = locations[first]
        there = locations[second]
        excess += (
            gradient[first, there] + gradient[second, here] - gradient[first, here] - gradient[second, there]
        )
        excess += tables.flow_terms[first, second] * tables.distance_terms[here, there]
        _swap(tables, locations, first, second, distances, flow)
    return excess


@kernel
def _pair_terms(matrix: Floats) -> Floats:
    """Return for each pair of indices its two entries on the diagonal, less its two entries off it."""
    terms = np.empty(matrix.shape)
    for first in range(len(matrix)):
        for second in range(len(matrix)):
            diagonal = matrix[first, first] + matrix[second, second]
            terms[first, second] = diagonal - matrix[first, second] - matrix[second, first]
    return terms


@helper
def _fill_gradient(gradient: Floats, locations: Integers, distances: Floats, flow: Floats) -> None:
    for facility in range(len(locations)):
        for other, there in enumerate(locations):
            outward = flow[facility, other]
            inward = flow[other, facility]
            for here in range(len(locations)):
                gradient[facility, here] += outward * distances[here, there] + inward * distances[there, here]


@helper
def _best_swap(
    tables: _Tables, locations: Integers, iteration: int, aspiration: float
) -> tuple[int, int, float]:
    """Return the cheapest swap and its cost. One that sends both back must cost less than `aspiration`.

    If there is none, facility 0 is swapped with itself.
    """
    gradient = tables.gradient
    present = tables.scratch[0]
    for facility, here in enumerate(locations):
        present[facility] = gradient[facility, here]
    best_first = 0
    best_second = 0
    least = np.inf
    for first, here in enumerate(locations):
        for second in range(first):
            there = locations[second]
            change = gradient[first, there] + gradient[second, here] - present[first] - present[second]
            change += tables.flow_terms[first, second] * tables.distance_terms[here, there]
            if change < least:
                tabu_until = min(tables.tabu_until[first, there], tables.tabu_until[second, here])
                if change < aspiration or tabu_until < iteration:
                    best_first = first
                    best_second = second
                    least = change
    if least == np.inf:
        least = 0.0
    return best_first, best_second, least


@helper
def _swap(
    tables: _Tables, locations: Integers, first: int, second: int, distances: Floats, flow: Floats
) -> None:
    """Swap two facilities, and update the gradient."""
    here = locations[first]
    there = locations[second]
    locations[first] = there
    locations[second] = here
    towards = tables.scratch[0]
    away = tables.scratch[1]
    for location in range(len(locations)):
        towards[location] = distances[location, there] - distances[location, here]
        away[location] = distances[there, location] - distances[here, location]
    for facility in range(len(locations)):
        outward = flow[facility, first] - flow[facility, second]
        inward = flow[first, facility] - flow[second, facility]
        row = tables.gradient[facility]
        for location in range(len(row)):
            row[location] += outward * towards[location] + inward * away[location]


@kernel
def random_walk(
    start: Integers,
    distances: Floats,
    flows: Floats,
    weights: Floats,
    ceiling: float,
    front: Floats,
    budget: int,
    stream: Streams,
    parameters: SearchParameters,
) -> Integers:
    """Walk by random swaps, and return the solutions seen that the front does not weakly dominate.

    A swap is accepted if it lowers the weighted sum or stays below the ceiling, or after many rejections.
    """
    size = len(start)
    objectives = len(flows)
    found_points = np.empty((MAX_NEIGHBOURS, objectives))
    found_solutions = np.empty((MAX_NEIGHBOURS, size), np.uint16)
    count = 0
    locations = start.copy()
    values = costs_of(locations.reshape(1, -1), distances, flows)[0]
    point = np.empty(objectives)
    rejections = 0
    most_rejections = int(parameters.rejection_share * size * size)
    work_per_swap = size * objectives // 4 + 4
    for _ in range(budget // work_per_swap + 1):
        first = below(stream, size)
        second = (first + 1 + below(stream, size - 1)) % size
        for objective in range(objectives):
            change = _swap_cost(locations, first, second, distances, flows[objective])
            point[objective] = values[objective] + change
        row = record_if_new(point, front, found_points, count)
        if row >= 0:
            copy(locations, found_solutions[row])
            found_solutions[row, first] = locations[second]
            found_solutions[row, second] = locations[first]
            count = max(count, row + 1)
        if dot(point, weights) < max(ceiling, dot(values, weights)) or rejections >= most_rejections:
            locations[first], locations[second] = locations[second], locations[first]
            copy(point, values)
            rejections = 0
        else:
            rejections += 1
    return found_solutions[:count].copy()


@helper
def _swap_cost(locations: Integers, first: int, second: int, distances: Floats, flow: Floats) -> float:
    """Return what swapping two facilities adds to the cost, in linear time and without a gradient."""
    here = locations[first]
    there = locations[second]
    total = (flow[first, first] - flow[second, second]) * (distances[there, there] - distances[here, here])
    total += (flow[first, second] - flow[second, first]) * (distances[there, here] - distances[here, there])
    for other in range(len(locations)):
        if other != first and other != second:
            location = locations[other]
            inward = flow[other, first] - flow[other, second]
            outward = flow[first, other] - flow[second, other]
            total += inward * (distances[location, there] - distances[location, here])
            total += outward * (distances[there, location] - distances[here, location])
    return total
