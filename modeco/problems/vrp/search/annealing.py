"""Simulated annealing on a plan, which keeps every new non-dominated plan that it passes.

No route ever breaks a limit. A required customer that fits nowhere is missing from the plan, at a penalty
that grows for as long as it is.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.kernel_helpers import dot
from modeco.core.portable_math import exp, log
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.local_search import MAX_NEIGHBOURS, record_if_new
from modeco.problems.vrp.insertion import Goal
from modeco.problems.vrp.instance import DISTANCE, LONGEST_ROUTE, TOLERANCE, VEHICLES, Instance
from modeco.problems.vrp.routes import (
    OPENED,
    PLACE,
    WORK,
    Routes,
    add_up,
    measure,
    new_routes,
    pack,
    remove,
    unpack,
)
from modeco.problems.vrp.search.parameters import AnnealingParameters, MoveParameters
from modeco.problems.vrp.search.ruin_recreate import QUEUED, enqueue, new_move, recreate, reset, ruin, undo

_STEPS_PER_MOVE = 30  # of work, besides those on routes


class Cooling(NamedTuple):
    """A temperature that falls geometrically over a budget of steps."""

    unit: float
    """The cost of a typical link, which is the unit of the temperatures."""
    first_temperature: float
    last_temperature: float
    budget: int


@kernel
def anneal(
    instance: Instance,
    start: Integers,
    goal: Goal,
    cooling: Cooling,
    front: Floats,
    parameters: AnnealingParameters,
    move_parameters: MoveParameters,
    stream: Streams,
) -> Integers:
    """Return the best plan for the goal, followed by feasible ones that the front does not cover.

    The best plan is the cheapest of those that miss the fewest required customers.
    """
    size = len(start)
    routes = new_routes(instance)
    unpack(instance, start, routes)
    _trim(instance, routes, goal)
    move = new_move(routes)

    totals = np.empty(len(goal.weights))
    add_up(instance, routes, totals)
    cost = dot(totals, goal.weights)
    mean_route_size = (size - 1) / max(1.0, totals[VEHICLES])
    missing = np.empty(size, np.int64)
    new_missing = np.empty(size, np.int64)
    missing_count = _list_missing(instance, routes, np.arange(size), missing)
    penalties = np.empty(size)
    _set_penalties(goal, parameters.first_penalty * cooling.unit, penalties)

    plans = np.empty((1 + MAX_NEIGHBOURS, size), PLACE)
    best = (missing_count, cost)
    pack(instance, routes, plans[0])
    point = np.empty(len(instance.objectives))
    found = np.empty((MAX_NEIGHBOURS, len(point)))
    found_count = 0

    cooling_rate = log(cooling.last_temperature / cooling.first_temperature) / cooling.budget
    while routes.counts[WORK] < cooling.budget:
        routes.counts[WORK] += _STEPS_PER_MOVE
        temperature = cooling.first_temperature * exp(cooling_rate * routes.counts[WORK])
        # Metropolis's rule, as the most that the new plan may cost. Each plan's penalties count with it.
        threshold = cost - cooling.unit * temperature * log(1 - uniform(stream))
        for customer in missing[:missing_count]:
            enqueue(move, customer)
            penalties[customer] += parameters.penalty_step * cooling.unit
            threshold += penalties[customer]
        centre = _draw_centre(size, missing[:missing_count], parameters, stream)
        ruin(instance, routes, move, centre, mean_route_size, move_parameters, stream)
        recreate(instance, routes, move, goal, move_parameters, stream)

        keeps_limits = add_up(instance, routes, totals) == 0
        new_cost = dot(totals, goal.weights)
        queued = move.queue[: move.counts[QUEUED]]
        new_missing_count = _list_missing(instance, routes, queued, new_missing)
        if keeps_limits and new_missing_count == 0:
            _write_point(instance, totals, point)
            row = record_if_new(point, front, found, found_count)
            if row >= 0:
                pack(instance, routes, plans[1 + row])
                found_count = max(found_count, row + 1)
        keeps_bounds = keeps_limits and totals[LONGEST_ROUTE] <= goal.max_length
        if keeps_bounds and (new_missing_count, new_cost) < best:
            best = (new_missing_count, new_cost)
            pack(instance, routes, plans[0])

        for customer in new_missing[:new_missing_count]:
            threshold -= penalties[customer]
        if keeps_bounds and new_cost <= threshold:
            cost = new_cost
            missing_count = new_missing_count
            missing, new_missing = new_missing, missing
        else:
            undo(instance, routes, move)
        reset(move)
    return plans[: 1 + found_count].copy()


@helper
def _trim(instance: Instance, routes: Routes, goal: Goal) -> None:
    """Empty the smallest routes beyond the fleet, and cut the others until they keep their limits."""
    for _ in range(routes.counts[OPENED] - goal.vehicles):
        smallest = -1
        for route in range(routes.counts[OPENED]):
            if routes.sizes[route] and (smallest < 0 or routes.sizes[route] < routes.sizes[smallest]):
                smallest = route
        remove(routes, smallest, 1, routes.sizes[smallest])
    for route in range(routes.counts[OPENED]):
        while routes.sizes[route]:
            if routes.is_feasible[route] and routes.totals[route, DISTANCE] <= goal.max_length:
                break
            remove(routes, route, routes.sizes[route], 1)
            measure(instance, routes, route)
    routes.counts[WORK] = 0


@helper
def _set_penalties(goal: Goal, base: float, penalties: Floats) -> None:
    """Let each customer's absence cost `base` more than a route of its own."""
    for customer in range(len(penalties)):
        penalties[customer] = base + goal.link_costs[0, customer] + goal.link_costs[customer, 0]


@helper
def _draw_centre(size: int, missing: Integers, parameters: AnnealingParameters, stream: Streams) -> int:
    """Draw the customer around which a move ruins the routes."""
    if len(missing) and uniform(stream) < parameters.near_missing_probability:
        return missing[below(stream, len(missing))]
    return 1 + below(stream, size - 1)


@helper
def _list_missing(instance: Instance, routes: Routes, customers: Integers, missing: Integers) -> int:
    """List those of the customers that are required and in no route, and return how many there are."""
    count = 0
    for customer in customers:
        if routes.route_of[customer] < 0 and instance.is_required[customer]:
            missing[count] = customer
            count += 1
    return count


@helper
def _write_point(instance: Instance, totals: Floats, point: Floats) -> None:
    """Write a plan's objective values, a little worse, so that a gain by rounding errors does not count."""
    for objective, column in enumerate(instance.objectives):
        point[objective] = totals[column] + TOLERANCE * abs(totals[column])
