"""Ending a call that hangs. It runs in a process of its own, since nothing less can be stopped for sure."""

import time
import weakref
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from modeco.errors import NoAnswerError
from modeco.parallel.pools import DIED, WATCH_SECONDS, WorkerDied
from modeco.parallel.processes import Processes

_is_child = False  # whether this process was started to make such calls


class _Call(NamedTuple):
    argument: Any

    @property
    def warm_up(self) -> None:
        """A new child loads the function before the clock starts, and must not call it."""


class TimeLimited:
    """Calls a function in a child process, which is kept from call to call. Each worker has its own."""

    def __init__(self, function: Callable[[Any], Any], seconds: float) -> None:
        self._function = function
        self._seconds = seconds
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
        try:
            return self._call_in(self._child, task)
        except BaseException:
            self.close()
            raise

    def _call_in(self, child: Processes, task: Any) -> Any:
        tickets = child.submit(self._in_child, [_Call(task)])
        child.wait_until_ready(_never)
        deadline = time.monotonic() + self._seconds
        while (seconds_left := deadline - time.monotonic()) > 0:
            outcomes = dict(child.take(tickets, min(seconds_left, WATCH_SECONDS)))
            if outcomes:
                outcome = outcomes[tickets[0]]
                if isinstance(outcome, WorkerDied):
                    raise NoAnswerError(DIED)
                return outcome
            deadline += child.wait_until_ready(_never)  # if it has died and been replaced
        raise NoAnswerError(f"did not return within the evaluation timeout of {self._seconds:g} s")

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
            self._child = None


def _never() -> bool:
    return False


def _call_in_child(function: Callable[[Any], Any], call: _Call | None) -> Any:
    global _is_child
    _is_child = True
    return None if call is None else function(call.argument)
