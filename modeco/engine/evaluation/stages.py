"""Variation, evaluation and improvement as separate tasks for the workers.

Where evaluations are counted or remembered, the root must see each child before it is evaluated.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np
from deap.base import Toolbox

from modeco.core.arrays import Array, Floats, Streams
from modeco.core.black_box import BlackBox, EvaluationError, Incidents
from modeco.core.features import Feature
from modeco.core.infeasibility import FAILED, infeasible_values
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem
from modeco.core.user_code import shown
from modeco.engine import scheduler
from modeco.engine.breeding import evaluated, worker_toolbox
from modeco.errors import NoAnswerError
from modeco.parallel.maps import DIED, WorkerDied, Workers

_TASKS_PER_WORKER = 4
_PAYING_ROWS = 30  # Evaluations are submitted if this many would fill the shortest task that pays.
_SECONDS_PER_TASK = 0.05  # of evaluations, at most, unless it is a single one
_SECONDS_AT_A_TIME = 2.0  # between the chances to save a checkpoint or to stop


class Evaluated(NamedTuple):
    values: Floats
    """NaN for the rows that an error kept from being evaluated."""
    error: Exception | None = None
    skipped: str | None = None
    """The cause of the first failure that was passed over."""


class _Done(NamedTuple):
    outcome: Any
    seconds: float
    incidents: Incidents | None


class _Task(NamedTuple):
    stage: Callable[..., Any]
    arguments: tuple[Any, ...]

    @property
    def is_plain(self) -> bool:
        """Whether it holds nothing of the user's, which would need cloudpickle."""
        return self.stage is _evaluate

    @property
    def warm_up(self) -> "_Task":
        """What a new worker tries first. It must not be a call of the objectives."""
        return _Task(_nothing, ()) if self.stage is _evaluate else self


