"""Finding the cheapest position in the routes for a customer, among those that keep every limit."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Streams
from modeco.core.streams import uniform
from modeco.jit.compiled import helper
from modeco.problems.vrp.instance import DISTANCE, DURATION, LATENESS, LONGEST_ROUTE, VEHICLES, Instance
from modeco.problems.vrp.routes import OPENED, WORK, Routes, open_route, timing

_STEPS_PER_CUSTOMER = 4  # of work, besides those for the routes


class Goal(NamedTuple):
    """What one search minimises, and within which limits."""

    weights: Floats
    """Of a plan's totals."""
    link_costs: Floats
    """The weighted sum of each link's distance, travel time and further costs."""
    max_length: float
    vehicles: int


@helper
def cheapest_insertion(
    instance: Instance, routes: Routes, goal: Goal, customer: int, blink_rate: float, stream: Streams
) -> tuple[int, int, float]:
    """Return a route or -1, the position to insert after, and the cost.

    Once there is a position, each better one is passed over with the probability `blink_rate`.
    """
    spare, longest = open_spare_route(routes, goal)
    links = goal.link_costs
    weights = goal.weights
    best_route = -1
    best_position = 0
    least = np.inf
    for route in range(routes.counts[OPENED]):
        stops = routes.stops[route]
        size = routes.sizes[route]
        is_candidate = _has_room(instance, routes, route, customer) if size else route == spare
        if not is_candidate:
            continue
        # Waiting may shrink to nothing. All else that a link's cost leaves out only adds to it.
        base = -weights[DURATION] * routes.waiting[route] if size else weights[VEHICLES]
        routes.counts[WORK] += 1 + size // 4
        for position in range(size + 1):
            previous = stops[position]
            following = stops[position + 1]
            cost = base + links[previous, customer] + links[customer, following] - links[previous, following]
            if cost < least and _fits_windows(instance, routes, previous, customer, following):
                cost += _other_costs(instance, routes, goal, route, position, customer, longest)
                if cost < least and (best_route < 0 or uniform(stream) >= blink_rate):
                    best_route = route
                    best_position = position
                    least = cost
    routes.counts[WORK] += _STEPS_PER_CUSTOMER + routes.counts[OPENED] // 2
    return best_route, best_position, least + weights[DURATION] * instance.service[customer]


@helper
def open_spare_route(routes: Routes, goal: Goal) -> tuple[int, float]:
    """Open an empty route and return it, or -1 if all vehicles are out.

    Also return the length of the longest route, which the same pass finds.
    """
    spare = routes.counts[OPENED]
    used = 0
    longest = 0.0
    for route in range(routes.counts[OPENED]):
        if routes.sizes[route]:
            used += 1
            longest = max(longest, routes.totals[route, DISTANCE])
        else:
            spare = min(spare, route)
    if used >= goal.vehicles:
        return -1, longest
    open_route(routes, spare)
    return spare, longest


@helper
def _has_room(instance: Instance, routes: Routes, route: int, customer: int) -> bool:
    has_room = True
    for kind, capacity in enumerate(instance.capacities):
        has_room &= routes.loads[route, kind] + instance.demands[customer, kind] <= capacity
    return has_room


@helper
def _fits_windows(instance: Instance, routes: Routes, previous: int, customer: int, following: int) -> bool:
    """Tell in constant time whether a route stays on time with a customer between two of its stops."""
    if not instance.has_windows:
        return True
    arrival = routes.earliest[previous] + (instance.service[previous] + instance.times[previous, customer])
    onward = instance.service[customer] + instance.times[customer, following]
    start = max(arrival, instance.opens[customer])
    return start <= instance.closes[customer] and start + onward <= routes.latest[following]


@helper
def _other_costs(
    instance: Instance, routes: Routes, goal: Goal, route: int, position: int, customer: int, longest: float
) -> float:
    """Return what the longest route, waiting and lateness add, or infinity past a limit on the route."""
    stops = routes.stops[route]
    size = routes.sizes[route]
    previous = stops[position]
    following = stops[position + 1]
    distances = instance.costs[0]
    length = routes.totals[route, DISTANCE] if size else 0.0
    length += distances[previous, customer] + distances[customer, following] - distances[previous, following]
    if length > goal.max_length:
        return np.inf
    cost = goal.weights[LONGEST_ROUTE] * max(0.0, length - longest)
    if not instance.counts_time:
        return cost
    routes.counts[WORK] += 1 + size // 2
    duration, waiting, lateness = timing(instance, stops, size, position, customer)
    if size:
        lateness -= routes.totals[route, LATENESS]
    cost += goal.weights[DURATION] * waiting + goal.weights[LATENESS] * lateness
    return cost if duration <= instance.max_duration else np.inf
