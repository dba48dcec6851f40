"""Lin and Kernighan's (1973) search for moves: cut an edge, join an end to a candidate, cut there, go on.

A move can always be started at a cut from which the gain after i of its k cuts is at least i / k of its
whole gain. So a chain is dropped as soon as it falls to a floor. It may pass through subtours on its way.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.compiled import helper, kernel
from modeco.problems.tsp.local.prices import Prices, price
from modeco.problems.tsp.local.ring import (
    UNCUTTABLE,
    Ring,
    are_adjacent,
    end_at,
    leaves_one_tour,
    make_move,
    node_at,
)

_MOST_CUTS = 8


class Chain(NamedTuple):
    """A depth-first search that can be resumed. Each field but the last has a place per level, or two.

    Level i is reached with cut i + 1.
    """

    breadths: Integers
    """How many candidates to try, and 0 at the last level."""
    floors: Floats
    ends: Integers
    """The move so far. The end that the first cut left behind is joined last."""
    gains: Floats
    cut_prices: Floats
    tried: Integers
    steps: Integers
    """One number: all the work done so far."""


@kernel
def new_chain() -> Chain:
    whole, real = np.zeros((5, _MOST_CUTS), np.int64), np.zeros((3, _MOST_CUTS))
    return Chain(whole[0], real[0], whole[1:3].ravel(), real[1], real[2], whole[3], whole[4, :1])


@helper
def begin(chain: Chain, ring: Ring, end: int) -> int:
    """Make the first cut, and return its level."""
    _cut(chain, ring, 0, end, 0.0)
    return 0


@helper
def next_move(chain: Chain, ring: Ring, prices: Prices, level: int, until: int) -> int:
    """Search on for a chain that closes into a tour above its floor. Its move is `ends[: 2 * level + 2]`.

    Return its level, or -1 with the ring mended when there is none or the steps have reached `until`.
    """
    while True:
        level = _next_closed(chain, ring, prices, level, until)
        chain.steps[0] += 2 * level + 2
        if level < 0 or leaves_one_tour(chain.ends[: 2 * level + 2], len(ring.places)):
            return level


@helper
def mend(chain: Chain, ring: Ring, level: int) -> None:
    """Undo the cuts of a search that has not run out."""
    for cut in range(level + 1):
        ring.edge_prices[chain.ends[2 * cut] >> 1] = chain.cut_prices[cut]


@helper
def commit(chain: Chain, ring: Ring, move: Integers, prices: Prices, spare: Ring) -> None:
    """Make a move on a mended ring, and count that as work."""
    make_move(ring, move, prices, spare)
    chain.steps[0] += 20 + len(ring.places) // 8


@helper
def _next_closed(chain: Chain, ring: Ring, prices: Prices, level: int, until: int) -> int:
    # Most of a run is spent in this loop. Unsigned indices spare it the checks for negative ones.
    first, steps = node_at(ring, chain.ends[0] ^ 1), chain.steps[0]
    while level >= 0:
        steps += 1
        here, below = np.uint64(level), np.uint64(level + 1)
        option, loose = chain.tried[here], chain.ends[here + here]
        last, rank, side = node_at(ring, loose), np.uint64(option >> 1), option & 1
        is_left = (option < 2 * chain.breadths[here]) & (steps < until)
        gain = chain.gains[here] - prices.candidate_prices[last, rank] if is_left else -np.inf
        if gain <= chain.floors[here]:
            ring.edge_prices[np.uint64(loose >> 1)] = chain.cut_prices[here]
            level -= 1
            continue
        is_in_tour = are_adjacent(ring, last, prices.candidates[last, rank])
        chain.tried[here] = option + 1 + is_in_tour
        taken = end_at(ring, prices.candidates[last, rank], side)
        freed, headroom = (
            node_at(ring, taken ^ 1),
            gain + ring.edge_prices[np.uint64(taken >> 1)] - chain.floors[below],
        )
        if is_in_tour | (headroom <= prices.candidate_prices[freed, 0]):
            continue
        closes = (headroom > price(prices, first, freed)) & (freed != first)
        if closes | (chain.breadths[below] > 0):
            chain.ends[2 * level + 1] = taken
            level += 1
            _cut(chain, ring, level, taken ^ 1, gain)
        if closes:
            chain.ends[2 * level + 1] = chain.ends[0] ^ 1
            break
    chain.steps[0] = steps
    return level


@helper
def _cut(chain: Chain, ring: Ring, level: int, loose: int, gain: float) -> None:
    here, edge = np.uint64(level), np.uint64(loose >> 1)
    chain.ends[here + here], chain.tried[here] = loose, 0
    chain.cut_prices[here], ring.edge_prices[edge] = ring.edge_prices[edge], UNCUTTABLE
    chain.gains[here] = gain + chain.cut_prices[here]
