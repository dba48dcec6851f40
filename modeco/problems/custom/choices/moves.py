"""Moves on a row that holds an option's index or a real value for each variable.

The model has a term for each option. An interval, or a long list of ordered options, instead has a term for
each of a few evenly spaced knots, between which the model interpolates linearly.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.neighbourhood import Differences, Neighbourhood
from modeco.core.portable_math import power
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel

_CHANGE, _EXCHANGE, _SEVERAL, _SET_MUTATION = range(4)
_KNOTS = 6
_MAX_SEPARATE_OPTIONS = 12  # More ordered options than this are interpolated.
_MOST_CHANGES = 3  # in a move of several
_STEP_PROBABILITY = 0.6  # that an ordered variable takes a step, rather than any other option
_FINEST_STEP = 1e-3  # as a share of an interval
_SWAP_PROBABILITY = 0.6  # that an exchange gives the second variable the value of the first
_LEAST_SHARE = 0.1  # of the variables in which the donors differ, that the set mutation changes
_LEAST_SCALE_FACTOR = 0.3


class _Variables(NamedTuple):
    """Each array has an entry for each variable."""

    option_counts: Integers
    """The number of options, or 0 for an interval."""
    is_ordered: Flags
    low: Floats
    high: Floats
    is_interpolated: Flags
    first_terms: Integers
    """It has a further entry, which is the number of terms."""


class ChoiceMoves(Neighbourhood):
    move_names = ("change one", "exchange", "change several", "set mutation")

    def __init__(self, option_counts: Integers, is_ascending: Flags, low: Floats, high: Floats) -> None:
        is_interval = option_counts == 0
        is_ordered = is_interval | (is_ascending & (option_counts > 2))
        is_interpolated = is_interval | (is_ordered & (option_counts > _MAX_SEPARATE_OPTIONS))
        term_counts = np.where(is_interpolated, _KNOTS, option_counts)
        self._variables = _Variables(
            option_counts=option_counts,
            is_ordered=is_ordered,
            low=low,
            high=high,
            is_interpolated=is_interpolated,
            first_terms=np.cumsum([0, *term_counts]),
        )
        self.term_groups = np.zeros(term_counts.sum(), np.int64)

    def apply_moves(self, solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
        return _apply_moves(solutions, donors, moves, streams, self._variables)

    def differences(self, solutions: Array, parents: Integers, children: Array) -> Differences:
        return Differences(*_differences(solutions, parents, children, self._variables))


@kernel
def _apply_moves(
    solutions: Floats, donors: Integers, moves: Integers, streams: Streams, variables: _Variables
) -> Floats:
    children = np.empty((len(moves), solutions.shape[1]))
    for row in range(len(moves)):
        child = children[row]
        stream = streams[row : row + 1]
        copy(solutions[donors[row, 0]], child)
        if moves[row] == _SET_MUTATION:
            _add_difference(child, solutions[donors[row, 1]], solutions[donors[row, 2]], variables, stream)
        elif moves[row] == _EXCHANGE:
            _exchange(child, variables, stream)
        else:
            changes = 1 if moves[row] == _CHANGE else 2 + below(stream, _MOST_CHANGES - 1)
            for _ in range(changes):
                _change(child, below(stream, len(child)), variables, stream)
    return children


@helper
def _set_nearest(row: Floats, variable: int, value: float, variables: _Variables) -> None:
    """Give a variable the nearest value that it can have."""
    value = min(max(value, variables.low[variable]), variables.high[variable])
    if variables.option_counts[variable]:
        row[variable] = np.floor(value + 0.5)
    else:
        row[variable] = value + 0.0  # The addition turns -0.0 into 0.0.


@helper
def _change(row: Floats, variable: int, variables: _Variables, stream: Streams) -> None:
    """Take another option at random. An ordered variable more often takes a step, of any scale."""
    count = variables.option_counts[variable]
    is_interval = count == 0
    takes_step = is_interval or (variables.is_ordered[variable] and uniform(stream) < _STEP_PROBABILITY)
    if not takes_step:
        shift = 1 + below(stream, max(count - 1, 1))
        row[variable] = (row[variable] + shift) % count
        return
    span = variables.high[variable] - variables.low[variable]
    draw = uniform(stream)
    if is_interval:
        step = span * power(_FINEST_STEP, draw * np.sqrt(draw))
    else:
        step = power(max(span / 2, 1.0), draw)
    signed_step = step if uniform(stream) < 0.5 else -step
    _set_nearest(row, variable, row[variable] + signed_step, variables)


@helper
def _exchange(row: Floats, variables: _Variables, stream: Streams) -> None:
    """Give one variable the value of another, which takes the first's or a new one.

    Two variables that do not have the same number of options are each changed instead.
    """
    first = below(stream, len(row))
    second = below(stream, len(row))
    old_first = row[first]
    if variables.option_counts[first] == variables.option_counts[second] > 0:
        row[first] = row[second]
        if uniform(stream) < _SWAP_PROBABILITY:
            row[second] = old_first
            return
    else:
        _change(row, first, variables, stream)
    _change(row, second, variables, stream)


@helper
def _add_difference(
    child: Floats, first: Floats, second: Floats, variables: _Variables, stream: Streams
) -> None:
    """Apply DE's base + F (first - second) to some variables. One with separate options takes the first's."""
    share = _LEAST_SHARE + uniform(stream)
    scale_factor = _LEAST_SCALE_FACTOR + (1 - _LEAST_SCALE_FACTOR) * uniform(stream)
    for variable in range(len(child)):
        if first[variable] != second[variable] and uniform(stream) < share:
            if variables.is_interpolated[variable]:
                step = scale_factor * (first[variable] - second[variable])
                _set_nearest(child, variable, child[variable] + step, variables)
            else:
                child[variable] = first[variable]


@kernel
def _differences(
    solutions: Floats, parents: Integers, children: Floats, variables: _Variables
) -> tuple[Integers, Integers, Floats]:
    starts = np.zeros(len(children) + 1, np.int64)
    for row in range(len(children)):
        starts[row + 1] = starts[row]
        for variable in range(children.shape[1]):
            if solutions[parents[row], variable] != children[row, variable]:
                starts[row + 1] += _KNOTS if variables.is_interpolated[variable] else 2
    terms = np.empty(starts[-1], np.int32)
    amounts = np.empty(starts[-1], np.float32)
    entry = 0
    for row in range(len(children)):
        for variable in range(children.shape[1]):
            old = solutions[parents[row], variable]
            new = children[row, variable]
            if old == new:
                continue
            first_term = variables.first_terms[variable]
            if variables.is_interpolated[variable]:
                for knot in range(_KNOTS):
                    new_weight = _knot_weight(new, knot, variable, variables)
                    old_weight = _knot_weight(old, knot, variable, variables)
                    terms[entry] = first_term + knot
                    amounts[entry] = new_weight - old_weight
                    entry += 1
            else:
                terms[entry] = first_term + int(new)
                amounts[entry] = 1
                terms[entry + 1] = first_term + int(old)
                amounts[entry + 1] = -1
                entry += 2
    return starts, terms, amounts


@helper
def _knot_weight(value: float, knot: int, variable: int, variables: _Variables) -> float:
    """Return 1 at the knot, falling to 0 at the knots on either side."""
    share = (value - variables.low[variable]) / (variables.high[variable] - variables.low[variable])
    return max(0.0, 1 - abs(share * (_KNOTS - 1) - knot))
