"""Worker pools: the serial base class and threads.

A pool keeps one queue of tasks. `submit` and `take` use it directly, so that the caller can go on while the
workers do. `map` and `stream` are built on them.
"""

import math
import os
import socket
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, NamedTuple, TypeVar

from modeco.errors import WorkersMissingError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# Limit numerical libraries to one thread per worker. By default each would start one for every core.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

GRACE_SECONDS = 10.0
"""How long running tasks may go on after an interruption."""
FROZEN_SECONDS = 20.0
"""A worker whose whole process shows no sign of life for this long counts as dead."""
WATCH_SECONDS = 0.1
"""The longest wait between two checks for an interruption."""
_MAX_DEATHS = 2  # One may be chance. After two, the task is likely to be the cause.
DIED = "ended its process, twice"
"""What a message says of the call that gave a `WorkerDied`."""
_QUEUED_PER_THREAD = 2  # so that a thread finds its next task without waiting for the caller


class WorkerDied(NamedTuple):
    """The outcome of a task whose worker died before answering, as did the next one that tried it."""

    task: Any


class Answer(NamedTuple):
    """A task's outcome, with where and for how long it ran."""

    worker: str
    """Empty if no worker finished the task."""
    seconds: float
    outcome: Any


@dataclass
class QueuedTask:
    """A task in the queue. Tasks with the same attribute `home` all go to one worker, while it lives."""

    ticket: int
    function: Callable[[Any], Any]
    task: Any
    is_long: bool
    """Whether it goes to another worker only if its own is dead, and not if it is slow."""
    deaths: int = 0
    """How many workers have died while they ran it."""


