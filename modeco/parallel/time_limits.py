"""Ending a call that hangs. It runs in a process of its own, since nothing less can be stopped for sure."""

import time
import weakref
from collections.abc import Callable
from typing import Any

from modeco.parallel.maps import WATCH_SECONDS
from modeco.parallel.processes import Processes


class TimeLimited:
    """Calls a function in a child process, which is kept from call to call. Each worker has its own."""

    def __init__(self, function: Callable[[Any], Any], seconds: float) -> None:
        self._function, self._seconds = function, seconds
        self._child: Processes | None = None

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return TimeLimited, (self._function, self._seconds)

    def __call__(self, task: Any) -> Any:
        """Return the outcome or `WorkerDied`. Raise TimeoutError after killing the child and all it began."""
        if self._child is None:
            self._child = Processes(1)
            weakref.finalize(self, self._child.close)
        tickets = self._child.submit(self._function, [task])
        self._child.wait_until_ready(lambda: False)
        deadline = time.monotonic() + self._seconds
        try:
            while (left := deadline - time.monotonic()) > 0:
                for _, outcome in self._child.take(tickets, min(left, WATCH_SECONDS)):
                    return outcome
                deadline += self._child.wait_until_ready(lambda: False)  # if it has died and been replaced
            raise TimeoutError
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
            self._child = None
