"""The routes of a plan while it is worked on, and their totals.

At rest a plan is a row with each customer's successor: 0 for the depot, or itself if it is left out.
A place is the depot or a customer, and a position is an index into a route's stops.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.jit.compiled import helper, kernel
from modeco.problems.vrp.instance import (
    DISTANCE,
    DURATION,
    FURTHER_COSTS,
    LATENESS,
    LONGEST_ROUTE,
    PRIZE,
    VEHICLES,
    Instance,
)

PLACE = np.uint16

# The entries of `Routes.counts`.
OPENED = 0
WORK = 1

_STEPS_PER_MEASUREMENT = 4  # besides those for its stops


class Routes(NamedTuple):
    """The first six arrays have a row for each route. All but the first two are kept by `measure`."""

    stops: Integers
    """The depot, `sizes[route]` customers, and the depot."""
    sizes: Integers
    totals: Floats
    """The route's part of the plan's totals. LONGEST_ROUTE and VEHICLES are no such sums, and stay 0."""
    loads: Floats
    waiting: Floats
    """The part of its duration in which the vehicle waits for windows to open."""
    is_feasible: Flags
    """Whether it keeps every limit."""
    route_of: Integers
    """By customer, or -1."""
    position_of: Integers
    earliest: Floats
    latest: Floats
    """By place, when service can start such that the whole route keeps its windows."""
    counts: Integers
    """How many routes have been OPENED, of which some may be empty again, and the steps of WORK done."""


@kernel
def new_routes(instance: Instance) -> Routes:
    """Return a plan with no route. Rows of stops that are never touched cost no memory."""
    size = len(instance.opens)
    rows = size + 1
    return Routes(
        stops=np.empty((rows, size + 2), PLACE),
        sizes=np.zeros(rows, np.int64),
        totals=np.zeros((rows, FURTHER_COSTS + len(instance.costs) - 1)),
        loads=np.zeros((rows, len(instance.capacities))),
        waiting=np.zeros(rows),
        is_feasible=np.zeros(rows, np.bool_),
        route_of=np.full(size, -1),
        position_of=np.zeros(size, np.int64),
        earliest=instance.opens.copy(),
        latest=instance.closes.copy(),
        counts=np.zeros(2, np.int64),
    )


@helper
def clear(routes: Routes) -> None:
    routes.counts[OPENED] = 0
    for customer in range(len(routes.route_of)):
        routes.route_of[customer] = -1


@helper
def open_route(routes: Routes, route: int) -> None:
    """Make a row that is not in use an empty route."""
    routes.sizes[route] = 0
    routes.stops[route, 0] = 0
    routes.stops[route, 1] = 0
    routes.counts[OPENED] = max(routes.counts[OPENED], route + 1)


@helper
def insert(routes: Routes, route: int, position: int, customer: int) -> None:
    """Put a customer after the stop at `position`. The route must then be measured."""
    for later in range(routes.sizes[route] + 1, position, -1):
        routes.stops[route, later + 1] = routes.stops[route, later]
    routes.stops[route, position + 1] = customer
    routes.sizes[route] += 1


@helper
def remove(routes: Routes, route: int, position: int, count: int) -> None:
    """Take out `count` customers from `position` on. The route must then be measured."""
    for removed in range(position, position + count):
        routes.route_of[routes.stops[route, removed]] = -1
    routes.sizes[route] -= count
    for later in range(position, routes.sizes[route] + 2):
        routes.stops[route, later] = routes.stops[route, later + count]


@helper
def measure(instance: Instance, routes: Routes, route: int) -> None:
    """Bring all that is known of a route up to date with its stops, in time linear in their number."""
    stops = routes.stops[route]
    size = routes.sizes[route]
    totals = routes.totals[route]
    length = instance.costs[0, stops[size], 0]
    prize = 0.0
    for position in range(1, size + 1):
        customer = stops[position]
        routes.route_of[customer] = route
        routes.position_of[customer] = position
        length += instance.costs[0, stops[position - 1], customer]
        prize += instance.prizes[customer]
    totals[DISTANCE] = length
    totals[PRIZE] = -prize
    for layer in range(1, len(instance.costs)):
        column = FURTHER_COSTS + layer - 1
        totals[column] = 0
        for position in range(size + 1):
            totals[column] += instance.costs[layer, stops[position], stops[position + 1]]

    is_feasible = length <= instance.max_length
    for kind, capacity in enumerate(instance.capacities):
        load = 0.0
        for position in range(1, size + 1):
            load += instance.demands[stops[position], kind]
        routes.loads[route, kind] = load
        is_feasible &= load <= capacity
    passes = 1
    if instance.has_windows:
        is_feasible &= _update_windows(instance, routes, stops, size)
        passes += 1
    if instance.counts_time:
        no_insertion = size + 1
        duration, waiting, lateness = timing(instance, stops, size, no_insertion, 0)
        totals[DURATION] = duration
        totals[LATENESS] = lateness
        routes.waiting[route] = waiting
        is_feasible &= duration <= instance.max_duration
        passes += 1
    routes.is_feasible[route] = is_feasible
    routes.counts[WORK] += _STEPS_PER_MEASUREMENT + size * passes // 2


@helper
def _update_windows(instance: Instance, routes: Routes, stops: Integers, size: int) -> bool:
    """Write each stop's earliest and latest start of service, and tell whether the route is on time.

    One loop runs forwards for the former and backwards for the latter.
    """
    earliest = instance.opens[0]
    latest = instance.closes[0]
    is_on_time = True
    for position in range(1, size + 1):
        previous = stops[position - 1]
        stop = stops[position]
        earliest = max(instance.opens[stop], earliest + _leg_time(instance, previous, stop))
        routes.earliest[stop] = earliest
        is_on_time &= earliest <= instance.closes[stop]

        stop = stops[size + 1 - position]
        following = stops[size + 2 - position]
        latest = min(instance.closes[stop], latest - _leg_time(instance, stop, following))
        routes.latest[stop] = latest
    last = stops[size]
    return is_on_time and earliest + instance.service[last] + instance.times[last, 0] <= instance.closes[0]


@helper
def _leg_time(instance: Instance, tail: int, head: int) -> float:
    """Return the time from the start of service at one place to the arrival at the next."""
    return instance.service[tail] + instance.times[tail, head]


@helper
def timing(
    instance: Instance, stops: Integers, size: int, position: int, customer: int
) -> tuple[float, float, float]:
    """Return a route's duration, waiting and lateness, with a customer added after the stop at `position`.

    A position above `size` adds no one. The vehicle delays its departure to avoid waiting, but never so much
    that it is late, or any later where it is late already.
    """
    clock = instance.opens[0]
    busy = 0.0
    lateness = 0.0
    departure = np.inf
    previous = 0
    legs = size + 2 if position <= size else size + 1
    for leg in range(1, legs + 1):
        shift = leg > position + 1  # The stops after the added one move up. This saves a branch.
        stop = customer if leg == position + 1 else int(stops[leg - shift])
        time = instance.service[previous] + instance.times[previous, stop]
        busy += time
        clock = max(clock + time, instance.opens[stop])
        lateness += max(0.0, clock - instance.due[stop])
        departure = min(departure, max(instance.due[stop], clock) - busy)
        previous = stop
    waiting = max(0.0, clock - departure - busy)
    return busy + waiting, waiting, lateness


@helper
def add_up(instance: Instance, routes: Routes, totals: Floats) -> int:
    """Write the plan's totals, all to be minimised, and return how many of its routes are infeasible."""
    longest = 0.0
    vehicles = 0
    infeasible_routes = 0
    for column in range(len(totals)):
        totals[column] = 0
    for route in range(routes.counts[OPENED]):
        if routes.sizes[route]:
            longest = max(longest, routes.totals[route, DISTANCE])
            vehicles += 1
            if not routes.is_feasible[route]:
                infeasible_routes += 1
            for column in range(len(totals)):
                totals[column] += routes.totals[route, column]
    totals[LONGEST_ROUTE] = longest
    totals[VEHICLES] = vehicles
    totals[PRIZE] -= instance.prizes[0]  # Every plan collects the depot's.
    return infeasible_routes


