"""The time that islands would take with a worker each, computed from a run in one process."""

import pickle
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple
from unittest.mock import patch

from bench.outlook import BYTES_PER_SECOND, SECONDS_PER_TASK
from bench.tools import time_call
from modeco import Result
from modeco.config.options import Options
from modeco.core.arrays import Floats
from modeco.core.problem import Problem
from modeco.parallel.pools import Workers
from modeco.session.planning import plan_run
from modeco.session.session import Session

_time_cpu = partial(time_call, clock=time.process_time)


class Task(NamedTuple):
    """CPU seconds and bytes. The root packs the task and unpacks its report, and a worker does the rest."""

    packing: float
    bytes_out: int
    working: float
    bytes_back: int
    unpacking: float


class Epoch(NamedTuple):
    """All that happens from one exchange to the next."""

    tasks: list[Task]
    serial: float
    """The root's seconds outside the tasks."""

    @property
    def seconds_on_one_worker(self) -> float:
        return self.serial + sum(task.working for task in self.tasks)

    def seconds_on(self, workers: int) -> float:
        """The root sends the tasks one by one, and then takes the reports one by one as they are ready."""
        clock = 0.0
        free_at = [0.0] * workers
        reports = []
        for number, task in enumerate(self.tasks):
            worker = number % workers
            clock += task.packing + task.bytes_out / BYTES_PER_SECOND + SECONDS_PER_TASK
            # Unpacking the task and packing the report are taken to cost a worker what the reverse does here.
            busy = task.packing + task.working + task.unpacking
            free_at[worker] = max(free_at[worker], clock) + busy
            receiving = task.bytes_back / BYTES_PER_SECOND + task.unpacking
            reports.append((free_at[worker], receiving))
        for ready, receiving in sorted(reports):
            clock = max(clock, ready) + receiving
        return clock + self.serial


class _TimedWorkers(Workers):
    """Does every task here, through pickles as if it travelled, and notes what each part costs."""

    def __init__(self) -> None:
        super().__init__()
        self.epochs: list[Epoch] = []
        self.begin_epoch()

    def begin_epoch(self) -> None:
        self._tasks: list[Task] = []
        self._seconds_in_tasks = 0.0
        self._started = time.process_time()

    def end_epoch(self) -> None:
        serial = time.process_time() - self._started - self._seconds_in_tasks
        self.epochs.append(Epoch(self._tasks, serial))

    def _map_in_parallel(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        entered = time.process_time()
        outcomes = []
        for task in tasks:
            packing, sent = _time_cpu(pickle.dumps, task, pickle.HIGHEST_PROTOCOL)
            working, outcome = _time_cpu(function, pickle.loads(sent))
            returned = pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL)
            unpacking, outcome = _time_cpu(pickle.loads, returned)
            self._tasks.append(Task(packing, len(sent), working, len(returned), unpacking))
            outcomes.append(outcome)
        self._seconds_in_tasks += time.process_time() - entered
        return outcomes


def simulate_islands(
    problem: Problem,
    *,
    algorithm: str,
    islands: int,
    seed: int,
    generations: int,
    is_enough: Callable[[Floats], bool] = lambda front: False,
) -> tuple[list[Epoch], Result]:
    """Run with one task per island and exchange. The first epoch is the making of generation 0.

    The run stops at the first exchange whose front `is_enough`. The time to judge that is left out.
    """
    options = Options(algorithm=algorithm, seed=seed, islands=islands, generations=generations)
    workers = _TimedWorkers()

    def judge_front(so_far: Result) -> bool:
        should_stop = is_enough(so_far.front)
        workers.begin_epoch()
        return should_stop

    with patch("modeco.engine.islands.stepper.IslandStepper._affordable", lambda _: generations):
        session = Session(plan_run(problem, options), workers)
        result = session.solve(lambda row: workers.end_epoch(), judge_front)
    return workers.epochs, result
