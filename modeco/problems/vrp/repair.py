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
    OPENED,
    PLACE,
    Routes,
    clear,
    insert,
    measure,
    new_routes,
    open_route,
    pack,
    remove,
)

_RANDOM_BLINK_RATE = 0.5  # the probability that random repair passes over a cheaper position

# The two sides of a customer.
_IN = 0
_OUT = 1


class _Chains(NamedTuple):
    neighbours: Integers
    """By customer and side, the customer next to it, or 0. If links have no direction, nor have the sides."""
    other_end: Integers
    """For a customer at one end of a chain, that at the other."""
    is_at_depot: Flags
    """By customer and side, whether the set links it with the depot."""
    is_pending: Flags
    """Whether the set has an edge of the customer, and its chain has not been taken."""


class _Insertion(NamedTuple):
    """Where a chain could go."""

    route: int
    position: int
    is_reversed: bool
    cost: float


@kernel
def repair_plans(
    instance: Instance,
    elements: Integers,
    sizes: Integers,
    layers: Integers,
    at_random: Flags,
    streams: Streams,
) -> Integers:
    """Return a plan for each set. `layers` gives each set's matrix in `instance.costs`.

    Of edges that conflict the earlier is kept, or in random repair a random one.
    """
    size = len(instance.opens)
    routes = new_routes(instance)
    plans = np.empty((len(sizes), size), PLACE)
    no_weights = np.zeros(routes.totals.shape[1])
    for row in range(len(sizes)):
        stream = streams[row : row + 1]
        goal = Goal(no_weights, instance.costs[layers[row]], instance.max_length, instance.vehicles)
        edges = elements[row, : sizes[row]].copy()
        if at_random[row]:
            shuffle_front(stream, edges, len(edges))
        customers: Integers = np.arange(1, size)
        shuffle_front(stream, customers, len(customers))
        clear(routes)
        _insert_chains(instance, routes, goal, edges, customers)

        # An empty set asks for a random plan, which visits a random share of the optional customers.
        optional_share = 0.0 if len(edges) else uniform(stream)
        blink_rate = _RANDOM_BLINK_RATE if at_random[row] else 0.0
        for customer in customers:
            is_wanted = instance.is_required[customer] or uniform(stream) < optional_share
            if is_wanted and routes.route_of[customer] < 0:
                route, position, _ = cheapest_insertion(instance, routes, goal, customer, blink_rate, stream)
                if route >= 0:
                    insert(routes, route, position, customer)
                    measure(instance, routes, route)
        pack(instance, routes, plans[row])
    return plans


@kernel
def _insert_chains(
    instance: Instance, routes: Routes, goal: Goal, edges: Integers, customers: Integers
) -> None:
    """Join the edges into chains, and insert these in the order in which `customers` has their starts."""
    size = len(instance.opens)
    chains = _Chains(
        neighbours=np.zeros((size, 2), np.int64),
        other_end=np.arange(size),
        is_at_depot=np.zeros((size, 2), np.bool_),
        is_pending=np.zeros(size, np.bool_),
    )
    for edge in edges:
        _link(chains, edge // size, edge % size, instance.is_symmetric)
    chain = np.empty(size, np.int64)
    for customer in customers:
        length = _take_chain(chains, customer, instance.is_symmetric, chain)
        if length:
            _insert_chain(instance, routes, goal, chains, chain[:length])


@helper
def _link(chains: _Chains, tail: int, head: int, is_symmetric: bool) -> None:
    """Add an edge, unless it would give a customer a third neighbour or close a loop."""
    chains.is_pending[tail] = True
    chains.is_pending[head] = True
    if tail == 0 or head == 0:
        customer = max(tail, head)
        chains.is_at_depot[customer, _IN] |= is_symmetric or head != 0
        chains.is_at_depot[customer, _OUT] |= is_symmetric or head == 0
        return
    tail_side = _IN if is_symmetric and chains.neighbours[tail, _OUT] else _OUT
    head_side = _OUT if is_symmetric and chains.neighbours[head, _IN] else _IN
    if chains.neighbours[tail, tail_side] or chains.neighbours[head, head_side]:
        return
    first = chains.other_end[tail]
    last = chains.other_end[head]
    if head in (tail, first):
        return
    chains.neighbours[tail, tail_side] = head
    chains.neighbours[head, head_side] = tail
    chains.other_end[first] = last
    chains.other_end[last] = first


@helper
def _take_chain(chains: _Chains, customer: int, is_symmetric: bool, chain: Integers) -> int:
    """Write out the pending chain that starts at this customer, if one does, and return its length."""
    neighbours = chains.neighbours
    is_start = neighbours[customer, _IN] == 0 or (is_symmetric and neighbours[customer, _OUT] == 0)
    if not is_start:
        return 0
    length = 0
    previous = 0
    while customer and chains.is_pending[customer]:
        chains.is_pending[customer] = False
        chain[length] = customer
        length += 1
        other_neighbour = neighbours[customer, _IN] + neighbours[customer, _OUT] - previous
        previous = customer
        customer = other_neighbour
    return length


@helper
def _insert_chain(instance: Instance, routes: Routes, goal: Goal, chains: _Chains, chain: Integers) -> None:
    """Try the insertions of a chain from the cheapest on, until a route keeps its limits."""
    tried_cost = -np.inf
    while True:
        route, position, is_reversed, cost = _next_insertion(
            instance, routes, goal, chains, chain, tried_cost
        )
        if route < 0:
            return
        is_new = route == routes.counts[OPENED]
        if is_new:
            open_route(routes, route)
        for step in range(len(chain)):
            customer = chain[len(chain) - 1 - step] if is_reversed else chain[step]
            insert(routes, route, position + step, customer)
        measure(instance, routes, route)
        if routes.is_feasible[route]:
            return
        remove(routes, route, position + 1, len(chain))
        measure(instance, routes, route)
        if is_new:
            routes.counts[OPENED] -= 1
        tried_cost = cost


@helper
def _next_insertion(
    instance: Instance, routes: Routes, goal: Goal, chains: _Chains, chain: Integers, tried_cost: float
) -> _Insertion:
    """Return the cheapest insertion that costs more than `tried_cost`, or one whose route is -1.

    A chain can start a route, or join one at an end where the set links neither of them with the depot.
    """
    links = goal.link_costs
    is_at_depot = chains.is_at_depot
    opened = routes.counts[OPENED]
    best = _Insertion(-1, 0, False, np.inf)
    for direction in range(2 if instance.is_symmetric else 1):
        is_reversed = direction == 1
        first = chain[-1] if is_reversed else chain[0]
        last = chain[0] if is_reversed else chain[-1]
        for route in range(opened):
            size = routes.sizes[route]
            end = routes.stops[route, size]
            cost = links[end, first] + links[last, 0] - links[end, 0]
            if tried_cost < cost < best.cost and not (is_at_depot[end, _OUT] or is_at_depot[first, _IN]):
                best = _Insertion(route, size, is_reversed, cost)

            start = routes.stops[route, 1]
            cost = links[0, first] + links[last, start] - links[0, start]
            if tried_cost < cost < best.cost and not (is_at_depot[last, _OUT] or is_at_depot[start, _IN]):
                best = _Insertion(route, 0, is_reversed, cost)
    cost = links[0, chain[0]] + links[chain[-1], 0]
    if opened < goal.vehicles and tried_cost < cost < best.cost:
        best = _Insertion(opened, 0, False, cost)
    return best
