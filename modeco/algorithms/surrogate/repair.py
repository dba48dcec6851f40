"""The thesis's greedy repair, with learnt costs and learnt constraints in place of the problem's own."""

from typing import NamedTuple

import numpy as np

from modeco.algorithms.surrogate.constraints import Sparse, excesses, sparse
from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.portable_math import power
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel

_TOLERANCE = 1e-7
_MAX_CHANGES = 12


class _Model(NamedTuple):
    by_plane: Sparse
    by_element: Sparse
    costs: Floats
    """What each element adds to each objective."""


class _Work(NamedTuple):
    """One candidate under repair."""

    bits: Array
    excess: Floats
    is_fixed: Flags
    """The elements that the move or the repair has changed, which are not changed back."""
    prices: Floats
    """What each element adds to the weighted sum."""


def repaired_bits(
    candidates: Array,
    parents: Array,
    weights: Floats,
    descent_odds: Floats,
    costs: Floats,
    slopes: Floats,
    bounds: Floats,
    streams: Streams,
) -> Array:
    """Repair the candidates in place, and tell which now satisfy `slopes @ x <= bounds`.

    Each parent has an equal number of candidates, and its own weights for the objectives.
    """
    model = _Model(sparse(slopes), sparse(slopes.T), np.ascontiguousarray(costs))
    return _repair_all(
        candidates, parents, excesses(model.by_plane, bounds, parents), weights, descent_odds, model, streams
    )


@kernel
def _repair_all(
    candidates: Array,
    parents: Array,
    parent_excess: Floats,
    weights: Floats,
    descent_odds: Floats,
    model: _Model,
    streams: Streams,
) -> Flags:
    size, each = parents.shape[1], len(candidates) // len(parents)
    excess, is_fixed, prices = np.empty(parent_excess.shape[1]), np.empty(size, np.bool_), np.empty(size)
    is_repaired, gains, free = (
        np.empty(len(candidates), np.bool_),
        _free_gains(model.costs),
        np.empty(size, np.int64),
    )
    cheaper = np.empty(size, np.int64)
    for parent in range(len(parents)):
        for element in range(size):
            prices[element] = 0
            for objective in range(weights.shape[1]):
                prices[element] += model.costs[element, objective] * weights[parent, objective]
            cheaper[element] = prices[element] < 0
        for row in range(parent * each, (parent + 1) * each):
            work, stream = _Work(candidates[row], excess, is_fixed, prices), streams[row : row + 1]
            _begin(work, parents[parent], parent_excess[parent], model)
            spread = uniform(stream) ** 2
            is_repaired[row] = _make_feasible(work, model, spread, stream)
            if is_repaired[row] and uniform(stream) < 0.8:
                _improve(work, model, gains, free, _MAX_CHANGES, spread, stream)
            if is_repaired[row] and uniform(stream) < descent_odds[parent]:
                changes = int(power(_MAX_CHANGES + 1.0, uniform(stream)))
                _improve(work, model, cheaper, free, changes, spread, stream)
    return is_repaired


@kernel
def _free_gains(costs: Floats) -> Integers:
    """Return for each element the bit that is no worse in any objective, or -1 if it is a trade-off."""
    bits = np.empty(len(costs), np.int64)
    for element in range(len(costs)):
        helps = harms = False
        for cost in costs[element]:
            helps, harms = helps or cost < 0, harms or cost > 0
        bits[element] = -1 if helps == harms else int(helps)
    return bits


@helper
def _begin(work: _Work, parent: Array, parent_excess: Floats, model: _Model) -> None:
    for plane in range(len(parent_excess)):
        work.excess[plane] = parent_excess[plane]
    for element in range(len(parent)):
        work.is_fixed[element] = False
        if work.bits[element] != parent[element]:
            work.bits[element] = parent[element]
            _flip(work, model, element)


@helper
def _flip(work: _Work, model: _Model, element: int) -> None:
    column, direction = model.by_element, 1.0 - 2.0 * work.bits[element]
    for entry in range(column.starts[element], column.starts[element + 1]):
        work.excess[column.indices[entry]] += direction * column.entries[entry]
    work.bits[element], work.is_fixed[element] = 1 - work.bits[element], True


@helper
def _relief(work: _Work, model: _Model, element: int) -> float:
    """Return by how much changing an element would lower the total violation."""
    column, direction, relief = model.by_element, 1.0 - 2.0 * work.bits[element], 0.0
    for entry in range(column.starts[element], column.starts[element + 1]):
        excess = work.excess[column.indices[entry]]
        relief += max(excess, 0.0) - max(excess + direction * column.entries[entry], 0.0)
    return relief


@helper
def _violated_plane(excess: Floats, stream: Streams) -> int:
    start = below(stream, max(len(excess), 1))
    for plane in range(start - len(excess), start):
        if excess[plane] > _TOLERANCE:
            return (plane + len(excess)) % len(excess)
    return -1


@helper
def _make_feasible(work: _Work, model: _Model, spread: float, stream: Streams) -> bool:
    """Take a violated plane, and change the element that relieves it at the least price, with some noise."""
    row = model.by_plane
    for _ in range(_MAX_CHANGES):
        plane = _violated_plane(work.excess, stream)
        if plane < 0:
            return True
        best, least = -1, np.inf
        for entry in range(row.starts[plane], row.starts[plane + 1]):
            element = row.indices[entry]
            direction = 1.0 - 2.0 * work.bits[element]
            if direction * row.entries[entry] < 0 and not work.is_fixed[element]:
                relief = max(
                    _relief(work, model, element), 0.25 * min(abs(row.entries[entry]), work.excess[plane])
                )
                price, noise = direction * work.prices[element], uniform(stream)
                ratio = (
                    price / relief * (1 + 4 * spread * noise)
                    if price > 0
                    else price * (1 - spread * noise) - 1e-300 * noise
                )
                if ratio < least:
                    best, least = element, ratio
        if best < 0:
            return False
        _flip(work, model, best)
    return _violated_plane(work.excess, stream) < 0


@helper
def _improve(
    work: _Work, model: _Model, gains: Integers, free: Integers, changes: int, spread: float, stream: Streams
) -> None:
    """Make changes that improve all objectives and break no plane, such as dropping what is redundant."""
    count = 0
    for element in range(len(gains)):
        free[count] = element
        count += (gains[element] == 1 - work.bits[element]) & (not work.is_fixed[element])
    for _ in range(changes):
        best, most, left = -1, 0.0, 0
        for element in free[:count]:
            if not work.is_fixed[element] and _fits(work, model, element):
                free[left], left = element, left + 1
                gain = abs(work.prices[element]) * (1 - spread * uniform(stream))
                if gain > most:
                    best, most = element, gain
        if best < 0:
            return
        count = left
        _flip(work, model, best)


@helper
def _fits(work: _Work, model: _Model, element: int) -> bool:
    column, direction = model.by_element, 1.0 - 2.0 * work.bits[element]
    for entry in range(column.starts[element], column.starts[element + 1]):
        if work.excess[column.indices[entry]] + direction * column.entries[entry] > _TOLERANCE:
            return False
    return True