@kernel
def unpack(instance: Instance, row: Integers, routes: Routes) -> None:
    """Fill the routes from a plan's row, in the order of their first customers."""
    clear(routes)
    has_predecessor = np.zeros(len(row), np.bool_)
    for successor in row:
        has_predecessor[successor] = True
    for first in range(1, len(row)):
        if not has_predecessor[first]:
            route = routes.counts[OPENED]
            open_route(routes, route)
            customer = first
            while customer:
                insert(routes, route, routes.sizes[route], customer)
                customer = int(row[customer])
            measure(instance, routes, route)


@helper
def pack(instance: Instance, routes: Routes, row: Integers) -> None:
    """Write a plan's row. A route that costs the same both ways starts from its lower end."""
    for customer in range(len(row)):
        row[customer] = customer
    for route in range(routes.counts[OPENED]):
        stops = routes.stops[route]
        size = routes.sizes[route]
        step = -1 if instance.is_symmetric and stops[1] > stops[size] else 1
        for position in range(1, size + 1):
            row[stops[position]] = stops[position + step]


@kernel
def plan_totals(instance: Instance, rows: Integers) -> tuple[Floats, Integers]:
    """Return each plan's totals, and its count of infeasible routes, extra vehicles and missing customers."""
    routes = new_routes(instance)
    totals = np.empty((len(rows), routes.totals.shape[1]))
    violations = np.zeros(len(rows), np.int64)
    for plan, row in enumerate(rows):
        unpack(instance, row, routes)
        violations[plan] = add_up(instance, routes, totals[plan])
        violations[plan] += max(0, routes.counts[OPENED] - instance.vehicles)
        for customer in range(len(row)):
            if instance.is_required[customer] and routes.route_of[customer] < 0:
                violations[plan] += 1
    return totals, violations


@kernel
def make_canonical(instance: Instance, rows: Integers) -> bool:
    """Turn the routes of these rows in place. Return False if one has a loop, or a customer twice."""
    routes = new_routes(instance)
    visits = np.empty(rows.shape[1], np.int64)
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
