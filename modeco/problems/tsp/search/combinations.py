"""Pareto local search by sets of alternating cycles, which reaches tours that differ in twenty edges or more.

The changes that the cycles make to the objectives add up. So a set of them is first checked against the
front, and only then for subtours.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.dominance import is_covered
from modeco.core.kernel_helpers import copy, dot
from modeco.core.streams import uniforms
from modeco.jit.compiled import helper, kernel
from modeco.problems.local_search import MAX_NEIGHBOURS, record_if_new
from modeco.problems.tsp.search.alternating_cycles import AlternatingCycles, new_cycles
from modeco.problems.tsp.search.array_tour import (
    ArrayTour,
    array_tour_of,
    leaves_one_tour,
    new_array_tour,
    write_cities,
    write_moved,
    write_moved_values,
)
from modeco.problems.tsp.search.candidates import CandidateGraph
from modeco.problems.tsp.search.cycle_search import collect_cheap_cycles
from modeco.problems.tsp.search.differences import collect_differences
from modeco.problems.tsp.search.parameters import MOST_CUTS, CombinationParameters, TourSearchParameters
from modeco.problems.tsp.tours import CITY, tour_costs

_MOST_SEARCHED_CYCLES = 8000  # for which there is space
# The work of checking a point, in steps.
_FRONT_CHECK_STEPS = 4
_POINTS_COMPARED_PER_STEP = 4


class _Effects(NamedTuple):
    """What each cycle does by itself."""

    changes: Floats
    """To each objective."""
    leaves_one_tour: Flags
    prices: Floats
    """About its weighted cost. The prices in a set may add up to the slack."""


class _Selection(NamedTuple):
    """A set of cycles that is being built. Entry i of `lengths`, `prices` and `points` is for the first i."""

    ranks: Integers
    """Each member's rank by price."""
    lengths: Integers
    prices: Floats
    points: Floats
    move: Integers
    is_cut: Flags
    """For each edge of the tour, whether a member cuts it."""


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
    cities: Integers,
    partners: Integers,
    graph: CandidateGraph,
    ceiling: float,
    front: Floats,
    budget: int,
    stream: Streams,
    parameters: TourSearchParameters,
) -> Integers:
    """Return new tours, from cycles that lead towards the partners and, with enough budget, from others.

    A large budget is shared between the stops of a short walk, whose moves are long cycles.
    """
    combination = parameters.combination
    affordable_stops = budget // (combination.least_stop_steps * len(cities))
    stops = 1 + int(uniforms(stream)[0] * min(combination.most_stops, affordable_stops))
    stop_budget = budget // stops
    set_budget = int(stop_budget * (1 - combination.search_share))
    new_tours = []
    for stop in range(1, stops + 1):
        tour = array_tour_of(cities, graph)
        goal = _goal(cities, graph, ceiling, front)
        cycles = _find_cycles(tour, partners, graph, goal.slack, stop_budget, stream, parameters)
        effects = _effects(tour, graph, cycles, goal.slack, combination)
        found = _find_sets(tour, graph, cycles, effects, goal, set_budget, combination.largest_set)
        new_tours.append(_tours_after(tour, graph, found.moves, found.lengths[: found.filled[0]]))
        if stop == stops:
            break
        move = _draw_long_move(cycles, effects, goal.slack, stream, combination)
        if move is None:
            break
        partners = np.vstack([partners, cities])
        cities = _tours_after(tour, graph, move[np.newaxis], np.array([len(move)]))[0]
    return np.concatenate(new_tours)


def _goal(cities: Integers, graph: CandidateGraph, ceiling: float, front: Floats) -> _Goal:
    values = tour_costs(cities[np.newaxis], graph.costs)[0]
    weighted_sum = float((values * graph.weights).sum())
    return _Goal(front, values, slack=max(ceiling - weighted_sum, 0.0))


