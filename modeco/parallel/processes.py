"""A pool of local processes, for Python code, which holds the GIL and so gains nothing from threads."""

import math
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

import loky
from loky.process_executor import TerminatedWorkerError

from modeco.parallel import payloads
from modeco.parallel.maps import GRACE_SECONDS, ONE_THREAD, WorkerDied, Workers

_WATCH_SECONDS = 0.1


class Processes(Workers):
    """A process pool with one executor per process, so that a process that dies loses only its own task."""

    name = "processes"
    shortest_task = 0.01

    def __init__(self, count: int) -> None:
        super().__init__()
        self.count = count
        self._function: object = None
        self._payload = b""
        self._idle = [_start_executor() for _ in range(count)]
        self._starting = [executor.submit(payloads.discard) for executor in self._idle]

    def wait_until_ready(self, is_interrupted: Callable[[], bool]) -> float:
        started = time.monotonic()
        while self._starting and not is_interrupted():
            self._starting = list(wait(self._starting, _WATCH_SECONDS).not_done)
        return time.monotonic() - started

    def close(self) -> None:
        while self._idle:
            self._idle.pop().shutdown(kill_workers=True)

    def _prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        if function is not self._function:
            self._function, self._payload = function, payloads.pickled(function)
            self._starting += [each.submit(payloads.install, self._payload, sample) for each in self._idle]

    def _as_completed(
        self, function: Callable[[Any], Any], tasks: Sequence[Any], is_interrupted: Callable[[], bool]
    ) -> Iterator[tuple[int, tuple[str, Any]]]:
        waiting, deadline = deque(range(len(tasks))), math.inf
        busy: dict[Future[Any], tuple[int, Any]] = {}
        try:
            while (waiting or busy) and time.monotonic() < deadline:
                if is_interrupted():
                    waiting.clear()
                    deadline = min(deadline, time.monotonic() + GRACE_SECONDS)
                while waiting and len(busy) < self.count:
                    number, executor = (
                        waiting.popleft(),
                        self._idle.pop() if self._idle else self._replacement(),
                    )
                    try:
                        busy[executor.submit(payloads.perform, tasks[number])] = number, executor
                    except TerminatedWorkerError:  # the process died while it was idle
                        waiting.appendleft(number)
                for future in wait(busy, _WATCH_SECONDS, FIRST_COMPLETED).done:
                    number, executor = busy.pop(future)
                    if isinstance(future.exception(), TerminatedWorkerError):
                        yield number, ("", WorkerDied(tasks[number]))
                    else:
                        self._idle.append(executor)
                        yield number, future.result()
        finally:
            for _, executor in busy.values():
                executor.shutdown(kill_workers=True)

    def _replacement(self) -> Any:
        """Start a process in place of one that died, and install the payload in it."""
        (executor := _start_executor()).submit(payloads.install, self._payload)
        return executor


def _start_executor() -> Any:
    return loky.ProcessPoolExecutor(1, initializer=_initialise_worker, initargs=[os.getpid()], env=ONE_THREAD)


def _initialise_worker(parent: int) -> None:
    """Make a worker ignore SIGINT and SIGTERM, which the parent handles, and exit if the parent does."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
