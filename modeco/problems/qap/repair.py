"""Turning any set of placements into an assignment."""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.streams import shuffle_front, uniform
from modeco.jit.compiled import helper, kernel


@kernel
def repair_sets(
    elements: Integers,
    sizes: Integers,
    objectives: Integers,
    at_random: Flags,
    streams: Streams,
    distances: Floats,
    flows: Floats,
) -> Integers:
    """Keep each set's placements that do not conflict with earlier ones, and then place the other facilities.

    They are taken in random order, and each gets the cheapest free location, or a random one in random
    repair.
    """
    size = len(distances)
    unplaced = size
    solutions = np.full((len(elements), size), unplaced, np.uint16)
    for row in range(len(elements)):
        locations = solutions[row]
        is_taken = np.zeros(size, np.bool_)
        for element in elements[row, : sizes[row]]:
            facility = element // size
            location = element % size
            if locations[facility] == unplaced and not is_taken[location]:
                locations[facility] = location
                is_taken[location] = True

        stream = streams[row : row + 1]
        flow = flows[objectives[row]]
        facilities = np.arange(size)
        shuffle_front(stream, facilities, size)
        for facility in facilities:
            if locations[facility] != unplaced:
                continue
            best = 0
            least = np.inf
            for location in range(size):
                if is_taken[location]:
                    continue
                if at_random[row]:
                    cost = uniform(stream)
                else:
                    cost = _insertion_cost(locations, facility, location, distances, flow)
                if cost < least:
                    best = location
                    least = cost
            locations[facility] = best
            is_taken[best] = True
    return solutions


@helper
def _insertion_cost(
    locations: Integers, facility: int | np.integer, location: int, distances: Floats, flow: Floats
) -> float:
    """Return the cost of adding a facility at a location to a partial assignment."""
    total = flow[facility, facility] * distances[location, location]
    for other in range(len(locations)):
        is_placed = locations[other] < len(locations)
        if is_placed:
            total += flow[facility, other] * distances[location, locations[other]]
            total += flow[other, facility] * distances[locations[other], location]
    return total
