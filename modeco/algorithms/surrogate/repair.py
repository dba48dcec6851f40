"""The thesis's greedy repair, with learnt costs and learnt constraints in place of the problem's own.

It flips elements of a candidate in up to three stages:

1. until the candidate obeys all planes;
2. mostly, where that harms no objective, as dropping a redundant element does;
3. at times, where that lowers the weighted sum.

No element is flipped twice, so the move that made the candidate is never undone.
"""

from typing import NamedTuple

import numpy as np

from modeco.algorithms.surrogate.parameters import RepairParameters
from modeco.algorithms.surrogate.planes import TOLERANCE, Planes, Sparse, excesses, sparse
from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.portable_math import power
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel

_NONE = -1  # in place of a plane, an element or a bit
_TIE_BREAK = 1e-300  # the scale of the noise that orders flips whose price is zero


class _Slopes(NamedTuple):
    """The planes' matrix, and its transpose."""

    by_plane: Sparse
    by_element: Sparse


class _Candidate(NamedTuple):
    """One set under repair."""

    bits: Array
    excess: Floats
    """By how much it exceeds each plane's bound."""
    is_fixed: Flags
    """The elements that the move or the repair has flipped."""
    prices: Floats
    """What each element adds to the weighted sum."""


def repair_sets(
    candidates: Array,
    *,
    targets: Array,
    weights: Floats,
    descent_probabilities: Floats,
    costs: Floats,
    planes: Planes,
    streams: Streams,
    tuning: RepairParameters,
) -> Flags:
    """Repair the candidates in place, and tell which now obey the planes.

    Each of the `targets` has an equal number of adjacent candidates, a row of `weights` for the objectives,
    and a probability of the third stage. `costs` says what each element adds to each objective.
    """
    slopes = _Slopes(by_plane=sparse(planes.slopes), by_element=sparse(planes.slopes.T))
    return _repair_all(
        candidates=candidates,
        targets=targets,
        target_excesses=excesses(slopes.by_plane, planes.bounds, targets),
        weights=weights,
        descent_probabilities=descent_probabilities,
        costs=np.ascontiguousarray(costs),
        slopes=slopes,
        streams=streams,
        tuning=tuning,
    )


@kernel
def _repair_all(
    candidates: Array,
    targets: Array,
    target_excesses: Floats,
    weights: Floats,
    descent_probabilities: Floats,
    costs: Floats,
    slopes: _Slopes,
    streams: Streams,
    tuning: RepairParameters,
) -> Flags:
    size = targets.shape[1]
    per_target = len(candidates) // len(targets)
    is_repaired = np.empty(len(candidates), np.bool_)
    dominant_bits = _dominant_bits(costs)
    cheaper_bits = np.empty(size, np.int64)
    excess = np.empty(target_excesses.shape[1])
    is_fixed = np.empty(size, np.bool_)
    prices = np.empty(size)
    shortlist = np.empty(size, np.int64)
    for target in range(len(targets)):
        for element in range(size):
            prices[element] = 0
            for objective in range(weights.shape[1]):
                prices[element] += costs[element, objective] * weights[target, objective]
            cheaper_bits[element] = prices[element] < 0
        for row in range(target * per_target, (target + 1) * per_target):
            stream = streams[row : row + 1]
            candidate = _Candidate(candidates[row], excess, is_fixed, prices)
            _replay_move(candidate, targets[target], target_excesses[target], slopes)
            noise_level = uniform(stream) ** 2
            is_repaired[row] = _make_feasible(candidate, slopes, noise_level, stream, tuning)
            if not is_repaired[row]:
                continue
            if uniform(stream) < tuning.free_gains_probability:
                _improve(candidate, slopes, dominant_bits, shortlist, tuning.max_changes, noise_level, stream)
            if uniform(stream) < descent_probabilities[target]:
                flips = int(power(tuning.max_changes + 1.0, uniform(stream)))
                _improve(candidate, slopes, cheaper_bits, shortlist, flips, noise_level, stream)
    return is_repaired


@kernel
def _dominant_bits(costs: Floats) -> Integers:
    """Return for each element the bit that is better in some objective and worse in none, or else _NONE."""
    bits = np.empty(len(costs), np.int64)
    for element in range(len(costs)):
        helps = False
        harms = False
        for cost in costs[element]:
            helps = helps or cost < 0
            harms = harms or cost > 0
        bits[element] = _NONE if helps == harms else int(helps)
    return bits


@helper
def _replay_move(candidate: _Candidate, target: Array, target_excess: Floats, slopes: _Slopes) -> None:
    """Set the candidate's `excess` and `is_fixed`, by flipping the elements in which it left its target."""
    for plane in range(len(target_excess)):
        candidate.excess[plane] = target_excess[plane]
    for element in range(len(target)):
        candidate.is_fixed[element] = False
        if candidate.bits[element] != target[element]:
            candidate.bits[element] = target[element]
            _flip(candidate, slopes, element)


