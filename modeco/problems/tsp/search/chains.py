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

_MOST_CUTS = 8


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
    steps: Integers
    """The work done so far, which is counted against the budget."""


@kernel
def new_chain() -> Chain:
    whole, real, size = np.zeros(5 * _MOST_CUTS, np.int64), np.zeros(3 * _MOST_CUTS), _MOST_CUTS
    breadths, ends, tried, steps = whole[:size], whole[size : 3 * size], whole[3 * size : -size], whole[-1:]
    return Chain(breadths, real[:size], ends, real[size:-size], real[-size:], tried, steps)


@helper
def begin(chain: Chain, cycle: ArrayTour, end: int) -> int:
    """Make the first cut, and return its level."""
    _cut(chain, cycle, 0, end, 0.0)
    return 0


@helper
def next_move(chain: Chain, cycle: ArrayTour, graph: CandidateGraph, level: int, until: int) -> int:
    """Resume the search, until a chain closes into a single tour with more than the minimum gain.

    Return its level; the move is `ends[: 2 * level + 2]`. Return -1, with all cuts undone, if the search is
    exhausted or the steps have reached `until`.
    """
    while True:
        level = _next_closed(chain, cycle, graph, level, until)
        chain.steps[0] += 2 * level + 2
        if level < 0 or leaves_one_tour(chain.ends[: 2 * level + 2], len(cycle.positions)):
            return level


@helper
def undo_cuts(chain: Chain, cycle: ArrayTour, level: int) -> None:
    """Undo the cuts up to `level`, when a search is abandoned before it is exhausted."""
    for cut in range(level + 1):
        cycle.edge_costs[chain.ends[2 * cut] >> 1] = chain.cut_costs[cut]


@helper
def commit(chain: Chain, cycle: ArrayTour, move: Integers, graph: CandidateGraph, spare: ArrayTour) -> None:
    """Apply a move, whose cuts must have been undone, and count the work in the chain's steps."""
    make_move(cycle, move, graph, spare)
    chain.steps[0] += 20 + len(cycle.positions) // 8


@helper
def _next_closed(chain: Chain, cycle: ArrayTour, graph: CandidateGraph, level: int, until: int) -> int:
    """Resume the search until a chain can close with enough gain, whether or not that leaves subtours."""
    # Most of a run is spent in this loop. Unsigned indices spare it the checks for negative ones.
    first, steps = node_at(cycle, chain.ends[0] ^ 1), chain.steps[0]
    while level >= 0:
        steps += 1
        here, below = np.uint64(level), np.uint64(level + 1)
        option, loose = chain.tried[here], chain.ends[here + here]
        last, rank, side = node_at(cycle, loose), np.uint64(option >> 1), option & 1
        has_option = (option < 2 * chain.breadths[here]) & (steps < until)
        gain = chain.gains[here] - graph.candidate_costs[last, rank] if has_option else -np.inf
        if gain <= chain.min_gains[here]:
            cycle.edge_costs[np.uint64(loose >> 1)] = chain.cut_costs[here]
            level -= 1
            continue
        is_in_tour = are_adjacent(cycle, last, graph.candidates[last, rank])
        chain.tried[here] = option + 1 + is_in_tour
        taken = end_at(cycle, graph.candidates[last, rank], side)
        freed, headroom = (
            node_at(cycle, taken ^ 1),
            gain + cycle.edge_costs[np.uint64(taken >> 1)] - chain.min_gains[below],
        )
        if is_in_tour | (headroom <= graph.candidate_costs[freed, 0]):
            continue
        closes = (headroom > edge_cost(graph, first, freed)) & (freed != first)
        if closes | (chain.breadths[below] > 0):
            chain.ends[2 * level + 1] = taken
            level += 1
            _cut(chain, cycle, level, taken ^ 1, gain)
        if closes:
            chain.ends[2 * level + 1] = chain.ends[0] ^ 1
            break
    chain.steps[0] = steps
    return level


@helper
def _cut(chain: Chain, cycle: ArrayTour, level: int, loose: int, gain: float) -> None:
    """Record a cut at this level, and mark its edge as uncuttable until the cut is undone."""
    here, edge = np.uint64(level), np.uint64(loose >> 1)
    chain.ends[here + here], chain.tried[here] = loose, 0
    chain.cut_costs[here], cycle.edge_costs[edge] = cycle.edge_costs[edge], UNCUTTABLE
    chain.gains[here] = gain + chain.cut_costs[here]
