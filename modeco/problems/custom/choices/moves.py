"""Moves on a row that holds an option's index or a real value for each variable.

The model has a term for each option. An interval, or a long list of ordered options, has a few terms between
which it interpolates linearly.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.neighbourhood import Differences, Neighbourhood
from modeco.core.portable_math import power
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel

_CHANGE, _SWAP, _SEVERAL, _SET_MUTATION = range(4)
_KNOTS, _MAX_SEPARATE_OPTIONS = 6, 12
_FINEST_STEP = 1e-3  # of an interval


class _Variables(NamedTuple):
    counts: Integers
    """The number of options, or 0 for an interval."""
    is_ordered: Flags
    low: Floats
    high: Floats
    is_interpolated: Flags
    first_terms: Integers


class ChoiceMoves(Neighbourhood):
    moves = ("change one", "exchange", "change several", "set mutation")

    def __init__(self, counts: Integers, is_ordered: Flags, low: Floats, high: Floats) -> None:
        is_ordered = (counts == 0) | (is_ordered & (counts > 2))
        is_interpolated = (counts == 0) | (is_ordered & (counts > _MAX_SEPARATE_OPTIONS))
        first_terms = np.cumsum([0, *np.where(is_interpolated, _KNOTS, counts)])
        self._variables = _Variables(counts, is_ordered, low, high, is_interpolated, first_terms)
        self.term_groups = np.zeros(first_terms[-1], np.int64)

    def moved(self, solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
        return _moved(solutions, donors, moves, streams, self._variables)

    def differences(self, solutions: Array, parents: Integers, children: Array) -> Differences:
        return Differences(*_differences(solutions, parents, children, self._variables))


@kernel
def _moved(
    solutions: Floats, donors: Integers, moves: Integers, streams: Streams, variables: _Variables
) -> Floats:
    children = np.empty((len(moves), solutions.shape[1]))
    for row in range(len(moves)):
        child, stream = children[row], streams[row : row + 1]
        copy(solutions[donors[row, 0]], child)
        if moves[row] == _SET_MUTATION:
            _add_difference(child, solutions[donors[row, 1]], solutions[donors[row, 2]], variables, stream)
        elif moves[row] == _SWAP:
            _exchange(child, variables, stream)
        else:
            for _ in range(1 if moves[row] == _CHANGE else 2 + below(stream, 2)):
                _change(child, below(stream, len(child)), variables, stream)
    return children


@helper
def _set(row: Floats, place: int, value: float, variables: _Variables) -> None:
    value = min(max(value, variables.low[place]), variables.high[place])
    row[place] = np.floor(value + 0.5) if variables.counts[place] else value + 0.0


@helper
def _change(row: Floats, place: int, variables: _Variables, stream: Streams) -> None:
    """Take another option at random. An ordered variable more often takes a step, of any scale."""
    count, span = variables.counts[place], variables.high[place] - variables.low[place]
    if count and not (variables.is_ordered[place] and uniform(stream) < 0.6):
        row[place] = (row[place] + 1 + below(stream, max(count - 1, 1))) % count
    else:
        draw = uniform(stream)
        step = power(max(span / 2, 1.0), draw) if count else span * power(_FINEST_STEP, draw * np.sqrt(draw))
        _set(row, place, row[place] + (step if uniform(stream) < 0.5 else -step), variables)


@helper
def _exchange(row: Floats, variables: _Variables, stream: Streams) -> None:
    """One variable takes the value of another with as many options, which takes the first's or a new one."""
    first, second = below(stream, len(row)), below(stream, len(row))
    old = row[first]
    if variables.counts[first] == variables.counts[second] > 0:
        row[first] = row[second]
        if uniform(stream) < 0.6:
            row[second] = old
            return
    else:
        _change(row, first, variables, stream)
    _change(row, second, variables, stream)


@helper
def _add_difference(
    child: Floats, first: Floats, second: Floats, variables: _Variables, stream: Streams
) -> None:
    """DE's base + F (first - second). Of two unordered options that differ, the first's may be taken."""
    share, scale = 0.1 + uniform(stream), 0.3 + 0.7 * uniform(stream)
    for place in range(len(child)):
        if first[place] != second[place] and uniform(stream) < share:
            if variables.is_interpolated[place]:
                _set(child, place, child[place] + scale * (first[place] - second[place]), variables)
            else:
                child[place] = first[place]


@kernel
def _differences(
    solutions: Floats, parents: Integers, children: Floats, variables: _Variables
) -> tuple[Integers, Integers, Floats]:
    starts = np.zeros(len(children) + 1, np.int64)
    for row in range(len(children)):
        starts[row + 1] = starts[row]
        for place in range(children.shape[1]):
            if solutions[parents[row], place] != children[row, place]:
                starts[row + 1] += _KNOTS if variables.is_interpolated[place] else 2
    terms, amounts, count = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.float32), 0
    for row in range(len(children)):
        for place in range(children.shape[1]):
            old, new, first = (
                solutions[parents[row], place],
                children[row, place],
                variables.first_terms[place],
            )
            if old != new and variables.is_interpolated[place]:
                for knot in range(_KNOTS):
                    terms[count] = first + knot
                    amounts[count] = _nearness(new, knot, place, variables) - _nearness(
                        old, knot, place, variables
                    )
                    count += 1
            elif old != new:
                terms[count], terms[count + 1] = first + int(new), first + int(old)
                amounts[count], amounts[count + 1] = 1, -1
                count += 2
    return starts, terms, amounts


@helper
def _nearness(value: float, knot: int, place: int, variables: _Variables) -> float:
    """Return 1 at the knot, falling to 0 at the knots on either side."""
    share = (value - variables.low[place]) / (variables.high[place] - variables.low[place])
    return max(0.0, 1 - abs(share * (_KNOTS - 1) - knot))
