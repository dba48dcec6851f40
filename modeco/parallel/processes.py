"""Workers that are processes of this machine, for work that would hold Python's lock."""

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

from modeco.parallel import parcels
from modeco.parallel.maps import ONE_THREAD, Died, Workers

_WATCH_SECONDS = 0.1


class Processes(Workers):
    """Each process has an executor to itself, so one that dies takes only its own task along."""

    name = "processes"
    shortest_task = 0.01

    def __init__(self, count: int) -> None:
        super().__init__()
        self.count = count
        self._idle: list[Any] = []
        self._function: object = None

    def close(self) -> None:
        while self._idle:
            self._idle.pop().shutdown(kill_workers=True)

    def _as_done(
        self, function: Callable[[Any], Any], tasks: Sequence[Any], is_interrupted: Callable[[], bool]
    ) -> Iterator[tuple[int, tuple[str, Any]]]:
        if function is not self._function:
            self.close()
            self._function, self._parcel = function, parcels.packed(function)
        waiting = deque(range(len(tasks)))
        busy: dict[Future[Any], tuple[int, Any]] = {}
        try:
            while (waiting or busy) and not is_interrupted():
                while waiting and len(busy) < self.count:
                    number, executor = waiting.popleft(), self._idle.pop() if self._idle else self._started()
                    busy[executor.submit(parcels.perform, tasks[number])] = number, executor
                for future in wait(busy, _WATCH_SECONDS, FIRST_COMPLETED).done:
                    number, executor = busy.pop(future)
                    if isinstance(future.exception(), TerminatedWorkerError):
                        yield number, ("", Died(tasks[number]))
                    else:
                        self._idle.append(executor)
                        yield number, future.result()
        finally:
            for _, executor in busy.values():
                executor.shutdown(kill_workers=True)

    def _started(self) -> Any:
        executor = loky.ProcessPoolExecutor(1, initializer=_settle, initargs=[os.getpid()], env=ONE_THREAD)
        executor.submit(parcels.install, self._parcel)
        return executor


def _settle(parent: int) -> None:
    """Leave signals to the parent, and end when it does."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
