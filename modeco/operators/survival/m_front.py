"""The M-front (Drozdík, chapter 6): non-dominated points in one sorted, linked list for each objective.

Take any member as a reference. Whatever dominates a new point, or is dominated by it, lies between the two in
one of the lists, so a near reference leaves few points to compare. References come from SciPy's k-d tree,
which is immutable and so is rebuilt periodically. Until then, a removed point links to the one that dominated
it.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.dominance import covers
from modeco.core.kernel_helpers import copy
from modeco.jit.compiled import helper, kernel

# The rows of `_Lists.values`: two sentinels that all lists share, and then the points.
_BOTTOM = 0
_TOP = 1
_FIRST = 2

_GROWTH = 0.5  # insertions before a rebuild, as a fraction of the front's size
_SLACK = 2.0  # the tolerance `eps` of the approximate nearest-neighbour query


class _Lists(NamedTuple):
    values: Floats
    below: Integers
    """The previous point in each list, by objective and point."""
    above: Integers
    """The next one."""
    replaced_by: Integers
    """A member's own index, or for a removed point that of the one that replaced it."""


class MFront:
    """A set of non-dominated points, which drops those that a new point dominates."""

    def __init__(self, front: Floats, least_room: int = 0) -> None:
        """Start from at least one point. None may dominate or equal another."""
        from scipy.spatial import KDTree  # imported here because it is slow to import

        count, objectives = front.shape
        self.room = int(_GROWTH * count) + least_room
        """How many more points it can take in."""
        values = np.empty((_FIRST + count + self.room, objectives))
        values[_BOTTOM] = -np.inf
        values[_TOP] = np.inf
        values[_FIRST : _FIRST + count] = front
        below, above = np.zeros((2, objectives, len(values)), np.int32)
        for objective in range(objectives):
            order = np.argsort(values[: _FIRST + count, objective])
            above[objective, order[:-1]] = order[1:]
            below[objective, order[1:]] = order[:-1]
        self._lists = _Lists(values, below, above, replaced_by=np.arange(len(values), dtype=np.int32))
        self._size = _FIRST + count
        spans = np.ptp(front, axis=0)
        self._scales = 1 / np.where(spans > 0, spans, 1)
        self._tree = KDTree(front * self._scales, balanced_tree=False)

    def insert(self, points: Floats) -> Integers:
        """Insert at most `room` points in turn. Return each one's index, or -1 if it is weakly dominated.

        The indices continue from those of the initial front.
        """
        assert len(points) <= self.room
        _, nearest = self._tree.query(points * self._scales, eps=_SLACK, p=1)
        numbers = _insert(self._lists, self._size, np.ascontiguousarray(points), nearest + _FIRST)
        taken = int((numbers >= 0).sum())
        self._size += taken
        self.room -= taken
        return np.where(numbers >= 0, numbers - _FIRST, -1)

    def holds(self, numbers: Integers) -> Flags:
        """Tell which of these indices still belong to members."""
        return (numbers >= 0) & (self._lists.replaced_by[numbers + _FIRST] == numbers + _FIRST)


@kernel
def _insert(lists: _Lists, size: int, points: Floats, references: Integers) -> Integers:
    """Link the points in from row `size` on. Return each one's row, or -1 if it is weakly dominated."""
    numbers = np.full(len(points), -1)
    predecessors = np.empty(points.shape[1], np.int64)
    dominated = np.empty(len(lists.replaced_by), np.int64)
    for row in range(len(points)):
        reference = references[row]
        while lists.replaced_by[reference] != reference:  # on to a member, halving the path as in union-find
            lists.replaced_by[reference] = lists.replaced_by[lists.replaced_by[reference]]
            reference = lists.replaced_by[reference]
        if _find_cover_above(lists, points[row], reference, predecessors):
            continue
        copy(points[row], lists.values[size])
        count = _collect_dominated_below(lists, size, reference, predecessors, dominated)
        for objective in range(len(predecessors)):
            _link(lists, objective, size, lists.above[objective, predecessors[objective]])
            _link(lists, objective, predecessors[objective], size)
            for removed in dominated[:count]:
                _link(lists, objective, lists.below[objective, removed], lists.above[objective, removed])
        numbers[row] = size
        size += 1
    return numbers


@helper
def _link(lists: _Lists, objective: int, lower: int, upper: int) -> None:
    lists.above[objective, lower] = upper
    lists.below[objective, upper] = lower


@helper
def _find_cover_above(lists: _Lists, point: Floats, reference: int, predecessors: Integers) -> bool:
    """Walk up each list from the reference, and tell whether a member weakly dominates the point.

    `predecessors` receives the member after which the point belongs in each list.
    """
    if covers(lists.values[reference], point):
        return True
    for objective in range(len(point)):
        predecessors[objective] = reference
        member = lists.above[objective, reference]
        while lists.values[member, objective] <= point[objective]:
            if covers(lists.values[member], point):
                return True
            predecessors[objective] = member
            member = lists.above[objective, member]
    return False


@helper
def _collect_dominated_below(
    lists: _Lists, number: int, reference: int, predecessors: Integers, dominated: Integers
) -> int:
    """Walk down each list from the reference, collect the members that the new point dominates, and count."""
    point = lists.values[number]
    count = 0
    for objective in range(len(point)):
        member = np.int64(reference)
        while lists.values[member, objective] >= point[objective]:
            if covers(point, lists.values[member]) and lists.replaced_by[member] == member:
                lists.replaced_by[member] = number
                dominated[count] = member
                count += 1
            member = lists.below[objective, member]
            predecessors[objective] = member
    return count