class Stages:
    def __init__(
        self,
        toolbox: Toolbox,
        problem: Problem,
        workers: Workers,
        skips_failures: bool,
        timeout: float | None = None,
    ) -> None:
        self._toolbox, self._problem, self._workers = toolbox, problem, workers
        self._skips_failures, self._timeout = skips_failures, timeout
        self._seconds_per_row: dict[object, float] = defaultdict(lambda: math.inf)
        self.resend()

    def resend(self) -> None:
        """Have the workers get the problem again, as it has changed."""
        self._perform = partial(_perform, worker_toolbox(self._toolbox), self._problem)
        if self._timeout is not None:
            from modeco.parallel.time_limits import TimeLimited

            limited = TimeLimited(self._perform, self._timeout)
            self._perform = partial(_perform_in_time, self._perform, limited, cast(BlackBox, self._problem))

    def warm_up(self) -> None:
        """Have the workers load the problem, without waiting for that."""
        self._workers.prepare(self._perform, _Task(_nothing, ()))

    def vary(self, batch: MatingBatch, *, here: bool = False) -> tuple[list[Array], Streams]:
        """Return the children, and the streams as variation has left them."""
        if here or batch.trial_plan is not None:
            return _vary(self._toolbox, self._problem, batch)
        children, streams = zip(
            *self._spread(_vary, len(batch), lambda *rows: (batch.part(*rows),)), strict=True
        )
        return [np.concatenate(parts) for parts in zip(*children, strict=True)], np.concatenate(streams)

    def improve(self, solutions: Array, batch: MatingBatch) -> list[Array]:
        parts = self._spread(
            _improve, len(batch), lambda start, stop: (solutions[start:stop], batch.part(start, stop))
        )
        return [group for part in parts for group in part]

    def evaluate(self, solutions: Array) -> Evaluated:
        parts = self._spread(
            _evaluate, len(solutions), lambda start, stop: (solutions[start:stop], self._skips_failures)
        )
        values, errors, skipped = zip(*parts, strict=True)
        return Evaluated(
            np.concatenate(values), next(filter(None, errors), None), next(filter(None, skipped), None)
        )

    def evaluations_at_a_time(self) -> int:
        """Return how many take a few seconds, yet keep all workers busy."""
        count = self._workers.count
        least = 1 if count == 1 else _TASKS_PER_WORKER * count
        return max(least, int(count * _SECONDS_AT_A_TIME / self._seconds_per_row[_evaluate]))

    @property
    def pays_to_submit(self) -> bool:
        """Whether a generation's evaluations take long enough for the root to go on meanwhile."""
        workers = self._workers
        is_own_map = scheduler.is_workers_map(self._toolbox.map)
        is_costly = self._seconds_per_row[_evaluate] * _PAYING_ROWS >= workers.shortest_task
        return workers.count > 1 and is_own_map and (is_costly or self._timeout is not None)

    def evaluation_tasks(self, rows: int) -> int:
        """Return into how many tasks to cut this many evaluations."""
        seconds, workers = rows * self._seconds_per_row[_evaluate], self._workers
        wanted = max(seconds / _SECONDS_PER_TASK, min(seconds / workers.shortest_task, workers.count))
        return rows if self._timeout is not None else max(1, int(min(rows, wanted)))

    def submit(self, parts: Sequence[Array]) -> list[int]:
        """Queue an evaluation task for each part, and return the tickets."""
        tasks = [_Task(_evaluate, (part, self._skips_failures)) for part in parts]
        return self._workers.submit(self._perform, tasks)

    def received(self, solutions: Array, outcome: _Done | WorkerDied) -> Evaluated:
        """Return what came of a task that was submitted."""
        if isinstance(outcome, WorkerDied):
            return _failure(self._problem, solutions, self._skips_failures, DIED)
        old, new = self._seconds_per_row[_evaluate], max(outcome.seconds, 1e-9) / len(solutions)
        self._seconds_per_row[_evaluate] = new if old == math.inf else 0.8 * old + 0.2 * new
        return self._unpacked(outcome)

    def _unpacked(self, done: _Done) -> Any:
        if done.incidents is not None:
            cast(BlackBox, self._problem).add_incidents(done.incidents)
        return done.outcome

    def _spread(
        self, stage: Callable[..., Any], rows: int, part: Callable[[int, int], tuple[Any, ...]]
    ) -> list[Any]:
        """Do a stage in as many tasks as pay off, judging by its cost the last time."""
        workers, count = self._workers, 1
        if workers.count > 1:
            paying = rows * self._seconds_per_row[stage] / max(workers.shortest_task, 1e-9)
            count = int(max(1, min(paying, _TASKS_PER_WORKER * workers.count)))
        pays, count = (
            count > 1,
            min(rows, max(count, -(-rows * self._problem.size // scheduler.CELLS_PER_TASK))),
        )
        count = rows if stage is _evaluate and self._timeout is not None else count
        bounds = [rows * number // count for number in range(count + 1)]
        tasks = [_Task(stage, part(start, stop)) for start, stop in pairwise(bounds)]
        with workers.parallel_if(pays, never_twice=stage is _evaluate):
            done = scheduler.mapped(self._toolbox.map, self._perform, tasks)
        self._seconds_per_row[stage] = max(sum(each.seconds for each in done), 1e-9) / rows
        return list(map(self._unpacked, done))


# The rest runs on the workers.


def _perform(toolbox: Toolbox, problem: Problem, task: _Task) -> _Done:
    started = time.perf_counter()
    outcome = task.stage(toolbox, problem, *task.arguments)
    return _done(problem, outcome, started)


def _done(problem: Problem, outcome: Any, started: float) -> _Done:
    is_black_box = Feature.BLACK_BOX in problem.features
    incidents = cast(BlackBox, problem).take_incidents() if is_black_box else None
    return _Done(outcome, time.perf_counter() - started, incidents)


def _perform_in_time(
    perform: Callable[[_Task], _Done], limited: Callable[[_Task], _Done], problem: BlackBox, task: _Task
) -> _Done:
    """The constraints are tried alone first, so that their failure does not count as an evaluation."""
    if task.stage is not _evaluate:
        return perform(task)
    started = time.perf_counter()
    solutions, skips_failures = task.arguments
    violations = problem.violations(solutions)
    if violations[0] == math.inf:
        values = infeasible_values(violations, len(problem.signs))
        return _done(problem, Evaluated(values), started)
    try:
        return limited(task)
    except NoAnswerError as error:
        return _done(problem, _failure(problem, solutions, skips_failures, str(error)), started)


def _failure(problem: Problem, solutions: Array, is_skipped: bool, cause: str) -> Evaluated:
    """Return the outcome for one solution whose call gave no answer."""
    message = f"{problem.name}: the call for {shown(cast(BlackBox, problem).arguments(solutions)[0])} {cause}"
    values = np.full((1, len(problem.objective_names)), FAILED if is_skipped else np.nan)
    return Evaluated(values, skipped=message) if is_skipped else Evaluated(values, EvaluationError(message))


def _nothing(toolbox: Toolbox, problem: Problem) -> None:
    return None


def _vary(toolbox: Toolbox, problem: Problem, batch: MatingBatch) -> tuple[list[Array], Streams]:
    batch = replace(batch, streams=batch.streams.copy())
    return [problem.canonical(child) for child in toolbox.vary(toolbox, problem, batch)], batch.streams


def _improve(toolbox: Toolbox, problem: Problem, solutions: Array, batch: MatingBatch) -> Sequence[Array]:
    return list(toolbox.improve(solutions, replace(batch, streams=batch.streams.copy())))


def _evaluate(toolbox: Toolbox, problem: Problem, solutions: Array, skips_failures: bool) -> Evaluated:
    """An error is returned and not raised, so that the values before it are not lost."""
    values, done, skipped = np.full((len(solutions), len(problem.signs)), np.nan), 0, None
    while done < len(solutions):
        try:
            values[done:] = evaluated(toolbox, solutions[done:])
            break
        except EvaluationError as error:
            tried = values[done : done + len(error.values)]
            tried[:], done = error.values, done + len(tried)
            if not (skips_failures and error.is_skippable):
                return Evaluated(values, error)
            tried[np.isnan(tried).any(axis=1)], skipped = FAILED, skipped or str(error)
    return Evaluated(values, skipped=skipped)
