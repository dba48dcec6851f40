"""The M-front (Drozdík, chapter 6): non-dominated points in one sorted, linked list for each objective.

Take any member as a reference. Whatever dominates a new point, or is dominated by it, lies between the two in
one of the lists, so a near reference leaves little to compare. It comes from SciPy's k-d tree, which cannot
change and is built anew now and then. Until then a point that has gone refers to the one that ousted it.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.compiled import helper, kernel
from modeco.core.dominance import covers
from modeco.problems.common import copy

_BOTTOM, _TOP, _FIRST = 0, 1, 2  # two ends that all lists share, and then the points
_GROWTH = 0.5  # how much the front may change before its tree is built anew
_SLACK = 2.0  # a reference may be so much further off than the nearest


class _Lists(NamedTuple):
    values: Floats
    below: Integers
    """By objective and point."""
    above: Integers
    heirs: Integers
    """A member's own number, or else that of a point that took its place."""


class MFront:
    def __init__(self, front: Floats, least_room: int = 0) -> None:
        """Start from at least one point. None may dominate or equal another."""
        from scipy.spatial import KDTree  # which is slow to import

        count, objectives = front.shape
        self.room = int(_GROWTH * count) + least_room
        """How many more points it can take in."""
        values = np.empty((_FIRST + count + self.room, objectives))
        values[_BOTTOM], values[_TOP], values[_FIRST : _FIRST + count] = -np.inf, np.inf, front
        below, above = np.zeros((2, objectives, len(values)), np.int32)
        for objective in range(objectives):
            order = np.argsort(values[: _FIRST + count, objective])
            above[objective, order[:-1]], below[objective, order[1:]] = order[1:], order[:-1]
        self._lists = _Lists(values, below, above, np.arange(len(values), dtype=np.int32))
        self._size = _FIRST + count
        spans = np.ptp(front, axis=0)
        self._scales = 1 / np.where(spans > 0, spans, 1)
        self._tree = KDTree(front * self._scales, balanced_tree=False)

    def insert(self, points: Floats) -> Integers:
        """Offer at most `room` points in turn. Return their numbers, which go on from the front's, or -1."""
        assert len(points) <= self.room
        references = self._tree.query(points * self._scales, eps=_SLACK, p=1)[1] + _FIRST
        numbers = _inserted(self._lists, self._size, np.ascontiguousarray(points), references)
        taken = int((numbers >= 0).sum())
        self._size, self.room = self._size + taken, self.room - taken
        return np.where(numbers >= 0, numbers - _FIRST, -1)

    def holds(self, numbers: Integers) -> Flags:
        return (numbers >= 0) & (self._lists.heirs[numbers + _FIRST] == numbers + _FIRST)


@kernel
def _inserted(lists: _Lists, size: int, points: Floats, references: Integers) -> Integers:
    numbers, floors = np.full(len(points), -1), np.empty(points.shape[1], np.int64)
    losers = np.empty(len(lists.heirs), np.int64)
    for row in range(len(points)):
        reference = references[row]
        while lists.heirs[reference] != reference:
            lists.heirs[reference] = lists.heirs[lists.heirs[reference]]
            reference = lists.heirs[reference]
        if _is_covered_above(lists, points[row], reference, floors):
            continue
        copy(points[row], lists.values[size])
        count = _ousted_below(lists, size, reference, floors, losers)
        for objective in range(len(floors)):
            _link(lists, objective, size, lists.above[objective, floors[objective]])
            _link(lists, objective, floors[objective], size)
            for loser in losers[:count]:
                _link(lists, objective, lists.below[objective, loser], lists.above[objective, loser])
        numbers[row], size = size, size + 1
    return numbers


@helper
def _link(lists: _Lists, objective: int, lower: int, upper: int) -> None:
    lists.above[objective, lower], lists.below[objective, upper] = upper, lower


@helper
def _is_covered_above(lists: _Lists, point: Floats, reference: int, floors: Integers) -> bool:
    """Walk up each list from the reference to the point, and note after whom it belongs."""
    if covers(lists.values[reference], point):
        return True
    for objective in range(len(point)):
        floors[objective], member = reference, lists.above[objective, reference]
        while lists.values[member, objective] <= point[objective]:
            if covers(lists.values[member], point):
                return True
            floors[objective], member = member, lists.above[objective, member]
    return False


@helper
def _ousted_below(lists: _Lists, number: int, reference: int, floors: Integers, losers: Integers) -> int:
    """Walk down in the same way, list the members that the new point dominates, and count them."""
    point, count = lists.values[number], 0
    for objective in range(len(point)):
        member = np.int64(reference)
        while lists.values[member, objective] >= point[objective]:
            if covers(point, lists.values[member]) and lists.heirs[member] == member:
                lists.heirs[member], losers[count] = number, member
                count += 1
            member = floors[objective] = lists.below[objective, member]
    return count
