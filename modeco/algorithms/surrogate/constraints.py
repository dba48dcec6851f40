"""Linear inequalities that feasible sets obey, learnt from the sizes of the constraints' violations.

At an infeasible set, each element in turn is added or dropped, and the changes in the violation give a
cutting plane. Either the violation is linear there, as that of a capacity is, or at least one of the changes
that lower it is needed, as in covering or a precedence. A plane is dropped once a feasible set breaks it.
The planes only steer the repair: the user's own function decides what is feasible.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.black_box import BlackBox
from modeco.core.streams import uniform_rows, uniforms
from modeco.jit.compiled import kernel

_MAX_PLANES, _MAX_CELLS = 1024, 2_000_000
_FIRST_PROBES, _EARNING, _LEAST_EARNING = 30, 4.0, 0.05
_LINEARITY_TESTS, _MAX_ALTERNATIVES, _MAX_PER_PROBE = 16, 16, 16
_TOLERANCE = 1e-7
_LARGE = 1e20  # a violation that says nothing of its size


class Planes(NamedTuple):
    """A feasible set x has `slopes @ x <= bounds`. Each row's largest slope is 1 or -1."""

    slopes: Floats
    bounds: Floats
    account: Floats
    """The calls of the constraints that probing may still make, and its recent rate of success."""


class Rejected(NamedTuple):
    """Candidates that turned out to be infeasible."""

    solutions: Array
    violations: Floats


def no_planes(size: int) -> Planes:
    return Planes(np.empty((0, size)), np.empty(0), np.array([min(_FIRST_PROBES * size, 5000), 1.0]))


class Sparse(NamedTuple):
    starts: Integers
    indices: Integers
    entries: Floats


def sparse(matrix: Floats) -> Sparse:
    rows, columns = np.nonzero(matrix)
    return Sparse(
        np.searchsorted(rows, np.arange(len(matrix) + 1)),
        np.ascontiguousarray(columns),
        matrix[rows, columns],
    )


@kernel
def excesses(rows: Sparse, bounds: Floats, solutions: Array) -> Floats:
    """Return by how much each solution exceeds each bound."""
    found = np.empty((len(solutions), len(bounds)))
    for row in range(len(solutions)):
        for plane in range(len(bounds)):
            total = -bounds[plane]
            for entry in range(rows.starts[plane], rows.starts[plane + 1]):
                total += rows.entries[entry] * solutions[row, rows.indices[entry]]
            found[row, plane] = total
    return found


def _is_broken(slopes: Floats, bounds: Floats, solutions: Array) -> Array:
    return excesses(sparse(slopes), bounds, solutions) > _TOLERANCE


def refined(
    planes: Planes, problem: BlackBox, trials: Array, archive: Array, rejected: Rejected, stream: Streams
) -> Planes:
    """Drop the planes that feasible trials break, and probe for new ones at rejected sets that break none.

    The calls for probing are earned by those that were wasted on rejected sets, the more so the more often
    probing has lately succeeded.
    """
    is_valid = ~_is_broken(planes.slopes, planes.bounds, trials).any(axis=0)
    slopes, bounds, (credit, success) = planes.slopes[is_valid], planes.bounds[is_valid], planes.account
    order = np.argsort(rejected.violations, kind="stable")[: (rejected.violations < _LARGE).sum()]
    sets = _unexplained(rejected.solutions[order], slopes, bounds)
    credit, feasible = (
        credit + len(sets) * (_LEAST_EARNING + _EARNING * success),
        np.concatenate([trials, archive]),
    )
    while credit >= problem.size and len(sets):
        # The least violation is likely to be of one rule alone. The greatest lies deep in a linear part.
        solution, sets = (sets[-1], sets[:-1]) if uniforms(stream)[0] < 0.25 else (sets[0], sets[1:])
        found = list(_probed(problem, solution, feasible, stream))
        for new_slopes, bound in found:
            slopes, bounds = np.vstack([slopes, new_slopes]), np.append(bounds, bound)
        credit, success = credit - problem.size * (0.3 if found else 1), 0.9 * success + 0.1 * bool(found)
        sets = _unexplained(sets, slopes, bounds) if found else sets
    most = min(_MAX_PLANES, _MAX_CELLS // problem.size)
    return Planes(
        slopes[-most:], bounds[-most:], np.array([min(credit, _FIRST_PROBES * problem.size), success])
    )


def _unexplained(sets: Array, slopes: Floats, bounds: Floats) -> Array:
    return sets[~_is_broken(slopes, bounds, sets).any(axis=1)]


def _probed(
    problem: BlackBox, solution: Array, feasible: Array, stream: Streams
) -> Iterator[tuple[Floats, float]]:
    """Yield for each violation a plane that cuts this set off and keeps the feasible sets, if any does."""
    size = len(solution)
    values = _as_table(problem.constraint_values(solution ^ np.eye(size + 1, size, -1, np.bool_)))
    for column in np.flatnonzero((values[0] > 0) & (values[0] < _LARGE))[:_MAX_PER_PROBE]:
        violation, changes = values[0, column], values[1:, column] - values[0, column]
        if not (alternatives := (changes < 0).sum()):
            continue
        plane = _plane(solution, violation, changes, feasible) if (changes < _LARGE).all() else None
        if (plane and _is_linear(problem, solution, values[0], column, changes, stream)) or (
            alternatives <= max(_MAX_ALTERNATIVES, size // 4)
            and (plane := _plane(solution, violation, changes.clip(-violation, 0), feasible))
        ):
            yield plane


def _plane(
    solution: Array, violation: float, changes: Floats, feasible: Array
) -> tuple[Floats, float] | None:
    """Return where the changes would add up to no violation, unless a feasible set lies beyond that."""
    scale = np.abs(changes).max()
    slopes = changes * (1 - 2.0 * solution) / scale
    bound = (slopes * solution).sum() - violation / scale
    return None if _is_broken(slopes[np.newaxis], np.array([bound]), feasible).any() else (slopes, bound)


def _is_linear(
    problem: BlackBox, solution: Array, violations: Floats, column: int, changes: Floats, stream: Streams
) -> bool:
    """Tell whether the changes add up when many are made at once. A further rule may add to the sum."""
    odds = np.where(changes < 0, 0.1, 0.5) * np.linspace(0.4, 1, _LINEARITY_TESTS)[:, np.newaxis]
    tests = uniform_rows(stream, odds.size).reshape(odds.shape) < odds
    tests[::2] &= changes >= 0  # so that the violation is not cut off at 0
    tested = _as_table([violations.tolist(), *problem.constraint_values(solution ^ tests)])[1:]
    expected = violations[column] + (tests * changes).sum(axis=1) - 1e-6 * np.abs(changes).max()
    return tested.shape[1] == len(violations) and bool((tested[:, column] >= expected).all())


def _as_table(values: list[Sequence[float]]) -> Floats:
    """Return a column for each constraint, or one of totals if their number varies."""
    if len(set(map(len, values))) == 1:
        return np.array(values, np.float64)
    return np.array([[sum(value for value in row if value > 0)] for row in values], np.float64)
