"""The routes of a plan while it is worked on, and their totals.

At rest a plan is a row with each customer's successor: 0 for the depot, or itself if it is left out.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.jit.compiled import helper, kernel
from modeco.problems.vrp.instance import (
    DISTANCE,
    DURATION,
    FURTHER,
    LATENESS,
    LONGEST,
    PRIZE,
    VEHICLES,
    Instance,
)

PLACE = np.uint16
WAITING, FAULT = LONGEST, VEHICLES
"""What a single route's totals hold in those places. A fault is 1 if the route breaks a limit."""
SLOTS, WORK = range(2)


class Routes(NamedTuple):
    stops: Integers
    """A row per vehicle: the depot, `sizes[route]` customers, and the depot."""
    sizes: Integers
    totals: Floats
    loads: Floats
    route_of: Integers
    """By customer, or -1."""
    place_of: Integers
    earliest: Floats
    latest: Floats
    """By place, when service can start such that the whole route keeps its windows."""
    counts: Integers
    """How many rows have been in use, and the steps of work done."""


@kernel
def no_routes(instance: Instance) -> Routes:
    """Rows of stops that are never used are never touched, and so cost no memory."""
    size = len(instance.opens)
    return Routes(
        np.empty((size + 1, size + 2), PLACE),
        np.zeros(size + 1, np.int64),
        np.zeros((size + 1, FURTHER + len(instance.costs) - 1)),
        np.zeros((size + 1, len(instance.capacities))),
        np.full(size, -1),
        np.zeros(size, np.int64),
        instance.opens.copy(),
        instance.closes.copy(),
        np.zeros(2, np.int64),
    )


@helper
def clear(routes: Routes) -> None:
    routes.counts[SLOTS] = 0
    for customer in range(len(routes.route_of)):
        routes.route_of[customer] = -1


@helper
def open_route(routes: Routes, route: int) -> None:
    """Make a row that is not in use an empty route."""
    routes.sizes[route], routes.stops[route, 0], routes.stops[route, 1] = 0, 0, 0
    routes.counts[SLOTS] = max(routes.counts[SLOTS], route + 1)


@helper
def insert(routes: Routes, route: int, place: int, customer: int) -> None:
    """Put a customer after the stop at `place`. The route must then be measured."""
    for later in range(routes.sizes[route] + 1, place, -1):
        routes.stops[route, later + 1] = routes.stops[route, later]
    routes.stops[route, place + 1] = customer
    routes.sizes[route] += 1


@helper
def remove(routes: Routes, route: int, place: int, count: int) -> None:
    """Take out the customers from `place` on. The route must then be measured."""
    for removed in range(place, place + count):
        routes.route_of[routes.stops[route, removed]] = -1
    routes.sizes[route] -= count
    for later in range(place, routes.sizes[route] + 2):
        routes.stops[route, later] = routes.stops[route, later + count]


@helper
def measure(instance: Instance, routes: Routes, route: int) -> None:
    """Bring all that is known of a route up to date with its stops."""
    stops, size, totals = routes.stops[route], routes.sizes[route], routes.totals[route]
    length, prize = instance.costs[0, stops[size], 0], 0.0
    for place in range(1, size + 1):
        customer = stops[place]
        routes.route_of[customer], routes.place_of[customer] = route, place
        length += instance.costs[0, stops[place - 1], customer]
        prize += instance.prizes[customer]
    totals[DISTANCE], totals[PRIZE], is_sound = length, -prize, length <= instance.max_length
    for layer in range(1, len(instance.costs)):
        totals[FURTHER + layer - 1] = 0
        for place in range(size + 1):
            totals[FURTHER + layer - 1] += instance.costs[layer, stops[place], stops[place + 1]]
    for kind, capacity in enumerate(instance.capacities):
        load = 0.0
        for place in range(1, size + 1):
            load += instance.demands[stops[place], kind]
        routes.loads[route, kind], is_sound = load, is_sound and load <= capacity
    if instance.has_windows:
        is_sound &= _keeps_windows(instance, routes, stops, size)
    if instance.counts_time:
        totals[DURATION], totals[WAITING], totals[LATENESS] = timing(instance, stops, size, size + 1, 0)
        is_sound &= totals[DURATION] <= instance.max_duration
    totals[FAULT] = size > 0 and not is_sound
    routes.counts[WORK] += 4 + size * (1 + instance.has_windows + instance.counts_time) // 2