class Workers:
    """Runs tasks serially in this process. Parallel pools override `_run_queue`."""

    name = "serial"
    count = 1
    shortest_task = 0.0
    """The task duration, in seconds, below which sending it to a worker costs more than it saves."""

    def __init__(self) -> None:
        self.tasks_done: Counter[str] = Counter()
        self.busy_seconds = 0.0
        self._is_parallel = True
        self._has_long_tasks = False
        self._tickets = count()
        self._waiting: deque[QueuedTask] = deque()
        self._answers: dict[int, Answer | BaseException] = {}
        self._worker_by_home: dict[int, Hashable] = {}

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> list[Outcome]:
        """Apply a function to each task, and return the results in order."""
        tasks = list(tasks)
        if tasks:
            self.prepare(function, _sample_of(tasks[0]))
        if self._is_parallel and len(tasks) > 1:
            return self._map_in_parallel(function, tasks)
        return [self._count_and_unwrap(run_task(function, task)) for task in tasks]

    def stream(
        self, function: Callable[[Any], Outcome], tasks: Sequence[Any], is_interrupted: Callable[[], bool]
    ) -> Iterator[Outcome | WorkerDied]:
        """Yield the outcomes of tasks in order of completion, with no timeout on any task.

        Other processes first call the function on None, to warm up. After an interruption no task is started,
        and running ones get a few seconds to finish.
        """
        self.wait_until_ready(is_interrupted)
        self.prepare(function, None)
        left = {self._enqueue(function, task, is_long=True) for task in tasks}
        deadline = math.inf
        try:
            while left and time.monotonic() < deadline:
                if is_interrupted():
                    left -= self.withdraw(left)
                    deadline = min(deadline, time.monotonic() + GRACE_SECONDS)
                for ticket, outcome in self.take(left):
                    left.remove(ticket)
                    yield outcome
        finally:
            self.abandon(left)

    def submit(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[int]:
        """Queue tasks that may be long, and return their tickets. They start at the next `take`."""
        self.prepare(function, _sample_of(tasks[0]))
        return [self._enqueue(function, task, is_long=True) for task in tasks]

    def take(self, tickets: Collection[int], seconds: float = WATCH_SECONDS) -> Iterator[tuple[int, Any]]:
        """Keep the workers going, and yield those of the tasks that are done, waiting a while for one."""
        has_answer = any(ticket in tickets for ticket in self._answers)
        self._run_queue(0 if has_answer else seconds)
        answered = [ticket for ticket in self._answers if ticket in tickets]
        for ticket in answered:
            answer = self._answers.pop(ticket)
            if isinstance(answer, BaseException):
                raise answer
            yield ticket, self._count_and_unwrap(answer)

    def withdraw(self, tickets: Collection[int]) -> set[int]:
        """Remove those of the tasks that have not started, and return their tickets."""
        withdrawn = {queued.ticket for queued in self._waiting if queued.ticket in tickets}
        self._waiting = deque(queued for queued in self._waiting if queued.ticket not in withdrawn)
        return withdrawn

    def abandon(self, tickets: Collection[int]) -> None:
        """Give up these tasks, running or not."""
        self.withdraw(tickets)
        self._answers = {ticket: answer for ticket, answer in self._answers.items() if ticket not in tickets}

    @contextmanager
    def parallel_if(self, is_worthwhile: bool, *, never_twice: bool = False) -> Iterator[None]:
        """Within this block, `map` runs all tasks in this process unless the argument is true.

        With `never_twice`, a task is given to another worker only if its own is dead, and not if it is slow.
        """
        self._is_parallel = is_worthwhile
        self._has_long_tasks = never_twice
        try:
            yield
        finally:
            self._is_parallel = True
            self._has_long_tasks = False

    def wait_until_ready(self, is_interrupted: Callable[[], bool]) -> float:
        """Wait for workers that are still starting, and return the seconds that it took."""
        return 0.0

    def close(self) -> None:
        """Shut down or release the workers."""

    def prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        """Send the function to the workers and warm it up on a sample task, without waiting."""

    def _run_queue(self, seconds: float) -> None:
        """Hand waiting tasks to free workers, and wait up to `seconds` for something to add to `_answers`."""
        if self._waiting:
            queued = self._waiting.popleft()
            self._answers[queued.ticket] = run_task(queued.function, queued.task)

    def _map_in_parallel(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        tickets = dict.fromkeys(self._enqueue(function, task, is_long=self._has_long_tasks) for task in tasks)
        outcomes: dict[int, Any] = {}
        try:
            while len(outcomes) < len(tickets):
                outcomes.update(self.take(tickets))
        finally:
            self.abandon(tickets.keys() - outcomes.keys())
        if any(isinstance(outcome, WorkerDied) for outcome in outcomes.values()):
            raise WorkersMissingError("a worker's process died twice on one task, perhaps for lack of memory")
        return [outcomes[ticket] for ticket in tickets]

    def _enqueue(self, function: Callable[[Any], Any], task: Any, *, is_long: bool) -> int:
        ticket = next(self._tickets)
        self._waiting.append(QueuedTask(ticket, function, task, is_long))
        return ticket

    def _pop_task_for(self, worker: Hashable, living: Collection[Hashable]) -> QueuedTask | None:
        """Take the first waiting task that may go to this worker."""
        for place, queued in enumerate(self._waiting):
            home = getattr(queued.task, "home", None)
            if not isinstance(home, int) or self._assign_home(home, living) == worker:
                del self._waiting[place]
                return queued
        return None

    def _assign_home(self, home: int, living: Collection[Hashable]) -> Hashable:
        """Return a home's worker. If it has none that lives, it gets the one with the fewest homes."""
        if self._worker_by_home.get(home) not in living:
            home_counts = Counter(self._worker_by_home.values())
            self._worker_by_home[home] = min(living, key=lambda worker: home_counts[worker])
        return self._worker_by_home[home]

    def _retry(self, queued: QueuedTask, *, has_died: bool) -> None:
        """Put a task back at the head of the queue, unless too many workers have died while they ran it."""
        if has_died:
            queued.deaths += 1
        if queued.deaths < _MAX_DEATHS:
            self._waiting.appendleft(queued)
        else:
            self._answers[queued.ticket] = Answer(worker="", seconds=0.0, outcome=WorkerDied(queued.task))

    def _count_and_unwrap(self, answer: Answer) -> Any:
        """Add a task to the statistics of the workers, and return its outcome."""
        if answer.worker:
            self.tasks_done[answer.worker] += 1
            self.busy_seconds += answer.seconds
        return answer.outcome


class Threads(Workers):
    """A thread pool. Its threads run in parallel because kernels release the GIL."""

    name = "threads"
    shortest_task = 0.002

    def __init__(self, count: int) -> None:
        super().__init__()
        self.count = count
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="thread")
        self._running: dict[Future[Answer], int] = {}

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _map_in_parallel(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        answers = self._pool.map(partial(run_task, function), tasks)
        return [self._count_and_unwrap(answer) for answer in answers]

    def _run_queue(self, seconds: float) -> None:
        while self._waiting and len(self._running) < _QUEUED_PER_THREAD * self.count:
            queued = self._waiting.popleft()
            future = self._pool.submit(run_task, queued.function, queued.task)
            self._running[future] = queued.ticket
        for future in wait(self._running, seconds, FIRST_COMPLETED).done:
            ticket = self._running.pop(future)
            self._answers[ticket] = answer_or_error(future)


def _sample_of(task: Any) -> Any:
    """Return what workers try a function on first: a task, or its `warm_up` if it must not be done twice."""
    return getattr(task, "warm_up", task)


def answer_or_error(future: Future[Answer]) -> Answer | BaseException:
    """Return what a finished future has returned or raised."""
    error = future.exception()
    return future.result() if error is None else error


def run_task(function: Callable[[Any], Any], task: Any) -> Answer:
    started = time.perf_counter()
    outcome = function(task)
    return Answer(worker_name(), time.perf_counter() - started, outcome)


def worker_name() -> str:
    """Return host/process, or host/process/thread outside the main thread."""
    name = f"{socket.gethostname()}/{os.getpid()}"
    thread = threading.current_thread()
    return name if thread is threading.main_thread() else f"{name}/{thread.name}"
