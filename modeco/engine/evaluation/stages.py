"""Variation, evaluation and improvement as separate tasks for the workers.

Where evaluations are counted or remembered, the root must see each child before it is evaluated.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from modeco.core.arrays import Array
from modeco.core.black_box import BlackBox
from modeco.core.mating_batch import MatingBatch
from modeco.core.records import changed
from modeco.engine import breeding, scheduler
from modeco.engine.context import Context
from modeco.engine.evaluation import tasks
from modeco.engine.evaluation.cutting import RowCutter, even_slices
from modeco.engine.evaluation.tasks import IDLE_TASK, Done, Evaluated, Task
from modeco.parallel.pools import DIED, WorkerDied


class Stages:
    def __init__(self, context: Context, *, skips_failures: bool) -> None:
        self._context = context
        self._workers = context.workers
        self._black_box = context.problem if isinstance(context.problem, BlackBox) else None
        self._skips_failures = skips_failures
        self._timeout = context.settings.evaluation_timeout
        self._cutters = {
            stage: RowCutter(context.workers) for stage in (tasks.vary, tasks.evaluate, tasks.improve)
        }
        self._evaluation_cutter = self._cutters[tasks.evaluate]
        self._perform = self._task_function()

    def resend_problem(self) -> None:
        """Have the workers get the problem again, as it has changed."""
        self._perform = self._task_function()

    def warm_up(self) -> None:
        """Have the workers load a costly problem, so that even its first calls are theirs."""
        if self._black_box is not None and self._workers.count > 1:
            self._context.wait_for_workers()
            self._workers.prepare(self._perform, IDLE_TASK)
            self._context.wait_for_workers()

    def log_incidents(self) -> None:
        """Add to the run's log what went wrong in a user's functions, here or on the workers."""
        if self._black_box is not None:
            self._context.run.evaluation_log.add_incidents(self._black_box.take_incidents())

    def vary(self, batch: MatingBatch, *, in_root: bool = False) -> tuple[MatingBatch, list[Array]]:
        """Return the batch with the streams as variation has left them, and the arrays of children."""
        if in_root or batch.trial_plan is not None:
            return breeding.vary(self._context.toolbox, self._context.problem, batch)
        parts = self._spread(tasks.vary, len(batch), lambda rows: (batch.part(rows.start, rows.stop),))
        streams, children_by_part = zip(*parts, strict=True)
        children = [np.concatenate(arrays) for arrays in zip(*children_by_part, strict=True)]
        return changed(batch, streams=np.concatenate(streams)), children

    def improve(self, solutions: Array, batch: MatingBatch) -> list[Array]:
        parts = self._spread(
            tasks.improve, len(batch), lambda rows: (solutions[rows], batch.part(rows.start, rows.stop))
        )
        return [group for part in parts for group in part]

    def evaluate(self, solutions: Array) -> Evaluated:
        parts = self._spread(
            tasks.evaluate, len(solutions), lambda rows: (solutions[rows], self._skips_failures)
        )
        return Evaluated(
            values=np.concatenate([part.values for part in parts]),
            error=next((part.error for part in parts if part.error), None),
            skipped=next((part.skipped for part in parts if part.skipped), None),
        )

    def evaluations_at_a_time(self) -> int:
        return self._evaluation_cutter.rows_at_a_time()

    @property
    def pays_to_submit(self) -> bool:
        """Whether a generation's evaluations take long enough for the root to go on meanwhile."""
        if self._black_box is None or self._workers.count == 1 or self._context.has_custom_map:
            return False
        return self._timeout is not None or self._evaluation_cutter.pays_to_submit

    def tasks_to_submit(self, rows: int) -> int:
        return rows if self._timeout is not None else self._evaluation_cutter.tasks_to_submit(rows)

    def submit(self, parts: Sequence[Array]) -> list[int]:
        """Queue an evaluation task for each part, and return the workers' tickets."""
        evaluations = [Task(tasks.evaluate, (part, self._skips_failures)) for part in parts]
        return self._workers.submit(self._perform, evaluations)

    def receive(self, solutions: Array, outcome: Done | WorkerDied) -> Evaluated:
        """Take what came of a task that was submitted."""
        if isinstance(outcome, WorkerDied):
            assert self._black_box is not None
            return tasks.unanswered(self._black_box, solutions, self._skips_failures, DIED)
        self._evaluation_cutter.note_task(outcome.seconds, len(solutions))
        return self._unpack(outcome)

    def _task_function(self) -> Callable[[Task], Done]:
        toolbox = breeding.worker_toolbox(self._context.toolbox)
        perform = partial(tasks.perform, toolbox, self._context.problem)
        if self._black_box is None or self._timeout is None:
            return perform
        from modeco.parallel.time_limits import TimeLimited  # Loky is slow to import.

        return partial(tasks.perform_in_time, perform, TimeLimited(perform, self._timeout), self._black_box)

    def _unpack(self, done: Done) -> Any:
        if self._black_box is not None and done.incidents is not None:
            self._black_box.add_incidents(done.incidents)
        return done.outcome

    def _spread(
        self, stage: Callable[..., Any], rows: int, arguments: Callable[[slice], tuple[Any, ...]]
    ) -> list[Any]:
        """Do a stage in as many tasks as pay off, and return their outcomes."""
        is_evaluation = stage is tasks.evaluate
        cutter = self._cutters[stage]
        paying = cutter.tasks_to_map(rows)
        within_memory = math.ceil(rows * self._context.problem.size / scheduler.CELLS_PER_TASK)
        is_timed_singly = is_evaluation and self._timeout is not None
        count = rows if is_timed_singly else min(rows, max(paying, within_memory))
        cut = [Task(stage, arguments(part)) for part in even_slices(rows, count)]
        with self._workers.parallel_if(paying > 1, never_twice=is_evaluation):
            done = self._context.map(self._perform, cut)
        cutter.note_round(sum(each.seconds for each in done), rows)
        return [self._unpack(each) for each in done]
