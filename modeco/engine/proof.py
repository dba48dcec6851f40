"""The one place that decides whether a front is proven, and says why if it is not."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.dominance import front_rows
from modeco.core.exact import ExactState, Status
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible, infeasible_values
from modeco.core.problem import Problem
from modeco.core.rounding import DIGITS, LARGEST_WHOLE_FLOAT, without_noise
from modeco.engine.evaluation_log import EvaluationLog
from modeco.engine.run import Run
from modeco.engine.stop_reasons import StopReason

_SUM_ERROR = 1e-14  # as a share of a value: more than the order of a sum's terms usually changes it by


class Verdict(NamedTuple):
    stop_reason: StopReason
    why_not_proven: str = ""
    """Set if the run set out to prove its front, or tried every solution."""


def verdict(run: Run, problem: Problem, stop_reason: StopReason) -> Verdict:
    exact = run.state.exact if run.state else None
    if stop_reason != StopReason.EXHAUSTED:
        return Verdict(stop_reason, "" if exact is None else _why_unfinished(exact))
    flaw = _flaw_of_enumeration(run, problem) if exact is None else _flaw_of_method(exact)
    return Verdict(StopReason.EXHAUSTED, flaw) if flaw else Verdict(StopReason.COMPLETE)


def _why_unfinished(exact: ExactState) -> str:
    if exact.status == Status.GIVEN_UP:
        return exact.flaw or "the exact method reached its limit of work or memory"
    return "the run stopped before the exact method had ended"


def _flaw_of_method(exact: ExactState) -> str:
    if exact.flaw:
        return exact.flaw
    return "it reached max_points, and may have been thinned" if exact.was_thinned else ""


def _flaw_of_enumeration(run: Run, problem: Problem) -> str:
    """Judge a custom problem of which every feasible solution has been evaluated."""
    log = run.evaluation_log
    assert run.state is not None
    if log.all_failures:
        return f"a function failed for {log.all_failures:,} of the solutions, which may belong on it"
    values = log.known.columns[1]
    if _may_have_lost_values(run, problem, log):
        return "release 0.2 began this run, and may have hidden failures or small values; solve it anew"
    values = values[are_feasible(values)]
    if not len(values):
        return ""
    rounded = without_noise(values)
    rows = front_rows(rounded)
    if not np.array_equal(rounded[rows], run.state.archive.values):
        return "the archive did not keep all of its points, as when max_points thins it"
    for name, column in zip(problem.objective_names, values[rows].T, strict=True):
        if name in log.overlong_objectives and np.abs(column).max() >= LARGEST_WHOLE_FLOAT:
            return f"some values of {name} are whole numbers beyond 2**53, which a float cannot hold"
    objective = _objective_with_lost_digits(values, rows)
    if objective is not None:
        name = problem.objective_names[objective]
        return f"some values of {name} differ only beyond {DIGITS} digits; subtract what they have in common"
    return ""


def _objective_with_lost_digits(values: Floats, kept: Integers) -> int | None:
    """Find an objective in which rounding has hidden a gain that is more than noise."""
    front = values[kept]
    for point in values[np.setdiff1d(front_rows(values), kept)]:
        is_better = point + _SUM_ERROR * np.abs(point) < front
        if is_better.any(axis=1).all():
            covering = (without_noise(front) <= without_noise(point)).all(axis=1).argmax()
            return int(is_better[covering].argmax())
    return None


def _may_have_lost_values(run: Run, problem: Problem, log: EvaluationLog) -> bool:
    """Release 0.2 took a failure of the constraints for an infinite violation, and counted none.

    It also set a set's values to 0 if they were below 1e-13 of their objective's scale. That is taken to
    have been noise only if the objective's other values are far larger.
    """
    if not len(log.earlier_scale):
        return False
    values = log.known.columns[1]
    if run.settings.on_failure == "skip" and (values == infeasible_values(np.array([np.inf]), 1)).any():
        return True
    sizes = np.abs(values[are_feasible(values)])
    least_above_zero = np.where(sizes > 0, sizes, np.inf).min(axis=0, initial=np.inf)
    is_suspect = (sizes == 0).any(axis=0) & (log.earlier_scale > 1e7 * np.minimum(least_above_zero, 1))
    return Feature.BITS in problem.features and bool(is_suspect.any())
