"""Ending a call that hangs. It runs in a process of its own, since nothing less can be stopped for sure."""

import time
import weakref
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from modeco.errors import NoAnswerError
from modeco.parallel.maps import DIED, WATCH_SECONDS, WorkerDied
from modeco.parallel.processes import Processes

_is_child = False


class _Call(NamedTuple):
    argument: Any

    @property
    def warm_up(self) -> None:
        """A new child loads the function before the clock starts, and must not call it."""


class TimeLimited:
    """Calls a function in a child process, which is kept from call to call. Each worker has its own."""

    def __init__(self, function: Callable[[Any], Any], seconds: float) -> None:
        self._function, self._seconds = function, seconds
        self._in_child = partial(_call_in_child, function)
        self._child: Processes | None = None

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return TimeLimited, (self._function, self._seconds)

    def __call__(self, task: Any) -> Any:
        """Return the outcome. Raise NoAnswerError after killing the child and all that it began."""
        if _is_child:  # whose parent is watching the clock
            return self._function(task)
        if self._child is None:
            self._child = Processes(1)
            weakref.finalize(self, self._child.close)
        tickets = self._child.submit(self._in_child, [_Call(task)])
        self._child.wait_until_ready(lambda: False)
        deadline = time.monotonic() + self._seconds
        try:
            while (left := deadline - time.monotonic()) > 0:
                for _, outcome in self._child.take(tickets, min(left, WATCH_SECONDS)):
                    if isinstance(outcome, WorkerDied):
                        raise NoAnswerError(DIED)
                    return outcome
                deadline += self._child.wait_until_ready(lambda: False)  # if it has died and been replaced
            raise NoAnswerError(f"did not return within the evaluation timeout of {self._seconds:g} s")
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
            self._child = None


def _call_in_child(function: Callable[[Any], Any], call: _Call | None) -> Any:
    global _is_child
    _is_child = True
    return None if call is None else function(call.argument)