def _find_cycles(
    tour: ArrayTour,
    partners: Integers,
    graph: CandidateGraph,
    slack: float,
    budget: int,
    stream: Streams,
    parameters: TourSearchParameters,
) -> AlternatingCycles:
    """Return the cycles towards the partners and, if the budget allows a search, other cheap ones."""
    size = len(graph.costs)
    can_search = budget >= parameters.combination.least_search_steps * size
    cycles = new_cycles(size + _MOST_SEARCHED_CYCLES if can_search else size)
    collect_differences(tour, partners, stream, cycles)
    if can_search:
        search_budget = int(budget * parameters.combination.search_share)
        collect_cheap_cycles(tour, graph, slack, search_budget, cycles, parameters)
    return cycles


def _draw_long_move(
    cycles: AlternatingCycles,
    effects: _Effects,
    slack: float,
    stream: Streams,
    parameters: CombinationParameters,
) -> Integers | None:
    """Draw a cheap cycle that leaves one tour, with odds that grow with the square of its length."""
    highest_price = (parameters.dearest_long_move + parameters.base_price) * slack
    options = np.flatnonzero(effects.leaves_one_tour & (effects.prices <= highest_price))
    if not len(options):
        return None
    starts = cycles.bounds[options]
    stops = cycles.bounds[options + 1]
    odds = np.cumsum((stops - starts) ** 2)
    drawn = np.searchsorted(odds, uniforms(stream)[0] * odds[-1])
    return cycles.ends[starts[drawn] : stops[drawn]]


def _effects(
    tour: ArrayTour,
    graph: CandidateGraph,
    cycles: AlternatingCycles,
    slack: float,
    parameters: CombinationParameters,
) -> _Effects:
    count = cycles.filled[0]
    effects = _Effects(
        changes=np.zeros((count, len(graph.weights))),
        leaves_one_tour=np.empty(count, np.bool_),
        prices=np.empty(count),
    )
    _write_effects(tour, graph, cycles, slack, parameters, effects)
    return effects


@kernel
def _write_effects(
    tour: ArrayTour,
    graph: CandidateGraph,
    cycles: AlternatingCycles,
    slack: float,
    parameters: CombinationParameters,
    effects: _Effects,
) -> None:
    """Measure each cycle. One that leaves subtours is priced by its reduced cost, as joining them is dear."""
    for number in range(len(effects.prices)):
        move = cycles.ends[cycles.bounds[number] : cycles.bounds[number + 1]]
        changes = effects.changes[number]
        write_moved_values(tour, move, graph.costs, changes, changes)
        price = dot(changes, graph.weights)
        effects.leaves_one_tour[number] = leaves_one_tour(move, len(tour.positions))
        if not effects.leaves_one_tour[number]:
            price = max(price, cycles.reduced_costs[number], 0.0)
            price += slack * min(parameters.surcharge_per_cut * len(move) / 2, parameters.most_surcharge)
        effects.prices[number] = price + parameters.base_price * slack


def _find_sets(
    tour: ArrayTour,
    graph: CandidateGraph,
    cycles: AlternatingCycles,
    effects: _Effects,
    goal: _Goal,
    budget: int,
    largest_set: int,
) -> _Found:
    """Return the sets of cycles that lead to tours with new points, each as one move."""
    levels = largest_set + 1
    objectives = len(goal.values)
    selection = _Selection(
        ranks=np.zeros(levels, np.int64),
        lengths=np.zeros(levels, np.int64),
        prices=np.zeros(levels),
        points=np.empty((levels, objectives)),
        move=np.empty(2 * MOST_CUTS, np.int64),
        is_cut=np.zeros(len(tour.positions), np.bool_),
    )
    found = _Found(
        moves=np.empty((MAX_NEIGHBOURS, 2 * MOST_CUTS), np.int64),
        lengths=np.empty(MAX_NEIGHBOURS, np.int64),
        points=np.empty((MAX_NEIGHBOURS, objectives)),
        filled=np.zeros(1, np.int64),
    )
    by_price = effects.prices.argsort(kind="stable")
    _try_sets(cycles, effects, by_price, graph.weights, goal, budget, selection, found)
    return found


