"""Ranking bi-objective points by peeling off successive lower left hulls (thesis, section 4.4)."""

import math

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.dominance import in_any_objective
from modeco.jit.compiled import helper, kernel
from modeco.operators.survival.ranking import lexicographic_order


def hull_ranks(values: Floats, count: int, alpha: float, copies: str = "successive") -> Integers:
    """Return each point's layer, from 0. Peeling stops at `count` points; the rest share a last rank.

    `alpha` is the sharpest inward bend allowed, in degrees: 180 gives convex hulls, and 90 any bend.
    `copies` says where the repeats of a point go: into "successive" layers, into one "shared" with the first,
    or "last". Each layer takes one linear scan.
    """
    order = lexicographic_order(values)
    if copies == "successive":
        return _peel(values, order, count, math.radians(alpha))
    ordered = values.take(order, axis=0)
    is_first = np.ones(len(order), np.bool_)
    is_first[1:] = in_any_objective(ordered[1:] != ordered[:-1])
    distinct = order[is_first]
    ranks = _peel(values, distinct, min(count, len(distinct)), math.radians(alpha))
    if copies == "shared":
        ranks[order] = ranks[distinct][is_first.cumsum() - 1]
    return ranks


@kernel
def _peel(values: Floats, order: Integers, count: int, alpha: float) -> Integers:
    """Rank at least `count` of the rows that `order` lists."""
    unranked = len(values)  # a rank after every layer
    spare = len(order) - count
    ranks = np.full(len(values), unranked)
    hull = np.empty(len(values), np.int64)
    layer = 0
    while len(order) > spare:
        size = _scan(values, order, alpha, hull)
        for point in hull[:size]:
            ranks[point] = layer
        order = order[ranks[order] == unranked]
        layer += 1
    return ranks


@helper
def _scan(values: Floats, order: Integers, alpha: float, hull: Integers) -> int:
    """Graham's scan over points in lexicographic order. Fill `hull` and return its size."""
    size = 0
    for point in order:
        if size > 0 and values[point, 1] >= values[hull[size - 1], 1]:
            continue
        while size > 1 and _is_too_concave(
            values[hull[size - 2]], values[hull[size - 1]], values[point], alpha
        ):
            size -= 1
        hull[size] = point
        size += 1
    return size


@helper
def _is_too_concave(before: Floats, corner: Floats, after: Floats, alpha: float) -> bool:
    """Tell whether the path through `corner` turns clockwise, with an inner angle below `alpha`."""
    back_x = before[0] - corner[0]
    back_y = before[1] - corner[1]
    ahead_x = after[0] - corner[0]
    ahead_y = after[1] - corner[1]
    cross = back_x * ahead_y - back_y * ahead_x
    dot = back_x * ahead_x + back_y * ahead_y
    return cross > 0 and math.atan2(cross, dot) < alpha
