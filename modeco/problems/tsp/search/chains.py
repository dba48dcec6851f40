"""Lin and Kernighan's (1973) search for sequential k-opt moves.

A chain cuts an edge, joins one end to a candidate neighbour, cuts an edge there, and so on. It may pass
through subtours on its way. Every move has a first cut from which the gain after i of its k cuts is at least
i / k of its total gain, so a chain is pruned as soon as its gain falls to that level's minimum.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.array_tour import (
    UNCUTTABLE,
    ArrayTour,
    are_adjacent,
    end_at,
    leaves_one_tour,
    make_move,
    node_at,
)
from modeco.problems.tsp.search.candidates import CandidateGraph, edge_cost
from modeco.problems.tsp.search.parameters import MOST_CHAIN_CUTS

# The work of applying a move, in steps.
_MOVE_STEPS = 20
_NODES_COPIED_PER_STEP = 8


class Chain(NamedTuple):
    """The state of a resumable depth-first search. Level i is reached with cut i + 1.

    `ends` has two entries per level, `steps` has one in all, and the other fields have one per level.
    """

    breadths: Integers
    """How many candidates to try, and 0 at the last level."""
    min_gains: Floats
    ends: Integers
    """The move so far. The end that the first cut left behind is joined last."""
    gains: Floats
    cut_costs: Floats
    tried: Integers
    """How many options have been tried. Each candidate is two options, one for each of its sides."""
    steps: Integers
    """The work done so far, which is counted against the budget."""


@kernel
def new_chain() -> Chain:
    """Return an empty chain, whose fields are views of two allocations."""
    levels = MOST_CHAIN_CUTS
    integers = np.zeros(5 * levels, np.int64)
    floats = np.zeros(3 * levels)
    return Chain(
        breadths=integers[:levels],
        ends=integers[levels : 3 * levels],
        tried=integers[3 * levels : 4 * levels],
        steps=integers[-1:],
        min_gains=floats[:levels],
        gains=floats[levels : 2 * levels],
        cut_costs=floats[2 * levels :],
    )


@helper
def begin(chain: Chain, tour: ArrayTour, end: int) -> int:
    """Make the first cut, and return its level."""
    _cut(chain, tour, 0, end, 0.0)
    return 0


@helper
def find_next_move(chain: Chain, tour: ArrayTour, graph: CandidateGraph, level: int, until: int) -> int:
    """Resume the search, until a chain closes into a single tour with more than the minimum gain.

    Return its level; the move is `ends[: 2 * level + 2]`. Return -1, with all cuts undone, if the search is
    exhausted or the steps have reached `until`.
    """
    while True:
        level = _find_next_closed(chain, tour, graph, level, until)
        length = 2 * level + 2
        chain.steps[0] += length
        if level < 0 or leaves_one_tour(chain.ends[:length], len(tour.positions)):
            return level


@helper
def undo_cuts(chain: Chain, tour: ArrayTour, level: int) -> None:
    """Undo the cuts up to `level`, when a search is abandoned before it is exhausted."""
    for cut in range(level + 1):
        tour.edge_costs[chain.ends[2 * cut] >> 1] = chain.cut_costs[cut]


@helper
def commit(chain: Chain, tour: ArrayTour, move: Integers, graph: CandidateGraph, spare: ArrayTour) -> None:
    """Apply a move, whose cuts must have been undone, and count the work in the chain's steps."""
    make_move(tour, move, graph, spare)
    chain.steps[0] += _MOVE_STEPS + len(tour.positions) // _NODES_COPIED_PER_STEP


@helper
def _find_next_closed(chain: Chain, tour: ArrayTour, graph: CandidateGraph, level: int, until: int) -> int:
    """Resume the search until a chain can close with enough gain, whether or not that leaves subtours.

    Most of a run is spent in this loop. Unsigned indices spare it the checks for negative ones, and `&` and
    `|` spare it branches.
    """
    first_node = node_at(tour, chain.ends[0] ^ 1)
    steps = chain.steps[0]
    while level >= 0:
        steps += 1
        here = np.uint64(level)
        deeper = np.uint64(level + 1)
        option = chain.tried[here]
        rank = np.uint64(option >> 1)
        side = option & 1
        loose = chain.ends[here + here]
        loose_node = node_at(tour, loose)

        has_option = (option < 2 * chain.breadths[here]) & (steps < until)
        gain = chain.gains[here] - graph.candidate_costs[loose_node, rank] if has_option else -np.inf
        if gain <= chain.min_gains[here]:
            tour.edge_costs[np.uint64(loose >> 1)] = chain.cut_costs[here]
            level -= 1
            continue

        candidate = graph.candidates[loose_node, rank]
        is_in_tour = are_adjacent(tour, loose_node, candidate)
        chain.tried[here] = option + 1 + is_in_tour  # Both sides of a neighbour in the tour are skipped.
        taken = end_at(tour, candidate, side)
        freed_node = node_at(tour, taken ^ 1)
        headroom = gain + tour.edge_costs[np.uint64(taken >> 1)] - chain.min_gains[deeper]
        if is_in_tour | (headroom <= graph.candidate_costs[freed_node, 0]):
            continue

        closes = (headroom > edge_cost(graph, first_node, freed_node)) & (freed_node != first_node)
        if closes | (chain.breadths[deeper] > 0):
            chain.ends[2 * level + 1] = taken
            level += 1
            _cut(chain, tour, level, taken ^ 1, gain)
        if closes:
            chain.ends[2 * level + 1] = chain.ends[0] ^ 1
            break
    chain.steps[0] = steps
    return level


@helper
def _cut(chain: Chain, tour: ArrayTour, level: int, loose: int, gain: float) -> None:
    """Record a cut at this level, and mark its edge as uncuttable until the cut is undone."""
    here = np.uint64(level)
    edge = np.uint64(loose >> 1)
    chain.ends[here + here] = loose
    chain.tried[here] = 0
    cost = tour.edge_costs[edge]
    chain.cut_costs[here] = cost
    tour.edge_costs[edge] = UNCUTTABLE
    chain.gains[here] = gain + cost
