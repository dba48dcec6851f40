"""Pareto local search by sets of exchanges, which reaches tours that differ in twenty edges or more.

The changes that exchanges make to the objectives add up. So a set of them is first checked against the front,
and only then for subtours.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.dominance import is_covered
from modeco.core.kernel_helpers import copy, dot
from modeco.core.streams import uniforms
from modeco.jit.compiled import helper, kernel
from modeco.problems.common import MAX_NEIGHBOURS, record_if_new
from modeco.problems.tsp.search.array_tour import (
    MOST_CUTS,
    ArrayTour,
    leaves_one_tour,
    loaded,
    new_array_tour,
    values_after,
    write_moved,
    write_tour,
)
from modeco.problems.tsp.search.candidates import CandidateGraph
from modeco.problems.tsp.search.cycle_search import find_exchanges
from modeco.problems.tsp.search.differences import collect_differences
from modeco.problems.tsp.search.exchanges import Exchanges, new_exchanges
from modeco.problems.tsp.tours import CITY, tour_costs

_LEAST_SEARCH, _LEAST_STOP = 200, 500  # steps per city, for a search for exchanges and for a stop of the walk
_MOST_STOPS, _MOST_EXCHANGES, _LARGEST_SET = 4, 8000, 8
_SEARCH_SHARE = 0.6
# In fractions of the slack: the price of any exchange, the surcharge on one that leaves subtours, and the
# dearest exchange that the walk takes.
_BASE_PRICE, _SURCHARGE_PER_CUT, _MOST_SURCHARGE, _DEAREST_STEP = 0.07, 0.15, 0.6, 0.6


class _Effects(NamedTuple):
    """What each exchange does by itself."""

    changes: Floats
    leaves_one_tour: Flags
    prices: Floats
    """About its weighted cost. The prices in a set may add up to the slack."""


class _Selection(NamedTuple):
    """A set of exchanges that is being built. Entry i of the middle three is for its first i members."""

    ranks: Integers
    lengths: Integers
    prices: Floats
    points: Floats
    move: Integers
    is_cut: Flags


class _Found(NamedTuple):
    """The moves to new points."""

    moves: Integers
    lengths: Integers
    points: Floats
    filled: Integers


class _Goal(NamedTuple):
    front: Floats
    values: Floats
    """Those of the tour itself."""
    slack: float
    """By how much its weighted sum may rise."""


def distant_neighbours(
    tour: Integers,
    mates: Integers,
    graph: CandidateGraph,
    ceiling: float,
    front: Floats,
    budget: int,
    stream: Streams,
) -> Integers:
    """Return new tours, from exchanges that lead towards the mates and, with enough budget, from others.

    A large budget is shared between the stops of a short walk, whose steps are long exchanges.
    """
    stops = 1 + int(uniforms(stream)[0] * min(_MOST_STOPS, budget // (_LEAST_STOP * len(tour))))
    tours = []
    while True:
        cycle, values = loaded(tour, graph), tour_costs(tour[np.newaxis], graph.costs)[0]
        goal = _Goal(front, values, max(ceiling - float((values * graph.weights).sum()), 0.0))
        exchanges = _exchanges(cycle, mates, graph, goal.slack, budget // stops, stream)
        effects = _effects(cycle, graph, exchanges, goal.slack)
        found = _combined(cycle, graph, exchanges, effects, goal, int(budget // stops * (1 - _SEARCH_SHARE)))
        tours.append(_moved(cycle, graph, found.moves, found.lengths[: found.filled[0]]))
        if len(tours) == stops or (step := _long_step(exchanges, effects, goal.slack, stream)) is None:
            return np.concatenate(tours)
        mates, tour = (
            np.vstack([mates, tour]),
            _moved(cycle, graph, step[np.newaxis], np.array([len(step)]))[0],
        )


def _exchanges(
    cycle: ArrayTour, mates: Integers, graph: CandidateGraph, slack: float, budget: int, stream: Streams
) -> Exchanges:
    searches = budget >= _LEAST_SEARCH * len(graph.costs)
    exchanges = new_exchanges(len(graph.costs) + (_MOST_EXCHANGES if searches else 0))
    collect_differences(cycle, mates, stream, exchanges)
    if searches:
        find_exchanges(cycle, graph, slack, int(budget * _SEARCH_SHARE), exchanges)
    return exchanges


def _long_step(exchanges: Exchanges, effects: _Effects, slack: float, stream: Streams) -> Integers | None:
    """Draw a cheap exchange that leaves one tour, with odds that grow with the square of its length."""
    options = np.flatnonzero(
        effects.leaves_one_tour & (effects.prices <= (_DEAREST_STEP + _BASE_PRICE) * slack)
    )
    if not len(options):
        return None
    starts, stops = exchanges.bounds[options], exchanges.bounds[options + 1]
    odds = np.cumsum((stops - starts) ** 2)
    drawn = np.searchsorted(odds, uniforms(stream)[0] * odds[-1])
    return exchanges.ends[starts[drawn] : stops[drawn]]


def _effects(cycle: ArrayTour, graph: CandidateGraph, exchanges: Exchanges, slack: float) -> _Effects:
    count = exchanges.filled[0]
    effects = _Effects(np.zeros((count, len(graph.weights))), np.empty(count, np.bool_), np.empty(count))
    _measure(cycle, graph, exchanges, slack, effects)
    return effects


@kernel
def _measure(
    cycle: ArrayTour, graph: CandidateGraph, exchanges: Exchanges, slack: float, effects: _Effects
) -> None:
    """An exchange that leaves subtours is priced by its reduced cost, as its gain is lost in joining them."""
    for number in range(len(effects.prices)):
        move = exchanges.ends[exchanges.bounds[number] : exchanges.bounds[number + 1]]
        values_after(cycle, move, graph.costs, effects.changes[number], effects.changes[number])
        price = dot(effects.changes[number], graph.weights)
        effects.leaves_one_tour[number] = leaves_one_tour(move, len(cycle.positions))
        if not effects.leaves_one_tour[number]:
            price = max(price, exchanges.reduced_costs[number], 0.0)
            price += slack * min(_SURCHARGE_PER_CUT * len(move) / 2, _MOST_SURCHARGE)
        effects.prices[number] = price + _BASE_PRICE * slack


def _combined(
    cycle: ArrayTour, graph: CandidateGraph, exchanges: Exchanges, effects: _Effects, goal: _Goal, budget: int
) -> _Found:
    levels, objectives = _LARGEST_SET + 1, len(goal.values)
    selection = _Selection(
        np.zeros(levels, np.int64),
        np.zeros(levels, np.int64),
        np.zeros(levels),
        np.empty((levels, objectives)),
        np.empty(2 * MOST_CUTS, np.int64),
        np.zeros(len(cycle.positions), np.bool_),
    )
    found = _Found(
        np.empty((MAX_NEIGHBOURS, 2 * MOST_CUTS), np.int64),
        np.empty(MAX_NEIGHBOURS, np.int64),
        np.empty((MAX_NEIGHBOURS, objectives)),
        np.zeros(1, np.int64),
    )
    order = effects.prices.argsort(kind="stable")
    _try_sets(exchanges, effects, order, graph.weights, goal, budget, selection, found)
    return found


@kernel
def _try_sets(
    exchanges: Exchanges,
    effects: _Effects,
    order: Integers,
    weights: Floats,
    goal: _Goal,
    budget: int,
    selection: _Selection,
    found: _Found,
) -> None:
    """Try every exchange alone, and then pairs, triples and so on, cheapest first, while the budget lasts."""
    copy(goal.values, selection.points[0])
    floor, work = dot(goal.values, weights) - goal.slack, 0
    for size in range(1, _LARGEST_SET + 1):
        level, selection.ranks[0] = 0, -1
        while level >= 0 and (work < budget or size == 1):
            selection.ranks[level] += 1
            rank, work = selection.ranks[level], work + 1
            if rank == len(order) or (
                size > 1
                and selection.prices[level] + effects.prices[order[rank]] * (size - level) > goal.slack
            ):
                level -= 1
                _mark(selection, level, False)
                continue
            _add_effect(selection, level, effects, order[rank])
            is_complete, point = level + 1 == size, selection.points[level + 1]
            # A set that is far cheaper than its price owes that to subtours.
            is_too_cheap = is_complete and dot(point, weights) < floor + min(selection.prices[size], 0.0)
            is_hopeless = is_too_cheap if size > 1 else not effects.leaves_one_tour[order[rank]]
            if is_hopeless or not _add_move(selection, level, exchanges, order[rank]):
                continue
            if is_complete:
                work += _offer(
                    selection.move[: selection.lengths[size]], point, len(selection.is_cut), goal, found
                )
            else:
                _mark(selection, level, True)
                level += 1
                selection.ranks[level] = rank


@helper
def _add_effect(selection: _Selection, level: int, effects: _Effects, number: int) -> None:
    selection.prices[level + 1] = selection.prices[level] + effects.prices[number]
    for objective in range(selection.points.shape[1]):
        selection.points[level + 1, objective] = (
            selection.points[level, objective] + effects.changes[number, objective]
        )


@helper
def _add_move(selection: _Selection, level: int, exchanges: Exchanges, number: int) -> bool:
    """Append an exchange to the move, and tell whether it fits and cuts no edge for the second time."""
    part = exchanges.ends[exchanges.bounds[number] : exchanges.bounds[number + 1]]
    selection.lengths[level + 1] = selection.lengths[level] + len(part)
    clashes = selection.lengths[level + 1] > len(selection.move)
    for end in part:
        clashes |= selection.is_cut[np.uint64(end >> 1)]
    if not clashes:
        copy(part, selection.move[selection.lengths[level] :])
    return not clashes


@helper
def _mark(selection: _Selection, level: int, is_cut: bool) -> None:
    if level >= 0:
        for end in selection.move[selection.lengths[level] : selection.lengths[level + 1]]:
            selection.is_cut[end >> 1] = is_cut


@helper
def _offer(move: Integers, point: Floats, nodes: int, goal: _Goal, found: _Found) -> int:
    """Record a move if it leads to a tour with a new point. Return the work done."""
    if is_covered(goal.front, point):
        return 4
    if not leaves_one_tour(move, nodes):
        return 4 + len(move)
    row = record_if_new(point, goal.front, found.points, found.filled[0])
    if row >= 0:
        copy(move, found.moves[row])
        found.lengths[row], found.filled[0] = len(move), max(found.filled[0], row + 1)
    return 4 + len(move) + found.filled[0] // 4


def _moved(cycle: ArrayTour, graph: CandidateGraph, moves: Integers, lengths: Integers) -> Integers:
    """Return the tour after each move."""
    tours = np.empty((len(lengths), len(graph.costs)), CITY)
    _write_tours(cycle, graph, moves, lengths, new_array_tour(len(cycle.positions)), tours)
    return tours


@kernel
def _write_tours(
    cycle: ArrayTour,
    graph: CandidateGraph,
    moves: Integers,
    lengths: Integers,
    spare: ArrayTour,
    tours: Integers,
) -> None:
    for row in range(len(tours)):
        write_moved(cycle, moves[row][: lengths[row]], graph, spare)
        write_tour(spare.nodes, tours[row])
