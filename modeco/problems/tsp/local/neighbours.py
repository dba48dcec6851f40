"""Pareto local search: tours near a given one that a front does not yet cover.

Points of the front are often several moves apart, by way of tours that are dominated. So after looking at
the tour's own neighbours, the search wanders among tours whose weighted sum stays under a ceiling.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.compiled import helper, kernel
from modeco.core.dominance import covers, is_covered
from modeco.core.streams import below, uniform
from modeco.problems.common import copy
from modeco.problems.tsp.local.chains import Chain, begin, commit, mend, new_chain, next_move
from modeco.problems.tsp.local.prices import Prices, cities_of
from modeco.problems.tsp.local.ring import Ring, load, new_ring, node_at, write_moved, write_tour
from modeco.problems.tsp.tours import CITY, tour_cost

_MAX_NEIGHBOURS = 48
_FEWEST_CUTS, _MOST_CUTS = 3, 6
_STEP_ODDS = 0.5


class _Finds(NamedTuple):
    tours: Integers
    values: Floats
    filled: Integers


@kernel
def uncovered_neighbours(
    tour: Integers, prices: Prices, ceiling: float, front: Floats, budget: int, stream: Streams
) -> Integers:
    """Try short moves from every end once, and then longer ones from random ends, taking some of them."""
    nodes, objectives = len(prices.penalties), len(prices.weights)
    ring, spare, chain = new_ring(nodes), new_ring(nodes), new_chain()
    finds = _Finds(
        np.empty((_MAX_NEIGHBOURS, len(tour)), CITY),
        np.empty((_MAX_NEIGHBOURS, objectives)),
        np.zeros(1, np.int64),
    )
    values, moved = np.empty(objectives), np.empty(objectives)
    for objective in range(objectives):
        values[objective] = tour_cost(tour, prices.costs, objective)
    load(ring, tour, prices)
    start, cuts = below(stream, 2 * nodes), _FEWEST_CUTS + below(stream, _MOST_CUTS - _FEWEST_CUTS + 1)
    turn = 0
    while finds.filled[0] < _MAX_NEIGHBOURS and chain.steps[0] < budget:
        is_wandering, turn = turn >= 2 * nodes, turn + 1
        _allow(chain, prices, cuts if is_wandering else _FEWEST_CUTS, ceiling, values)
        level = begin(chain, ring, below(stream, 2 * nodes) if is_wandering else (start + turn) % (2 * nodes))
        while True:
            level = next_move(chain, ring, prices, level, budget)
            if level < 0:
                break
            move = chain.ends[: 2 * level + 2]
            _values_after(ring, move, prices.costs, values, moved)
            if _is_new(moved, front, finds):
                write_moved(ring, move, prices, spare)
                _note(finds, spare, moved)
            if is_wandering and uniform(stream) < _STEP_ODDS:
                mend(chain, ring, level)
                commit(chain, ring, move, prices, spare)
                copy(moved, values)
                break
    return finds.tours[: finds.filled[0]].copy()


@helper
def _allow(chain: Chain, prices: Prices, cuts: int, ceiling: float, values: Floats) -> None:
    """Set the chain to find moves of up to so many cuts that stay under the ceiling."""
    slack = ceiling
    for objective in range(len(values)):
        slack -= prices.weights[objective] * values[objective]
    for level in range(cuts):
        chain.breadths[level] = prices.candidates.shape[1] if level < cuts - 1 else 0
        chain.floors[level] = -max(slack, 0.0) * (level + 1) / cuts


@helper
def _values_after(ring: Ring, move: Integers, costs: Floats, values: Floats, moved: Floats) -> None:
    """Cost a move from its own edges alone."""
    copy(values, moved)
    for index in range(0, len(move), 2):
        loose = node_at(ring, move[index])
        old_start, old_end = cities_of(loose, node_at(ring, move[index] ^ 1), len(costs))
        new_start, new_end = cities_of(loose, node_at(ring, move[index + 1]), len(costs))
        for objective in range(len(moved)):
            moved[objective] += costs[new_start, new_end, objective] - costs[old_start, old_end, objective]


@helper
def _is_new(point: Floats, front: Floats, finds: _Finds) -> bool:
    if finds.filled[0] == len(finds.values) or is_covered(front, point):
        return False
    is_new = True
    for found in finds.values[: finds.filled[0]]:
        is_new &= not covers(found, point)
    return is_new


@helper
def _note(finds: _Finds, ring: Ring, point: Floats) -> None:
    write_tour(ring.nodes, finds.tours[finds.filled[0]])
    copy(point, finds.values[finds.filled[0]])
    finds.filled[0] += 1
