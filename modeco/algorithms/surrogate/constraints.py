"""Learning planes that feasible sets obey, from the sizes of the constraints' violations.

A probe adds or drops each element of an infeasible set in turn, and the changes in the violation give a
cutting plane. Either the violation is linear there, as that of a capacity is, or at least one of the flips
that lower it is needed, as in covering or a precedence. A plane is dropped once a feasible set breaks it.
The planes only steer the repair: the user's own function decides what is feasible.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.algorithms.surrogate.planes import Planes
from modeco.core.arrays import Array, Floats, Streams
from modeco.core.black_box import BlackBox
from modeco.core.streams import uniform_rows, uniforms

_MAX_PLANES = 1024
_MAX_CELLS = 2_000_000  # planes x elements
_LARGE = 1e20  # From here on, a violation only stands for a failure or a broken yes-or-no rule.
_LINEARITY_TOLERANCE = 1e-6  # as a share of the largest change that one flip makes


class LearntPlanes(NamedTuple):
    """The fields of `Planes`, and the budget for finding more. Checkpoints store them under these names."""

    slopes: Floats
    bounds: Floats
    account: Floats
    """The credit, which is the calls that probes may still make, and their recent rate of success."""


class Rejected(NamedTuple):
    """Candidates that turned out to be infeasible."""

    solutions: Array
    violations: Floats


class _Plane(NamedTuple):
    slopes: Floats
    bound: float


class _Probe(NamedTuple):
    """What a probe has measured of one constraint."""

    solution: Array
    violations: Floats
    """The solution's violations of all constraints."""
    constraint: int
    changes: Floats
    """How flipping each element changes this constraint's violation."""

    @property
    def violation(self) -> float:
        return self.violations[self.constraint]


def no_planes(size: int, tuning: SurrogateParameters) -> LearntPlanes:
    credit = min(tuning.saved_probes * size, tuning.max_first_credit)
    success_rate = 1.0
    account = np.array([credit, success_rate])
    return LearntPlanes(slopes=np.empty((0, size)), bounds=np.empty(0), account=account)


