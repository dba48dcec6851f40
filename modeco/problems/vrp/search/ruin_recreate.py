"""One move of the search: remove strings of neighbouring customers, and insert them again.

It follows Christiaens and Vanden Berghe's slack induction by string removals (2020).
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.portable_math import power
from modeco.core.streams import below, shuffle_front, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.vrp.insertion import Goal, cheapest_insertion, spare_route
from modeco.problems.vrp.instance import PRIZE, Instance
from modeco.problems.vrp.routes import PLACE, Routes, insert, measure, remove

_MEAN_REMOVED, _LONGEST_STRING = 10, 10
_SPLIT_PROBABILITY = 0.5  # of leaving the middle of a string in its route
_LONG_ROUTE = 25  # customers, from which a route may lose several strings
_LEAST_BLINK = 0.01  # the probability of passing over a place. Small instances can afford more.
_MOST_OPTIONAL = 12  # unvisited customers that are tried in a move
CUSTOMERS, CHANGED = range(2)


class Move(NamedTuple):
    customers: Integers
    """Those that wait to be inserted."""
    changed: Integers
    """The routes that have changed."""
    counts: Integers
    """Of these two lists."""
    old_stops: Integers
    old_sizes: Integers
    """By route, or -1 if it has not changed."""


@kernel
def no_move(routes: Routes) -> Move:
    slots = len(routes.sizes)
    customers, changed = np.empty(slots, np.int64), np.empty(slots, np.int64)
    return Move(
        customers, changed, np.zeros(2, np.int64), np.empty(routes.stops.shape, PLACE), np.full(slots, -1)
    )


@helper
def enlist(move: Move, customer: int) -> None:
    move.customers[move.counts[CUSTOMERS]] = customer
    move.counts[CUSTOMERS] += 1


@helper
def _remember(routes: Routes, move: Move, route: int) -> None:
    if move.old_sizes[route] < 0:
        move.old_sizes[route], move.changed[move.counts[CHANGED]] = routes.sizes[route], route
        move.counts[CHANGED] += 1
        copy(routes.stops[route, : routes.sizes[route] + 2], move.old_stops[route])


@helper
def finish(instance: Instance, routes: Routes, move: Move, is_kept: bool) -> None:
    """Keep or undo the move, and get ready for the next."""
    for customer in move.customers[: 0 if is_kept else move.counts[CUSTOMERS]]:
        routes.route_of[customer] = -1
    for route in move.changed[: move.counts[CHANGED]]:
        if not is_kept:
            routes.sizes[route] = move.old_sizes[route]
            copy(move.old_stops[route, : routes.sizes[route] + 2], routes.stops[route])
            measure(instance, routes, route)
        move.old_sizes[route] = -1
    move.counts[CUSTOMERS] = move.counts[CHANGED] = 0


@helper
def ruin(
    instance: Instance, routes: Routes, move: Move, centre: int, mean_size: float, stream: Streams
) -> None:
    """Enlist strings near `centre`, and optional customers there that no route visits."""
    optional = 1 + below(stream, _MOST_OPTIONAL) if instance.has_optional else 0
    for customer in instance.nearest[centre, : 3 * optional]:
        if optional and routes.route_of[customer] < 0 and not instance.is_required[customer]:
            enlist(move, int(customer))
            optional -= 1
    longest = min(_LONGEST_STRING, mean_size)
    strings = 1 + int(uniform(stream) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    for customer in instance.nearest[centre]:
        route = routes.route_of[customer]
        if route >= 0 and not 0 <= move.old_sizes[route] < _LONG_ROUTE:
            _remember(routes, move, route)
            count = 1 + int(uniform(stream) * min(routes.sizes[route], longest))
            _remove_string(routes, move, route, routes.place_of[customer], count, stream)
            measure(instance, routes, route)
            strings -= 1
            if not strings:
                return


@helper
def _remove_string(routes: Routes, move: Move, route: int, place: int, count: int, stream: Streams) -> None:
    """Remove `count` customers of a string that passes through `place`."""
    size = routes.sizes[route]
    is_split = 1 < count < size and uniform(stream) < _SPLIT_PROBABILITY
    kept = 1 + below(stream, min(size - count, _LONG_ROUTE)) if is_split else 0
    lowest, highest = max(1, place - count - kept + 1), min(place, size - count - kept + 1)
    start, before = lowest + below(stream, highest - lowest + 1), 1 + below(stream, count - 1)
    for first, length in ((start + before + kept, count - before), (start, before)):
        for customer in routes.stops[route, first : first + length]:
            enlist(move, int(customer))
        remove(routes, route, first, length)


@helper
def recreate(instance: Instance, routes: Routes, move: Move, goal: Goal, stream: Streams) -> None:
    """Insert each enlisted customer where that is cheapest. An optional one must be about worth its prize.

    Now and then the first starts a route whatever that costs, since a route only pays once others join it.
    """
    customers = move.customers[: move.counts[CUSTOMERS]]
    _sort(instance, customers, stream)
    blink = max(_LEAST_BLINK, 1 / len(instance.opens))
    starts_route = uniform(stream) < 2 * blink
    optimism = power(1e-3 + uniform(stream), -0.7)
    for customer in customers:
        route, place, cost = cheapest_insertion(instance, routes, goal, customer, blink, stream)
        if starts_route:
            starts_route, spare = False, spare_route(routes, goal)[0]
            route, place = (spare, 0) if spare >= 0 else (route, place)
        is_worthwhile = cost <= optimism * goal.weights[PRIZE] * instance.prizes[customer]
        if route >= 0 and (instance.is_required[customer] or (is_worthwhile and uniform(stream) > blink)):
            _remember(routes, move, route)
            insert(routes, route, place, customer)
            measure(instance, routes, route)


@helper
def _sort(instance: Instance, customers: Integers, stream: Streams) -> None:
    """Sort by one of the instance's keys, with ties in random order."""
    shuffle_front(stream, customers, len(customers))
    keys = instance.orders[below(stream, len(instance.orders))]
    for end in range(1, len(customers)):
        customer, place = customers[end], end
        while place and keys[customers[place - 1]] > keys[customer]:
            customers[place], place = customers[place - 1], place - 1
        customers[place] = customer