@kernel
def _try_sets(
    cycles: AlternatingCycles,
    effects: _Effects,
    by_price: Integers,
    weights: Floats,
    goal: _Goal,
    budget: int,
    selection: _Selection,
    found: _Found,
) -> None:
    """Try every cycle alone, and then pairs, triples and so on, cheapest first, while the budget lasts."""
    copy(goal.values, selection.points[0])
    floor = dot(goal.values, weights) - goal.slack
    work = 0
    for size in range(1, len(selection.ranks)):
        level = 0
        selection.ranks[0] = -1
        while level >= 0 and (work < budget or size == 1):
            work += 1
            selection.ranks[level] += 1
            rank = selection.ranks[level]
            is_exhausted = rank == len(by_price)
            if not is_exhausted and size > 1:
                least_price = selection.prices[level] + effects.prices[by_price[rank]] * (size - level)
                is_exhausted = least_price > goal.slack
            if is_exhausted:
                level -= 1
                _mark_cuts(selection, level, False)
                continue

            number = by_price[rank]
            _add_effect(selection, level, effects, number)
            is_complete = level + 1 == size
            point = selection.points[level + 1]
            if size == 1:
                is_hopeless = not effects.leaves_one_tour[number]
            else:  # A set that is far cheaper than its price owes that to subtours.
                is_hopeless = is_complete and dot(point, weights) < floor + min(selection.prices[size], 0.0)
            if is_hopeless or not _add_move(selection, level, cycles, number):
                continue

            if is_complete:
                move = selection.move[: selection.lengths[size]]
                work += _record_if_new_tour(move, point, len(selection.is_cut), goal, found)
            else:
                _mark_cuts(selection, level, True)
                level += 1
                selection.ranks[level] = rank


@helper
def _add_effect(selection: _Selection, level: int, effects: _Effects, number: int) -> None:
    selection.prices[level + 1] = selection.prices[level] + effects.prices[number]
    for objective in range(selection.points.shape[1]):
        change = effects.changes[number, objective]
        selection.points[level + 1, objective] = selection.points[level, objective] + change


@helper
def _add_move(selection: _Selection, level: int, cycles: AlternatingCycles, number: int) -> bool:
    """Append a cycle to the move, and tell whether it fits and cuts no edge for the second time."""
    cycle = cycles.ends[cycles.bounds[number] : cycles.bounds[number + 1]]
    selection.lengths[level + 1] = selection.lengths[level] + len(cycle)
    clashes = selection.lengths[level + 1] > len(selection.move)
    for end in cycle:
        clashes |= selection.is_cut[np.uint64(end >> 1)]
    if not clashes:
        copy(cycle, selection.move[selection.lengths[level] :])
    return not clashes


@helper
def _mark_cuts(selection: _Selection, level: int, is_cut: bool) -> None:
    """Mark or unmark the edges that the member at this level cuts, if there is one."""
    if level >= 0:
        for end in selection.move[selection.lengths[level] : selection.lengths[level + 1]]:
            selection.is_cut[end >> 1] = is_cut


@helper
def _record_if_new_tour(move: Integers, point: Floats, nodes: int, goal: _Goal, found: _Found) -> int:
    """Record a move if it leads to a tour with a new point. Return the work done."""
    if is_covered(goal.front, point):
        return _FRONT_CHECK_STEPS
    if not leaves_one_tour(move, nodes):
        return _FRONT_CHECK_STEPS + len(move)
    row = record_if_new(point, goal.front, found.points, found.filled[0])
    if row >= 0:
        copy(move, found.moves[row])
        found.lengths[row] = len(move)
        found.filled[0] = max(found.filled[0], row + 1)
    return _FRONT_CHECK_STEPS + len(move) + found.filled[0] // _POINTS_COMPARED_PER_STEP


def _tours_after(tour: ArrayTour, graph: CandidateGraph, moves: Integers, lengths: Integers) -> Integers:
    """Return the tour of cities after each move."""
    tours = np.empty((len(lengths), len(graph.costs)), CITY)
    _write_tours(tour, graph, moves, lengths, new_array_tour(len(tour.positions)), tours)
    return tours


@kernel
def _write_tours(
    tour: ArrayTour,
    graph: CandidateGraph,
    moves: Integers,
    lengths: Integers,
    spare: ArrayTour,
    tours: Integers,
) -> None:
    for row in range(len(tours)):
        write_moved(tour, moves[row][: lengths[row]], graph, spare)
        write_cities(spare.nodes, tours[row])
