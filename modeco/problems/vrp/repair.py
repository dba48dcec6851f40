"""From any set of edges to a plan. The edge from a to b is numbered `a * size + b`.

The edges form chains of customers. Each chain starts a route or lengthens one, wherever that is cheapest and
keeps the limits, and customers that are left over are inserted one by one.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Integers, Streams
from modeco.core.streams import shuffle_front, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.vrp.insertion import Goal, cheapest_insertion
from modeco.problems.vrp.instance import Instance
from modeco.problems.vrp.routes import (
    FAULT,
    PLACE,
    SLOTS,
    Routes,
    clear,
    insert,
    measure,
    no_routes,
    open_route,
    pack,
    remove,
)

_RANDOM_BLINK = 0.5  # the probability that random repair passes over a cheaper place
_IN, _OUT = range(2)


class _Chains(NamedTuple):
    neighbours: Integers
    """By customer, the two next to it, or 0. With directions these are the one before and the one after."""
    other_end: Integers
    is_tied: Flags
    """By customer and direction, whether the set links it with the depot."""
    is_pending: Flags
    """Whether the set has an edge of the customer, and its chain has not been placed."""


@kernel
def repair_plans(
    instance: Instance,
    elements: Integers,
    sizes: Integers,
    layers: Integers,
    at_random: Flags,
    streams: Streams,
) -> Integers:
    """Of edges that conflict the earlier is kept, or a random one. `layers` gives each row's cost matrix."""
    size, routes = len(instance.opens), no_routes(instance)
    plans, weights = np.empty((len(sizes), size), PLACE), np.zeros(routes.totals.shape[1])
    for row in range(len(sizes)):
        edges, stream = elements[row, : sizes[row]].copy(), streams[row : row + 1]
        goal = Goal(weights, instance.costs[layers[row]], instance.max_length, instance.vehicles)
        shuffle_front(stream, edges, len(edges) if at_random[row] else 0)
        customers: Integers = np.arange(1, size)
        shuffle_front(stream, customers, len(customers))
        clear(routes)
        _place_chains(instance, routes, goal, edges, customers)
        optional_share, blink = 0.0 if len(edges) else uniform(stream), _RANDOM_BLINK * at_random[row]
        for customer in customers:
            is_wanted = instance.is_required[customer] or uniform(stream) < optional_share
            if is_wanted and routes.route_of[customer] < 0:
                route, place, _ = cheapest_insertion(instance, routes, goal, customer, blink, stream)
                if route >= 0:
                    insert(routes, route, place, customer)
                    measure(instance, routes, route)
        pack(instance, routes, plans[row])
    return plans


@kernel
def _place_chains(
    instance: Instance, routes: Routes, goal: Goal, edges: Integers, customers: Integers
) -> None:
    size = len(instance.opens)
    is_tied, is_pending = np.zeros((size, 2), np.bool_), np.zeros(size, np.bool_)
    chains, chain = (
        _Chains(np.zeros((size, 2), np.int64), np.arange(size), is_tied, is_pending),
        np.arange(size),
    )
    for edge in edges:
        _link(chains, edge // size, edge % size, instance.is_symmetric)
    for customer in customers:
        length = _take_chain(chains, customer, instance.is_symmetric, chain)
        if length:
            _place_chain(instance, routes, goal, chains, chain[:length])


@helper
def _link(chains: _Chains, tail: int, head: int, is_symmetric: bool) -> None:
    """Add an edge, unless it would give a customer a third neighbour or close a loop."""
    chains.is_pending[tail] = chains.is_pending[head] = True
    if not tail or not head:
        for side in (_IN, _OUT):
            chains.is_tied[tail + head, side] |= is_symmetric or (side == _OUT) == (head == 0)
        return
    leaving = _IN if is_symmetric and chains.neighbours[tail, _OUT] else _OUT
    entering = _OUT if is_symmetric and chains.neighbours[head, _IN] else _IN
    first, last = chains.other_end[tail], chains.other_end[head]
    if not (chains.neighbours[tail, leaving] or chains.neighbours[head, entering] or head in (tail, first)):
        chains.neighbours[tail, leaving], chains.neighbours[head, entering] = head, tail
        chains.other_end[first], chains.other_end[last] = last, first


@helper
def _take_chain(chains: _Chains, customer: int, is_symmetric: bool, chain: Integers) -> int:
    """Write out the chain that starts at this customer, if one does, and return its length."""
    is_first = not chains.neighbours[customer, _IN] or (
        is_symmetric and not chains.neighbours[customer, _OUT]
    )
    length, last = 0, 0
    while is_first and customer and chains.is_pending[customer]:
        chain[length], chains.is_pending[customer], length = customer, False, length + 1
        last, customer = customer, chains.neighbours[customer, _IN] + chains.neighbours[customer, _OUT] - last
    return length


@helper
def _place_chain(instance: Instance, routes: Routes, goal: Goal, chains: _Chains, chain: Integers) -> None:
    """Try the places for a chain from the cheapest on, until a route keeps its limits."""
    tried = -np.inf
    while True:
        route, place, is_reversed, tried = _next_place(instance, routes, goal, chains, chain, tried)
        if route < 0:
            return
        is_new = route == routes.counts[SLOTS]
        if is_new:
            open_route(routes, route)
        for step in range(len(chain)):
            insert(routes, route, place + step, chain[len(chain) - 1 - step if is_reversed else step])
        for is_trial in (True, False):
            measure(instance, routes, route)
            if is_trial and not routes.totals[route, FAULT]:
                return
            remove(routes, route, place + 1, len(chain) * is_trial)
        routes.counts[SLOTS] -= is_new


@helper
def _next_place(
    instance: Instance, routes: Routes, goal: Goal, chains: _Chains, chain: Integers, tried: float
) -> tuple[int, int, bool, float]:
    """Return the cheapest place above the cost `tried`: a new route, or an end that the set leaves open."""
    best, used, links = (-1, 0, False, np.inf), routes.counts[SLOTS], goal.links
    for turn in range(1 + instance.is_symmetric):
        first, last = (chain[-1], chain[0]) if turn else (chain[0], chain[-1])
        for route in range(used):
            head, tail = routes.stops[route, 1], routes.stops[route, routes.sizes[route]]
            cost = links[tail, first] + links[last, 0] - links[tail, 0]
            if tried < cost < best[3] and not (chains.is_tied[tail, _OUT] or chains.is_tied[first, _IN]):
                best = route, routes.sizes[route], turn == 1, cost
            cost = links[0, first] + links[last, head] - links[0, head]
            if tried < cost < best[3] and not (chains.is_tied[last, _OUT] or chains.is_tied[head, _IN]):
                best = route, 0, turn == 1, cost
    cost = links[0, chain[0]] + links[chain[-1], 0]
    return (used, 0, False, cost) if used < goal.vehicles and tried < cost < best[3] else best
