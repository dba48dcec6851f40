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
from modeco.problems.vrp.insertion import Goal, cheapest_insertion, open_spare_route
from modeco.problems.vrp.instance import PRIZE, Instance
from modeco.problems.vrp.routes import PLACE, Routes, insert, measure, remove
from modeco.problems.vrp.search.parameters import MoveParameters

# The entries of `Move.counts`.
QUEUED = 0
CHANGED = 1


class Move(NamedTuple):
    """The move that is being made, with what it takes to undo it."""

    queue: Integers
    """The customers that it tries to insert."""
    changed: Integers
    """The routes that it has changed."""
    counts: Integers
    """The lengths of these two lists."""
    old_stops: Integers
    old_sizes: Integers
    """By route, or -1 if it has not changed."""


@kernel
def new_move(routes: Routes) -> Move:
    rows = len(routes.sizes)
    return Move(
        queue=np.empty(rows, np.int64),
        changed=np.empty(rows, np.int64),
        counts=np.zeros(2, np.int64),
        old_stops=np.empty(routes.stops.shape, PLACE),
        old_sizes=np.full(rows, -1),
    )


@helper
def enqueue(move: Move, customer: int) -> None:
    move.queue[move.counts[QUEUED]] = customer
    move.counts[QUEUED] += 1


@helper
def _back_up(routes: Routes, move: Move, route: int) -> None:
    """Save a route that is about to change, unless this move has saved it already."""
    if move.old_sizes[route] < 0:
        move.old_sizes[route] = routes.sizes[route]
        copy(routes.stops[route, : routes.sizes[route] + 2], move.old_stops[route])
        move.changed[move.counts[CHANGED]] = route
        move.counts[CHANGED] += 1


@helper
def undo(instance: Instance, routes: Routes, move: Move) -> None:
    for customer in move.queue[: move.counts[QUEUED]]:
        routes.route_of[customer] = -1
    for route in move.changed[: move.counts[CHANGED]]:
        routes.sizes[route] = move.old_sizes[route]
        copy(move.old_stops[route, : routes.sizes[route] + 2], routes.stops[route])
        measure(instance, routes, route)


@helper
def reset(move: Move) -> None:
    """Get ready for the next move."""
    for route in move.changed[: move.counts[CHANGED]]:
        move.old_sizes[route] = -1
    move.counts[QUEUED] = 0
    move.counts[CHANGED] = 0


@helper
def ruin(
    instance: Instance,
    routes: Routes,
    move: Move,
    centre: int,
    mean_route_size: float,
    parameters: MoveParameters,
    stream: Streams,
) -> None:
    """Remove strings near `centre`. Queue their customers, and optional ones there that no route visits."""
    if instance.has_optional:
        _enqueue_optional(instance, routes, move, centre, parameters, stream)
    longest_string = min(parameters.longest_string, mean_route_size)
    # The mean length of a string and the mean number of strings are each about half of their most.
    most_strings = 4 * parameters.mean_removed / (1 + longest_string) - 1
    strings = 1 + int(uniform(stream) * most_strings)
    for customer in instance.nearest[centre]:
        route = routes.route_of[customer]
        if route < 0:
            continue
        is_short_and_ruined = 0 <= move.old_sizes[route] < parameters.long_route
        if is_short_and_ruined:
            continue
        _back_up(routes, move, route)
        count = 1 + int(uniform(stream) * min(routes.sizes[route], longest_string))
        _remove_string(routes, move, route, routes.position_of[customer], count, parameters, stream)
        measure(instance, routes, route)
        strings -= 1
        if strings == 0:
            return


@helper
def _enqueue_optional(
    instance: Instance, routes: Routes, move: Move, centre: int, parameters: MoveParameters, stream: Streams
) -> None:
    wanted = 1 + below(stream, parameters.most_optional)
    for customer in instance.nearest[centre, : parameters.nearest_per_optional * wanted]:
        if wanted and routes.route_of[customer] < 0 and not instance.is_required[customer]:
            enqueue(move, int(customer))
            wanted -= 1


@helper
def _remove_string(
    routes: Routes,
    move: Move,
    route: int,
    position: int,
    count: int,
    parameters: MoveParameters,
    stream: Streams,
) -> None:
    """Remove `count` customers of a string that passes through `position`. Its middle may be kept."""
    size = routes.sizes[route]
    kept = 0
    if 1 < count < size and uniform(stream) < parameters.split_probability:
        kept = 1 + below(stream, min(size - count, parameters.most_kept))
    span = count + kept
    lowest_start = max(1, position - span + 1)
    highest_start = min(position, size - span + 1)
    start = lowest_start + below(stream, highest_start - lowest_start + 1)
    before_kept = 1 + below(stream, count - 1)
    # The later part goes first, so that the earlier one keeps its position.
    _remove_and_enqueue(routes, move, route, start + before_kept + kept, count - before_kept)
    _remove_and_enqueue(routes, move, route, start, before_kept)


@helper
def _remove_and_enqueue(routes: Routes, move: Move, route: int, position: int, count: int) -> None:
    for customer in routes.stops[route, position : position + count]:
        enqueue(move, int(customer))
    remove(routes, route, position, count)


@helper
def recreate(
    instance: Instance, routes: Routes, move: Move, goal: Goal, parameters: MoveParameters, stream: Streams
) -> None:
    """Insert each queued customer where that is cheapest. An optional one must be about worth its prize.

    Now and then the first starts a route whatever that costs, since a route only pays once others join it.
    """
    customers = move.queue[: move.counts[QUEUED]]
    _sort(instance, customers, stream)
    blink_rate = max(parameters.least_blink_rate, 1 / len(instance.opens))
    starts_route = uniform(stream) < parameters.new_route_factor * blink_rate
    optimism = power(parameters.optimism_offset + uniform(stream), -parameters.optimism_exponent)
    for customer in customers:
        route, position, cost = cheapest_insertion(instance, routes, goal, customer, blink_rate, stream)
        if starts_route:
            starts_route = False
            spare, _ = open_spare_route(routes, goal)
            if spare >= 0:
                route = spare
                position = 0
        if route < 0:
            continue
        is_worthwhile = cost <= optimism * goal.weights[PRIZE] * instance.prizes[customer]
        if instance.is_required[customer] or (is_worthwhile and uniform(stream) > blink_rate):
            _back_up(routes, move, route)
            insert(routes, route, position, customer)
            measure(instance, routes, route)


@helper
def _sort(instance: Instance, customers: Integers, stream: Streams) -> None:
    """Sort by a random one of the instance's keys, with ties in random order. It is an insertion sort."""
    shuffle_front(stream, customers, len(customers))
    keys = instance.sort_keys[below(stream, len(instance.sort_keys))]
    for end in range(1, len(customers)):
        customer = customers[end]
        index = end
        while index and keys[customers[index - 1]] > keys[customer]:
            customers[index] = customers[index - 1]
            index -= 1
        customers[index] = customer
