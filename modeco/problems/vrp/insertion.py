"""Finding the cheapest place in the routes for a customer, among those that keep every limit."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Streams
from modeco.core.streams import uniform
from modeco.jit.compiled import helper
from modeco.problems.vrp.instance import DISTANCE, DURATION, LATENESS, LONGEST, VEHICLES, Instance
from modeco.problems.vrp.routes import SLOTS, WAITING, WORK, Routes, open_route, timing


class Goal(NamedTuple):
    """What one search minimises, and within which limits."""

    weights: Floats
    """Of a plan's totals."""
    links: Floats
    """The weighted sum of each link's distance, travel time and further costs."""
    max_length: float
    vehicles: int


@helper
def cheapest_insertion(
    instance: Instance, routes: Routes, goal: Goal, customer: int, blink: float, stream: Streams
) -> tuple[int, int, float]:
    """Return a route or -1, the place to insert after, and the cost. A place is passed over with `blink`."""
    spare, longest = spare_route(routes, goal)
    chosen, chosen_place, least = -1, 0, np.inf
    links, weights = goal.links, goal.weights
    for route in range(routes.counts[SLOTS]):
        stops, size = routes.stops[route], routes.sizes[route]
        if (not size and route != spare) or (size and not _has_room(instance, routes, route, customer)):
            continue
        # Waiting may shrink to nothing. All else that a link's cost leaves out only adds to it.
        base = -weights[DURATION] * routes.totals[route, WAITING] if size else weights[VEHICLES]
        routes.counts[WORK] += 1 + size // 4
        for place in range(size + 1):
            last, following = stops[place], stops[place + 1]
            cost = base + links[last, customer] + links[customer, following] - links[last, following]
            if cost < least and fits_window(instance, routes, last, customer, following):
                cost += _other_costs(instance, routes, goal, route, place, customer, longest)
                if cost < least and not (chosen >= 0 and uniform(stream) < blink):
                    chosen, chosen_place, least = route, place, cost
    routes.counts[WORK] += 4 + routes.counts[SLOTS] // 2
    return chosen, chosen_place, least + weights[DURATION] * instance.service[customer]


@helper
def spare_route(routes: Routes, goal: Goal) -> tuple[int, float]:
    """Return an empty route, or -1 if all vehicles are out, and the length of the longest route."""
    spare, used, longest = routes.counts[SLOTS], 0, 0.0
    for route in range(routes.counts[SLOTS]):
        if routes.sizes[route]:
            used, longest = used + 1, max(longest, routes.totals[route, DISTANCE])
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
def fits_window(instance: Instance, routes: Routes, last: int, customer: int, following: int) -> bool:
    if not instance.has_windows:
        return True
    arrival = routes.earliest[last] + (instance.service[last] + instance.times[last, customer])
    onward = instance.service[customer] + instance.times[customer, following]
    start = max(arrival, instance.opens[customer])
    return start <= instance.closes[customer] and start + onward <= routes.latest[following]


@helper
def _other_costs(
    instance: Instance, routes: Routes, goal: Goal, route: int, place: int, customer: int, longest: float
) -> float:
    """Return what the longest route, waiting and lateness add, or infinity past a limit on the route."""
    stops, size, distances = routes.stops[route], routes.sizes[route], instance.costs[0]
    last, following = stops[place], stops[place + 1]
    length = routes.totals[route, DISTANCE] if size else 0.0
    length += distances[last, customer] + distances[customer, following] - distances[last, following]
    if length > goal.max_length:
        return np.inf
    cost = goal.weights[LONGEST] * max(0.0, length - longest)
    if not instance.counts_time:
        return cost
    routes.counts[WORK] += 1 + size // 2
    duration, waiting, lateness = timing(instance, stops, size, place, customer)
    lateness -= routes.totals[route, LATENESS] if size else 0.0
    cost += goal.weights[DURATION] * waiting + goal.weights[LATENESS] * lateness
    return cost if duration <= instance.max_duration else np.inf
