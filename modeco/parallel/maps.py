"""The workers of a run, each kind with a `map` that returns results in the order of its tasks."""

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

# Each worker has one core, and libraries would start a thread for every core in each.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


GRACE_SECONDS = 10.0


class Died(NamedTuple):
    """Stands for the outcome of a task whose process ended without an answer."""

    task: Any


class Workers:
    """This process alone. Subclasses add others by overriding `_as_done` or `_spread`."""

    name = "serial"
    count = 1
    shortest_task = 0.0
    """The seconds of work below which handing over a task costs more than it gains."""

    def __init__(self) -> None:
        self.tasks_done: Counter[str] = Counter()
        self._is_spreading, self._is_patient = True, False

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> list[Outcome]:
        tasks = list(tasks)
        if tasks:
            self._prepare(function, tasks[0])
        if self._is_spreading and len(tasks) > 1:
            outcomes = self._spread(function, tasks)
        else:
            outcomes = [signed(function, task) for task in tasks]
        self.tasks_done.update(worker for worker, _ in outcomes)
        return [outcome for _, outcome in outcomes]

    def stream(
        self, function: Callable[[Any], Outcome], tasks: Sequence[Any], is_interrupted: Callable[[], bool]
    ) -> Iterator[Outcome | Died]:
        """Yield the outcomes of tasks of any length as they come. The function is first tried on None.

        Once interrupted, no task is begun, and those under way get a few seconds to end.
        """
        self._is_patient = True
        self.gather(is_interrupted)
        self._prepare(function, None)
        for _, (worker, outcome) in self._as_done(function, tasks, is_interrupted):
            self.tasks_done[worker] += 1
            yield outcome

    @contextmanager
    def spreading(self, pays: bool) -> Iterator[None]:
        """Within this block, keep all tasks here unless spreading them pays."""
        self._is_spreading = pays
        try:
            yield
        finally:
            self._is_spreading = True

    def gather(self, is_interrupted: Callable[[], bool]) -> float:
        """Wait for workers that are still starting, and return the seconds that it took."""
        return 0.0

    def close(self) -> None:
        """Let go of the workers."""

    def _prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        """Get the other workers ready for tasks like this one, without waiting for them."""

    def _spread(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[tuple[str, Any]]:
        outcomes = dict(self._as_done(function, tasks, lambda: False))
        if any(isinstance(outcome, Died) for _, outcome in outcomes.values()):
            raise WorkersMissingError("a worker's process died, perhaps for lack of memory")
        return [outcomes[number] for number in range(len(tasks))]

    def _as_done(
        self, function: Callable[[Any], Any], tasks: Sequence[Any], is_interrupted: Callable[[], bool]
    ) -> Iterator[tuple[int, tuple[str, Any]]]:
        """Yield each task's number with what `signed` returns."""
        for number, task in enumerate(tasks):
            if not is_interrupted():
                yield number, signed(function, task)


class Threads(Workers):
    """Threads of this process, which run side by side because kernels release the GIL."""

    name = "threads"
    shortest_task = 0.002

    def __init__(self, count: int) -> None:
        super().__init__()
        self.count = count
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="thread")

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _spread(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[tuple[str, Any]]:
        return list(self._pool.map(signed, [function] * len(tasks), tasks))


def signed(function: Callable[[Task], Outcome], task: Task) -> tuple[str, Outcome]:
    """Do a task, and return who did it and its outcome."""
    return worker_name(), function(task)


def worker_name() -> str:
    """Return host/process, or host/process/thread outside the main thread."""
    name, thread = f"{socket.gethostname()}/{os.getpid()}", threading.current_thread()
    return name if thread is threading.main_thread() else f"{name}/{thread.name}"
