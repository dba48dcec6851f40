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
_MAX_DEATHS = 2  # One may be chance. After two, the task is likely to be the cause.
DIED = "ended its process, twice"


class WorkerDied(NamedTuple):
    """The outcome of a task whose worker died before answering, as did the next one that tried it."""

    task: Any


class Answer(NamedTuple):
    worker: str
    seconds: float
    outcome: Any


@dataclass
class Assignment:
    """A task in the queue. Tasks with the same attribute `home` all go to one worker, while it lives."""

    ticket: int
    function: Callable[[Any], Any]
    task: Any
    is_long: bool
    """Whether it goes to another worker only if its own is dead, and not if it is slow."""
    deaths: int = 0


class Workers:
    """Runs tasks serially in this process. Parallel pools override `_exchange`."""

    name = "serial"
    count = 1
    shortest_task = 0.0
    """The task duration, in seconds, below which sending it to a worker costs more than it saves."""

    def __init__(self) -> None:
        self.tasks_done: Counter[str] = Counter()
        self.busy_seconds = 0.0
        self._is_parallel, self._has_long_tasks, self._tickets = True, False, count()
        self._waiting: deque[Assignment] = deque()
        self._answers: dict[int, Answer | BaseException] = {}
        self._homes: dict[int, Hashable] = {}

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> list[Outcome]:
        """Apply a function to each task, and return the results in order."""
        tasks = list(tasks)
        if tasks:
            self.prepare(function, _sample_of(tasks[0]))
        if self._is_parallel and len(tasks) > 1:
            return self._map_in_parallel(function, tasks)
        return [self._counted(run_task(function, task)) for task in tasks]

    def stream(
        self, function: Callable[[Any], Outcome], tasks: Sequence[Any], is_interrupted: Callable[[], bool]
    ) -> Iterator[Outcome | WorkerDied]:
        """Yield the outcomes of tasks in order of completion, with no timeout on any task.

        Other processes first call the function on None, to warm up. After an interruption no task is started,
        and running ones get a few seconds to finish.
        """
        self.wait_until_ready(is_interrupted)
        self.prepare(function, None)
        left, deadline = {self._enqueue(function, task, is_long=True) for task in tasks}, math.inf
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
        self._exchange(0 if any(ticket in tickets for ticket in self._answers) else seconds)
        for ticket in [ticket for ticket in self._answers if ticket in tickets]:
            if isinstance(answer := self._answers.pop(ticket), BaseException):
                raise answer
            yield ticket, self._counted(answer)

    def withdraw(self, tickets: Collection[int]) -> set[int]:
        """Remove those of the tasks that have not started, and return their tickets."""
        withdrawn = {each.ticket for each in self._waiting if each.ticket in tickets}
        self._waiting = deque(each for each in self._waiting if each.ticket not in withdrawn)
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
        self._is_parallel, self._has_long_tasks = is_worthwhile, never_twice
        try:
            yield
        finally:
            self._is_parallel, self._has_long_tasks = True, False

    def wait_until_ready(self, is_interrupted: Callable[[], bool]) -> float:
        """Wait for workers that are still starting, and return the seconds that it took."""
        return 0.0

    def close(self) -> None:
        """Shut down or release the workers."""

    def prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        """Send the function to the workers and warm it up on a sample task, without waiting."""

    def _exchange(self, seconds: float) -> None:
        """Hand waiting tasks to free workers, and wait up to `seconds` for something to add to `_answers`."""
        if self._waiting:
            assignment = self._waiting.popleft()
            self._answers[assignment.ticket] = run_task(assignment.function, assignment.task)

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
        self._waiting.append(Assignment(ticket := next(self._tickets), function, task, is_long))
        return ticket

    def _next_for(self, worker: Hashable, living: Collection[Hashable]) -> Assignment | None:
        """Take the first waiting task that may go to this worker."""
        for place, assignment in enumerate(self._waiting):
            home = getattr(assignment.task, "home", None)
            if isinstance(home, int) and self._homes.get(home) not in living:
                self._homes[home] = min(living, key=Counter(self._homes.values()).__getitem__)
            if not isinstance(home, int) or self._homes[home] == worker:
                del self._waiting[place]
                return assignment
        return None

    def _retry(self, assignment: Assignment, *, has_died: bool) -> None:
        assignment.deaths += has_died
        if assignment.deaths < _MAX_DEATHS:
            self._waiting.appendleft(assignment)
        else:
            self._answers[assignment.ticket] = Answer("", 0.0, WorkerDied(assignment.task))

    def _counted(self, answer: Answer) -> Any:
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
        return list(map(self._counted, self._pool.map(run_task, [function] * len(tasks), tasks)))

    def _exchange(self, seconds: float) -> None:
        while self._waiting and len(self._running) < 2 * self.count:
            each = self._waiting.popleft()
            self._running[self._pool.submit(run_task, each.function, each.task)] = each.ticket
        for future in wait(self._running, seconds, FIRST_COMPLETED).done:
            self._answers[self._running.pop(future)] = future.exception() or future.result()


def _sample_of(task: Any) -> Any:
    """Workers try a function on a task first, or on its `warm_up` if it must not be done twice."""
    return getattr(task, "warm_up", task)


def run_task(function: Callable[[Any], Any], task: Any) -> Answer:
    started = time.perf_counter()
    outcome = function(task)
    return Answer(worker_name(), time.perf_counter() - started, outcome)


def worker_name() -> str:
    """Return host/process, or host/process/thread outside the main thread."""
    name, thread = f"{socket.gethostname()}/{os.getpid()}", threading.current_thread()
    return name if thread is threading.main_thread() else f"{name}/{thread.name}"