def refine_planes(
    learnt: LearntPlanes,
    problem: BlackBox,
    *,
    feasible_trials: Array,
    feasible_archive: Array,
    rejected: Rejected,
    stream: Streams,
    tuning: SurrogateParameters,
) -> LearntPlanes:
    """Return the planes that no feasible trial breaks, and new ones from probes at rejected sets.

    The calls for probing are earned by those that were wasted on rejected sets, the more so the more often
    probing has lately succeeded.
    """
    planes = Planes(learnt.slopes, learnt.bounds)
    are_refuted = np.any(planes.are_broken(feasible_trials), axis=0)
    planes = planes.subset(~are_refuted)
    feasible = np.concatenate([feasible_trials, feasible_archive])
    unexplained = _unexplained(_by_violation(rejected), planes)

    credit, success_rate = learnt.account
    credit += len(unexplained) * (tuning.least_earning + tuning.success_earning * success_rate)
    while credit >= problem.size and len(unexplained):
        # The least violation is likely to be of one rule alone. The greatest lies deep in a linear part.
        if uniforms(stream)[0] < tuning.deep_probe_probability:
            solution = unexplained[-1]
            unexplained = unexplained[:-1]
        else:
            solution = unexplained[0]
            unexplained = unexplained[1:]
        found = _probe(problem, solution, feasible, stream, tuning)
        success_rate *= 1 - tuning.probe_smoothing_rate
        if not found:
            credit -= problem.size
            continue
        success_rate += tuning.probe_smoothing_rate
        credit -= problem.size * tuning.successful_probe_cost_share
        for plane in found:
            planes = planes.with_plane(plane.slopes, plane.bound)
        unexplained = _unexplained(unexplained, planes)

    capacity = min(_MAX_PLANES, _MAX_CELLS // problem.size)
    latest = planes.subset(slice(-capacity, None))
    credit = min(credit, tuning.saved_probes * problem.size)
    return LearntPlanes(latest.slopes, latest.bounds, account=np.array([credit, success_rate]))


def _by_violation(rejected: Rejected) -> Array:
    """Return the sets whose violation has a meaningful size, with the least first."""
    order = np.argsort(rejected.violations, kind="stable")
    return rejected.solutions[order[rejected.violations[order] < _LARGE]]


def _unexplained(sets: Array, planes: Planes) -> Array:
    """Return those of some infeasible sets that break no plane."""
    return sets[~planes.are_broken(sets).any(axis=1)]


def _probe(
    problem: BlackBox, solution: Array, feasible: Array, stream: Streams, tuning: SurrogateParameters
) -> list[_Plane]:
    """Flip each element in turn, and return a plane for each violated constraint that gives one."""
    size = len(solution)
    flips = np.eye(size + 1, size, k=-1, dtype=np.bool_)  # The first row flips nothing.
    table = _as_table(problem.constraint_values(solution ^ flips))
    violations = table[0]
    violated = np.flatnonzero((violations > 0) & (violations < _LARGE))
    planes = []
    for constraint in violated[: tuning.max_planes_per_probe]:
        changes = table[1:, constraint] - violations[constraint]
        if not (changes < 0).any():
            continue
        probe = _Probe(solution, violations, constraint, changes)
        plane = _linear_plane(probe, feasible)
        if plane is None or not _test_linearity(problem, probe, stream, tuning):
            plane = _covering_plane(probe, feasible, tuning)
        if plane is not None:
            planes.append(plane)
    return planes


def _linear_plane(probe: _Probe, feasible: Array) -> _Plane | None:
    """Return the plane that holds if the changes of all flips add up."""
    if not (probe.changes < _LARGE).all():
        return None
    return _cutting_plane(probe, probe.changes, feasible)


def _covering_plane(probe: _Probe, feasible: Array, tuning: SurrogateParameters) -> _Plane | None:
    """Return the plane that demands enough of the flips that lower the violation, if those are few."""
    alternatives = (probe.changes < 0).sum()
    if alternatives > max(tuning.max_alternatives, tuning.max_alternatives_share * len(probe.solution)):
        return None
    return _cutting_plane(probe, probe.changes.clip(-probe.violation, 0), feasible)


def _cutting_plane(probe: _Probe, changes: Floats, feasible: Array) -> _Plane | None:
    """Return where these changes would add up to no violation, unless a feasible set lies beyond that."""
    scale = np.abs(changes).max()
    flip_signs = 1 - 2.0 * probe.solution  # 1 where a flip adds the element, and -1 where it drops it
    slopes = changes * flip_signs / scale
    bound = (slopes * probe.solution).sum() - probe.violation / scale
    if Planes(slopes[np.newaxis], np.array([bound])).are_broken(feasible).any():
        return None
    return _Plane(slopes, bound)


def _test_linearity(problem: BlackBox, probe: _Probe, stream: Streams, tuning: SurrogateParameters) -> bool:
    """Flip many elements at once, and tell whether the changes add up. A further rule may add to the sum."""
    changes = probe.changes
    boldest = np.where(changes < 0, tuning.lowering_flip_probability, tuning.other_flip_probability)
    probabilities = boldest * np.linspace(tuning.first_test_share, 1, tuning.linearity_tests)[:, np.newaxis]
    flips = uniform_rows(stream, probabilities.size).reshape(probabilities.shape) < probabilities
    flips[::2] &= changes >= 0  # so that in half of the tests the violation cannot be cut off at 0

    # The probed set is put in the table too, which then has its columns only if all the others do.
    answers = problem.constraint_values(probe.solution ^ flips)
    measured = _as_table([probe.violations.tolist(), *answers])[1:]
    if measured.shape[1] != len(probe.violations):
        return False
    expected = probe.violation + (flips * changes).sum(axis=1)
    tolerance = _LINEARITY_TOLERANCE * np.abs(changes).max()
    return bool((measured[:, probe.constraint] >= expected - tolerance).all())


def _as_table(answers: list[Sequence[float]]) -> Floats:
    """Return a column for each constraint, or one column of totals if their number varies."""
    if len(set(map(len, answers))) == 1:
        return np.array(answers, np.float64)
    totals = [sum(value for value in answer if value > 0) for answer in answers]
    return np.array(totals, np.float64).reshape(-1, 1)