@helper
def _make_feasible(
    candidate: _Candidate, slopes: _Slopes, noise_level: float, stream: Streams, tuning: RepairParameters
) -> bool:
    """Take broken planes at random, and flip for each the element that relieves it at the least price.

    Tell whether no plane is broken in the end.
    """
    rows = slopes.by_plane
    for _ in range(tuning.max_changes):
        plane = _draw_broken_plane(candidate.excess, stream)
        if plane == _NONE:
            return True
        best = _NONE
        least_ratio = np.inf
        for entry in range(rows.starts[plane], rows.starts[plane + 1]):
            element = rows.indices[entry]
            slope = rows.entries[entry]
            sign = _flip_sign(candidate, element)
            if sign * slope < 0 and not candidate.is_fixed[element]:
                own_relief = min(abs(slope), candidate.excess[plane])
                relief = max(_relief(candidate, slopes, element), tuning.least_relief_share * own_relief)
                price = sign * candidate.prices[element]
                noise = uniform(stream)
                if price > 0:
                    ratio = price / relief * (1 + tuning.price_noise * noise_level * noise)
                else:  # The flip is a gain in itself, so the largest gain wins.
                    ratio = price * (1 - noise_level * noise) - _TIE_BREAK * noise
                if ratio < least_ratio:
                    best = element
                    least_ratio = ratio
        if best == _NONE:
            return False
        _flip(candidate, slopes, best)
    return _draw_broken_plane(candidate.excess, stream) == _NONE


@helper
def _improve(
    candidate: _Candidate,
    slopes: _Slopes,
    wanted_bits: Integers,
    shortlist: Integers,
    flips: int,
    noise_level: float,
    stream: Streams,
) -> None:
    """Flip elements to their wanted bits while that breaks no plane, the largest gain first.

    `shortlist` is room for the elements that may still be flipped.
    """
    count = 0
    for element in range(len(wanted_bits)):
        # For speed there is no branch: every element is written, and only one that qualifies is kept.
        shortlist[count] = element
        qualifies = (wanted_bits[element] == 1 - candidate.bits[element]) & (not candidate.is_fixed[element])
        count += qualifies
    for _ in range(flips):
        best = _NONE
        best_gain = 0.0
        kept = 0
        for element in shortlist[:count]:
            if not candidate.is_fixed[element] and _can_flip(candidate, slopes, element):
                shortlist[kept] = element
                kept += 1
                gain = abs(candidate.prices[element]) * (1 - noise_level * uniform(stream))
                if gain > best_gain:
                    best = element
                    best_gain = gain
        if best == _NONE:
            return
        count = kept
        _flip(candidate, slopes, best)


@helper
def _draw_broken_plane(excess: Floats, stream: Streams) -> int:
    """Return the first broken plane from a random one on, or _NONE."""
    start = below(stream, max(len(excess), 1))
    for plane in range(start - len(excess), start):  # A negative index wraps around.
        if excess[plane] > TOLERANCE:
            return (plane + len(excess)) % len(excess)
    return _NONE


@helper
def _flip_sign(candidate: _Candidate, element: int) -> float:
    """Return 1 if a flip would add the element, and -1 if it would drop it. For speed, there is no branch."""
    return 1.0 - 2.0 * candidate.bits[element]


@helper
def _flip(candidate: _Candidate, slopes: _Slopes, element: int) -> None:
    columns = slopes.by_element
    sign = _flip_sign(candidate, element)
    for entry in range(columns.starts[element], columns.starts[element + 1]):
        candidate.excess[columns.indices[entry]] += sign * columns.entries[entry]
    candidate.bits[element] = 1 - candidate.bits[element]
    candidate.is_fixed[element] = True


@helper
def _relief(candidate: _Candidate, slopes: _Slopes, element: int) -> float:
    """Return by how much flipping an element would lower the total excess over all planes."""
    columns = slopes.by_element
    sign = _flip_sign(candidate, element)
    relief = 0.0
    for entry in range(columns.starts[element], columns.starts[element + 1]):
        excess = candidate.excess[columns.indices[entry]]
        relief += max(excess, 0.0) - max(excess + sign * columns.entries[entry], 0.0)
    return relief


@helper
def _can_flip(candidate: _Candidate, slopes: _Slopes, element: int) -> bool:
    """Tell whether flipping an element would break no plane."""
    columns = slopes.by_element
    sign = _flip_sign(candidate, element)
    for entry in range(columns.starts[element], columns.starts[element + 1]):
        if candidate.excess[columns.indices[entry]] + sign * columns.entries[entry] > TOLERANCE:
            return False
    return True
