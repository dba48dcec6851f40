"""What each edge costs under some weights, and the few edges at each node that are worth trying.

An edge's price is its weighted cost plus a penalty for each of its nodes. Every tour pays the same
penalties, so they change no comparison. They are set so that a node's best edges are priced below zero and
its others above, which roughly solves the dual of the 2-matching relaxation. Like Held and Karp's penalties
in LKH (Helsgaun, 2000), this gives better candidates and lets a search give up sooner.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.compiled import helper, kernel
from modeco.problems.tsp.tours import CITY

_CANDIDATES = 12
_BRIDGES = 3
_SWEEPS = 15


class Prices(NamedTuple):
    costs: Floats
    weights: Floats
    penalties: Floats
    candidates: Integers
    """Each node's partners, cheapest first."""
    candidate_prices: Floats


def priced(costs: Floats, weights: Floats, directed: bool) -> Prices:
    """Return the prices under these weights, in time quadratic in the number of cities."""
    nodes = len(costs) * (2 if directed else 1)
    shape = nodes, min(_CANDIDATES, len(costs) - 1)
    prices = Prices(costs, weights, np.zeros(nodes), np.empty(shape, CITY), np.empty(shape))
    _settle(prices, 1 if directed else 2)
    return prices


@helper
def cities_of(first: int, second: int, size: int) -> tuple[int, int]:
    """Return where the edge between two nodes starts and ends."""
    low, high = min(first, second), max(first, second)
    return (low, high - size) if high >= size else (first, second)


@helper
def price(prices: Prices, first: int, second: int) -> float:
    return _weighted(prices, first, second) + prices.penalties[first] + prices.penalties[second]


@helper
def _weighted(prices: Prices, first: int, second: int) -> float:
    start, end = cities_of(first, second, len(prices.costs))
    total = 0.0
    for objective in range(len(prices.weights)):
        total += prices.weights[objective] * prices.costs[np.uint64(start), np.uint64(end), objective]
    return total


@kernel
def _settle(prices: Prices, degree: int) -> None:
    """Choose candidates and balance penalties in turn, since each depends on the other."""
    nodes, width = prices.candidates.shape
    others, distances = np.empty(len(prices.costs) - 1, np.int64), np.empty(len(prices.costs) - 1)
    for is_last in (False, True):
        for node in range(nodes):
            _list_others(prices, node, others, distances)
            _choose_cheapest(prices, node, others, distances)
            if is_last:
                _add_bridges(prices, node, others, distances)
        for _ in range(_SWEEPS if width > degree else 0):
            for node in range(nodes):
                _reprice(prices, node)
                prices.penalties[node] -= prices.candidate_prices[node, degree - 1 : degree + 1].mean()
    for node in range(nodes):
        _reprice(prices, node)


@helper
def _list_others(prices: Prices, node: int, others: Integers, distances: Floats) -> None:
    """List the nodes that this one may be joined to. Each list starts elsewhere, so that ties spread out."""
    size = len(prices.costs)
    offset, city = len(prices.penalties) - size if node < size else 0, node % size
    for index in range(size - 1):
        city = city + 1 if city + 1 < size else 0
        others[index], distances[index] = city + offset, _weighted(prices, node, city + offset)


@helper
def _choose_cheapest(prices: Prices, node: int, others: Integers, distances: Floats) -> None:
    partners, row = prices.candidates[node], prices.candidate_prices[node]
    for index in range(len(others)):
        offer = distances[index] + prices.penalties[np.uint64(others[index])]
        if index < len(row) or offer < row[-1]:
            _insert(partners, row, min(index, len(row) - 1), others[index], offer)


@helper
def _add_bridges(prices: Prices, node: int, others: Integers, distances: Floats) -> None:
    """Give the last places to partners in other directions, so that some lead out of a cluster.

    Take the nearest node, drop all that are nearer to it than to this one, and repeat.
    """
    partners, size = prices.candidates[node], len(prices.costs)
    count, kept = len(others), len(partners)
    while count > 0 and kept > _CANDIDATES - _BRIDGES:
        nearest = others[distances[:count].argmin()]
        is_new = True
        for partner in partners:
            is_new &= partner != nearest
        if is_new:
            kept -= 1
            partners[kept] = nearest
        stand_in, left = nearest % size + node // size * size, 0
        for index in range(count):
            other = others[index]
            others[left], distances[left] = other, distances[index]
            left += (other != nearest) & (_weighted(prices, stand_in, other) >= distances[index])
        count = left


@helper
def _reprice(prices: Prices, node: int) -> None:
    """Bring a node's candidates up to date with the penalties."""
    partners, row = prices.candidates[node], prices.candidate_prices[node]
    for rank in range(len(row)):
        _insert(partners, row, rank, partners[rank], price(prices, node, partners[rank]))


@helper
def _insert(partners: Integers, row: Floats, rank: int, partner: int, offer: float) -> None:
    while rank > 0 and row[rank - 1] > offer:
        partners[rank], row[rank] = partners[rank - 1], row[rank - 1]
        rank -= 1
    partners[rank], row[rank] = partner, offer