@helper
def _keeps_windows(instance: Instance, routes: Routes, stops: Integers, size: int) -> bool:
    earliest, latest, is_on_time = instance.opens[0], instance.closes[0], True
    for place in range(1, size + 1):
        last, stop = stops[place - 1], stops[place]
        earliest = max(instance.opens[stop], earliest + (instance.service[last] + instance.times[last, stop]))
        routes.earliest[stop], is_on_time = earliest, is_on_time & (earliest <= instance.closes[stop])
        stop, following = stops[size + 1 - place], stops[size + 2 - place]
        latest = min(
            instance.closes[stop], latest - (instance.service[stop] + instance.times[stop, following])
        )
        routes.latest[stop] = latest
    return (
        is_on_time
        and earliest + instance.service[stops[size]] + instance.times[stops[size], 0] <= instance.closes[0]
    )


@helper
def timing(
    instance: Instance, stops: Integers, size: int, place: int, customer: int
) -> tuple[float, float, float]:
    """Return a route's duration, waiting and lateness, with a customer added if `place` is at most its size.

    The vehicle leaves as late as it can without being any later at a customer than is due or unavoidable.
    """
    clock, busy, lateness, departure, last = instance.opens[0], 0.0, 0.0, np.inf, 0
    for step in range(1, size + 2 + (place <= size)):
        stop = customer if step == place + 1 else int(stops[step - (step > place + 1)])
        leg = instance.service[last] + instance.times[last, stop]
        busy, clock, last = busy + leg, max(clock + leg, instance.opens[stop]), stop
        lateness += max(0.0, clock - instance.due[stop])
        departure = min(departure, max(instance.due[stop], clock) - busy)
    waiting = max(0.0, clock - departure - busy)
    return busy + waiting, waiting, lateness


@helper
def add_up(instance: Instance, routes: Routes, totals: Floats) -> int:
    """Write the plan's totals, all to be minimised, and return how many of its routes break a limit."""
    longest, vehicles, faults = 0.0, 0, 0
    for column in range(len(totals)):
        totals[column] = 0
    for route in range(routes.counts[SLOTS]):
        if routes.sizes[route]:
            longest, vehicles = max(longest, routes.totals[route, DISTANCE]), vehicles + 1
            faults += int(routes.totals[route, FAULT])
            for column in range(len(totals)):
                totals[column] += routes.totals[route, column]
    totals[LONGEST], totals[VEHICLES], totals[PRIZE] = longest, vehicles, totals[PRIZE] - instance.prizes[0]
    return faults


@kernel
def unpack(instance: Instance, row: Integers, routes: Routes) -> None:
    """Fill the routes from a plan's row, in the order of their first customers."""
    clear(routes)
    has_predecessor = np.zeros(len(row), np.bool_)
    for successor in row:
        has_predecessor[successor] = True
    for first in range(1, len(row)):
        if not has_predecessor[first]:
            route, customer = routes.counts[SLOTS], first
            open_route(routes, route)
            while customer:
                insert(routes, route, routes.sizes[route], customer)
                customer = int(row[customer])
            measure(instance, routes, route)


@helper
def pack(instance: Instance, routes: Routes, row: Integers) -> None:
    """Write a plan's row. A route that costs the same both ways starts from its lower end."""
    for customer in range(len(row)):
        row[customer] = customer
    for route in range(routes.counts[SLOTS]):
        stops, size = routes.stops[route], routes.sizes[route]
        step = -1 if instance.is_symmetric and stops[1] > stops[size] else 1
        for place in range(1, size + 1):
            row[stops[place]] = stops[place + step]


@kernel
def plan_totals(instance: Instance, rows: Integers) -> tuple[Floats, Integers]:
    """Return each plan's totals, and its count of broken limits and missing customers."""
    routes = no_routes(instance)
    totals, faults = np.empty((len(rows), routes.totals.shape[1])), np.zeros(len(rows), np.int64)
    for plan, row in enumerate(rows):
        unpack(instance, row, routes)
        faults[plan] = add_up(instance, routes, totals[plan]) + max(
            0, routes.counts[SLOTS] - instance.vehicles
        )
        for customer in range(len(row)):
            faults[plan] += instance.is_required[customer] and routes.route_of[customer] < 0
    return totals, faults


@kernel
def make_canonical(instance: Instance, rows: Integers) -> bool:
    """Turn the routes of these rows in place. Return False if one has a loop, or a customer twice."""
    routes, visits = no_routes(instance), np.empty(rows.shape[1], np.int64)
    for row in rows:
        for customer in range(len(row)):
            visits[customer] = 0
        for successor in row:
            visits[successor] += 1
            if successor and visits[successor] > 1:
                return False
        unpack(instance, row, routes)
        for customer in range(len(row)):
            if routes.route_of[customer] < 0 and row[customer] != customer:
                return False
        pack(instance, routes, row)
    return True
