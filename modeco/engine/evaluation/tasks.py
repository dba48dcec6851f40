"""What a worker does for each stage: vary, evaluate or improve some rows."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from deap.base import Toolbox

from modeco.core.arrays import Array, Floats, Streams
from modeco.core.black_box import BlackBox, EvaluationError, Incidents
from modeco.core.infeasibility import FAILED, infeasible_values
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem
from modeco.core.records import changed
from modeco.core.user_code import short_repr
from modeco.engine import breeding
from modeco.errors import NoAnswerError


class Evaluated(NamedTuple):
    values: Floats
    """NaN for the rows that an error kept from being evaluated."""
    error: Exception | None = None
    skipped: str | None = None
    """The cause of the first failure that was passed over."""


class Done(NamedTuple):
    outcome: Any
    seconds: float
    incidents: Incidents | None


class Task(NamedTuple):
    stage: Callable[..., Any]
    """One of this module's, which takes the toolbox, the problem and the arguments."""
    arguments: tuple[Any, ...]

    @property
    def is_plain(self) -> bool:
        """Whether it holds nothing of the user's, which would need cloudpickle."""
        return self.stage is evaluate

    @property
    def warm_up(self) -> "Task":
        """What a new worker tries first. It must not be a call of the objectives."""
        return IDLE_TASK if self.stage is evaluate else self


def perform(toolbox: Toolbox, problem: Problem, task: Task) -> Done:
    started = time.perf_counter()
    return _finish(problem, task.stage(toolbox, problem, *task.arguments), started)


def perform_in_time(
    unlimited: Callable[[Task], Done], limited: Callable[[Task], Done], problem: BlackBox, task: Task
) -> Done:
    """Do as `perform` does, but end the evaluation of a single solution if it takes too long.

    The constraints are tried alone first, so that their failure does not count as an evaluation.
    """
    if task.stage is not evaluate:
        return unlimited(task)
    started = time.perf_counter()
    solutions, skips_failures = task.arguments
    violations = problem.violations(solutions)
    if violations[0] == math.inf:
        return _finish(problem, Evaluated(infeasible_values(violations, len(problem.signs))), started)
    try:
        return limited(task)
    except NoAnswerError as error:
        return _finish(problem, unanswered(problem, solutions, skips_failures, str(error)), started)


def unanswered(problem: BlackBox, solutions: Array, is_skipped: bool, cause: str) -> Evaluated:
    """Return the outcome for one solution whose call gave no answer."""
    message = f"{problem.name}: the call for {short_repr(problem.arguments(solutions)[0])} {cause}"
    shape = (1, len(problem.objective_names))
    if is_skipped:
        return Evaluated(np.full(shape, FAILED), skipped=message)
    return Evaluated(np.full(shape, np.nan), error=EvaluationError(message))


def vary(toolbox: Toolbox, problem: Problem, batch: MatingBatch) -> tuple[Streams, list[Array]]:
    batch, children = breeding.vary(toolbox, problem, batch)
    return batch.streams, children


def improve(toolbox: Toolbox, problem: Problem, solutions: Array, batch: MatingBatch) -> list[Array]:
    return list(toolbox.improve(solutions, changed(batch, streams=batch.streams.copy())))


def evaluate(toolbox: Toolbox, problem: Problem, solutions: Array, skips_failures: bool) -> Evaluated:
    """An error is returned and not raised, so that the values before it are not lost."""
    values = np.full((len(solutions), len(problem.signs)), np.nan)
    start = 0
    skipped = None
    while start < len(solutions):
        try:
            values[start:] = breeding.evaluate(toolbox, solutions[start:])
            break
        except EvaluationError as error:
            tried = values[start : start + len(error.values)]
            tried[:] = error.values
            if not (skips_failures and error.is_skippable):
                return Evaluated(values, error=error)
            tried[np.isnan(tried).any(axis=1)] = FAILED
            skipped = skipped or str(error)
            start += len(tried)
    return Evaluated(values, skipped=skipped)


def _idle(toolbox: Toolbox, problem: Problem) -> None:
    return


def _finish(problem: Problem, outcome: Any, started: float) -> Done:
    incidents = problem.take_incidents() if isinstance(problem, BlackBox) else None
    return Done(outcome, time.perf_counter() - started, incidents)


IDLE_TASK = Task(_idle, ())
