"""Simulated annealing on a plan, which keeps every new non-dominated plan that it passes.

No route ever breaks a limit. A required customer that fits nowhere stays out, at a penalty that grows for as
long as it does.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.kernel_helpers import dot
from modeco.core.portable_math import exp, log
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.common import MAX_NEIGHBOURS, record_if_new
from modeco.problems.vrp.insertion import Goal
from modeco.problems.vrp.instance import DISTANCE, LONGEST, TOLERANCE, VEHICLES, Instance
from modeco.problems.vrp.routes import (
    FAULT,
    PLACE,
    SLOTS,
    WORK,
    Routes,
    add_up,
    measure,
    no_routes,
    pack,
    remove,
    unpack,
)
from modeco.problems.vrp.search.ruin_recreate import CUSTOMERS, enlist, finish, no_move, recreate, ruin

_MOVE_STEPS = 30  # of work, besides that on routes
_FIRST_PENALTY, _PENALTY_STEP = 5.0, 0.05  # in units of cost


class Cooling(NamedTuple):
    unit: float
    """The cost of a typical link."""
    first: float
    last: float
    """Temperatures, in that unit."""
    budget: int


@kernel
def anneal(
    instance: Instance, start: Integers, goal: Goal, cooling: Cooling, front: Floats, stream: Streams
) -> Integers:
    """Return the best plan for the goal, followed by feasible ones that the front does not cover."""
    routes, size = no_routes(instance), len(start)
    unpack(instance, start, routes)
    _trim(instance, routes, goal)
    move, totals, point = no_move(routes), np.empty(len(goal.weights)), np.empty(len(instance.objectives))
    found, plans = np.empty((MAX_NEIGHBOURS, len(point))), np.empty((MAX_NEIGHBOURS + 1, size), PLACE)
    penalties, missing, absent = np.empty(size), np.arange(size), np.empty(size, np.int64)
    for customer in range(size):
        penalties[customer] = (
            _FIRST_PENALTY * cooling.unit + goal.links[0, customer] + goal.links[customer, 0]
        )
    add_up(instance, routes, totals)
    cost, missed, count = dot(totals, goal.weights), _left_out(instance, routes, missing, missing), 0
    best, mean_size = (missed, cost), (size - 1) / max(1.0, totals[VEHICLES])
    pack(instance, routes, plans[0])
    cooling_rate = log(cooling.last / cooling.first) / cooling.budget
    while routes.counts[WORK] < cooling.budget:
        routes.counts[WORK] += _MOVE_STEPS
        temperature = cooling.first * exp(cooling_rate * routes.counts[WORK])
        threshold = cost - cooling.unit * temperature * log(1 - uniform(stream))
        for customer in missing[:missed]:
            enlist(move, customer)
            penalties[customer] += _PENALTY_STEP * cooling.unit
            threshold += penalties[customer]
        is_near_missing = missed > 0 and uniform(stream) < 0.5
        centre = missing[below(stream, missed)] if is_near_missing else 1 + below(stream, size - 1)
        ruin(instance, routes, move, centre, mean_size, stream)
        recreate(instance, routes, move, goal, stream)

        is_sound = add_up(instance, routes, totals) == 0
        new_cost, absences = (
            dot(totals, goal.weights),
            _left_out(instance, routes, move.customers[: move.counts[CUSTOMERS]], absent),
        )
        if is_sound and not absences:
            row = _recorded(instance, totals, point, front, found, count)
            if row >= 0:
                pack(instance, routes, plans[row + 1])
                count = max(count, row + 1)
        is_sound &= totals[LONGEST] <= goal.max_length
        if is_sound and (absences, new_cost) < best:
            best = absences, new_cost
            pack(instance, routes, plans[0])
        for customer in absent[:absences]:
            threshold -= penalties[customer]
        is_kept = is_sound and new_cost <= threshold
        if is_kept:
            cost, missed, missing, absent = new_cost, absences, absent, missing
        finish(instance, routes, move, is_kept)
    return plans[: count + 1].copy()


@helper
def _trim(instance: Instance, routes: Routes, goal: Goal) -> None:
    """Empty the smallest routes beyond the fleet, and cut the others until they keep their limits."""
    for _ in range(routes.counts[SLOTS] - goal.vehicles):
        smallest = -1
        for route in range(routes.counts[SLOTS]):
            if routes.sizes[route] and (smallest < 0 or routes.sizes[route] < routes.sizes[smallest]):
                smallest = route
        remove(routes, smallest, 1, routes.sizes[smallest])
    for route in range(routes.counts[SLOTS]):
        totals = routes.totals[route]
        while routes.sizes[route] and (totals[FAULT] or totals[DISTANCE] > goal.max_length):
            remove(routes, route, routes.sizes[route], 1)
            measure(instance, routes, route)
    routes.counts[WORK] = 0


@helper
def _left_out(instance: Instance, routes: Routes, customers: Integers, missing: Integers) -> int:
    """List those of the customers that are required and in no route, and return how many there are."""
    count = 0
    for customer in customers:
        if routes.route_of[customer] < 0 and instance.is_required[customer]:
            missing[count], count = customer, count + 1
    return count


@helper
def _recorded(
    instance: Instance, totals: Floats, point: Floats, front: Floats, found: Floats, count: int
) -> int:
    """Return the row of `found` that a plan takes, or -1. A gain within rounding errors does not count."""
    for objective, column in enumerate(instance.objectives):
        point[objective] = totals[column] + TOLERANCE * abs(totals[column])
    return record_if_new(point, front, found, count)
