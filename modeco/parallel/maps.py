"""Worker pools: the serial base class and threads. Each has a `map` that returns results in task order."""

import os
import socket
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from modeco.errors import WorkersMissingError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# Limit numerical libraries to one thread per worker. By default each would start one for every core.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


GRACE_SECONDS = 10.0


class WorkerDied(NamedTuple):
    """The outcome of a task whose worker process died before answering."""

    task: Any


class Workers:
    """Runs tasks serially in this process. Parallel pools override `_as_completed` or `_map_in_parallel`."""

    name = "serial"
    count = 1
    shortest_task = 0.0
    """The task duration, in seconds, below which sending it to a worker costs more than it saves."""

    def __init__(self) -> None:
        self.tasks_done: Counter[str] = Counter()
        self._is_parallel, self._has_long_tasks = True, False

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> list[Outcome]:
        """Apply a function to each task, and return the results in order."""
        tasks = list(tasks)
        if tasks:
            # Workers try the function on a task first, or on its `warm_up` if it must not be done twice.
            self._prepare(function, getattr(tasks[0], "warm_up", tasks[0]))
        if self._is_parallel and len(tasks) > 1:
            outcomes = self._map_in_parallel(function, tasks)
        else:
            outcomes = [run_task(function, task) for task in tasks]
        self.tasks_done.update(worker for worker, _ in outcomes)
        return [outcome for _, outcome in outcomes]

    def stream(
        self, function: Callable[[Any], Outcome], tasks: Sequence[Any], is_interrupted: Callable[[], bool]
    ) -> Iterator[Outcome | WorkerDied]:
        """Yield the outcomes of tasks in order of completion, with no timeout on any task.

        Other processes first call the function on None, to warm up. After an interruption no task is started,
        and running ones get a few seconds to finish.
        """
        self._has_long_tasks = True
        self.wait_until_ready(is_interrupted)
        self._prepare(function, None)
        for _, (worker, outcome) in self._as_completed(function, tasks, is_interrupted):
            self.tasks_done[worker] += 1
            yield outcome

    @contextmanager
    def parallel_if(self, is_worthwhile: bool, *, never_twice: bool = False) -> Iterator[None]:
        """Within this block, run all tasks in this process unless the argument is true.

        With `never_twice`, a task is given to another worker only if its own is dead, and not if it is slow.
        """
        had_long_tasks = self._has_long_tasks
        self._is_parallel, self._has_long_tasks = is_worthwhile, had_long_tasks or never_twice
        try:
            yield
        finally:
            self._is_parallel, self._has_long_tasks = True, had_long_tasks

    def wait_until_ready(self, is_interrupted: Callable[[], bool]) -> float:
        """Wait for workers that are still starting, and return the seconds that it took."""
        return 0.0

    def close(self) -> None:
        """Shut down or release the workers."""

    def _prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        """Send the function to the workers and warm it up on a sample task, without waiting."""

    def _map_in_parallel(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[tuple[str, Any]]:
        """Run tasks on the workers, and return each one's worker name and outcome, in task order."""
        outcomes = dict(self._as_completed(function, tasks, lambda: False))
        if any(isinstance(outcome, WorkerDied) for _, outcome in outcomes.values()):
            raise WorkersMissingError("a worker's process died, perhaps for lack of memory")
        return [outcomes[number] for number in range(len(tasks))]

    def _as_completed(
        self, function: Callable[[Any], Any], tasks: Sequence[Any], is_interrupted: Callable[[], bool]
    ) -> Iterator[tuple[int, tuple[str, Any]]]:
        """Yield (task number, (worker name, outcome)) as each task completes."""
        for number, task in enumerate(tasks):
            if not is_interrupted():
                yield number, run_task(function, task)


class Threads(Workers):
    """A thread pool. Its threads run in parallel because kernels release the GIL."""

    name = "threads"
    shortest_task = 0.002

    def __init__(self, count: int) -> None:
        super().__init__()
        self.count = count
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="thread")

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _map_in_parallel(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[tuple[str, Any]]:
        return list(self._pool.map(run_task, [function] * len(tasks), tasks))


def run_task(function: Callable[[Task], Outcome], task: Task) -> tuple[str, Outcome]:
    """Run a task, and return the worker's name with the outcome."""
    return worker_name(), function(task)


def worker_name() -> str:
    """Return host/process, or host/process/thread outside the main thread."""
    name, thread = f"{socket.gethostname()}/{os.getpid()}", threading.current_thread()
    return name if thread is threading.main_thread() else f"{name}/{thread.name}"
