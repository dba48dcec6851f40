"""A map over SCOOP's workers.

`scoop.futures.map` keeps short tasks on the root, runs late ones twice, and waits for ever on a worker that
died. So the root schedules by itself: it keeps the other workers supplied with futures, works in between,
and does any task that is overdue. Tasks are pure, so it does not matter who does one, or how often.
"""

import logging
import time
import traceback
import uuid
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import scoop
import zmq
from scoop import futures, shared
from scoop._comm import Shutdown

from modeco.parallel.maps import Workers, signed
from modeco.parallel.scoop_process import communicator, stop_status_thread

_QUEUED_PER_WORKER = 2  # one to work on and one waiting, since the root resupplies only between its own tasks
_PATIENCE_SECONDS = 30.0
_POLL_MILLISECONDS = 100


class WorkerError(Exception):
    """A task failed on a SCOOP worker. The message is the worker's traceback."""


class ScoopWorkers(Workers):
    name = "scoop"
    shortest_task = 0.01

    def __init__(self) -> None:
        super().__init__()
        self.count = scoop.SIZE
        self._shared: tuple[Callable[[Any], Any], str] | None = None
        stop_status_thread()
        # Without this, sending to a broker that has gone blocks for ever.
        communicator().socket.setsockopt(zmq.SNDTIMEO, 2000)

    def _spread(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[tuple[str, Any]]:
        outcomes: dict[int, tuple[str, Any]] = {}
        try:
            if self.count > 1:
                self._share_out(function, tasks, outcomes)
        except (Shutdown, zmq.ZMQError, TimeoutError):
            logging.getLogger("modeco").warning(
                "SCOOP's workers stopped answering; carrying on without them."
            )
            self.count = 1
        return [outcomes.get(number) or signed(function, task) for number, task in enumerate(tasks)]

    def _share_out(
        self, function: Callable[[Any], Any], tasks: Sequence[Any], outcomes: dict[int, tuple[str, Any]]
    ) -> None:
        key = self._key_of(function)
        waiting = deque(range(len(tasks)))
        away: dict[int, Any] = {}
        others, longest, progressed = self.count - 1, 0.0, time.monotonic()
        while waiting or away:
            fair_share = (len(waiting) + len(away)) * others // self.count
            while waiting and len(away) < min(fair_share, _QUEUED_PER_WORKER * others):
                number = waiting.popleft()
                away[number] = futures.submit(_do_remotely, key, tasks[number])
                away[number].done()  # which sends a future that is still here to the broker
            if waiting:
                number, started = waiting.popleft(), time.monotonic()
                outcomes[number] = signed(function, tasks[number])
                progressed = time.monotonic()
                longest = max(longest, progressed - started)
            elif time.monotonic() - progressed > _PATIENCE_SECONDS + 10 * longest:
                raise TimeoutError
            else:
                communicator()._poll(_POLL_MILLISECONDS)
            communicator().pumpInfoSocket()
            scoop._control.execQueue.updateQueue()
            for number in [number for number, future in away.items() if future.isDone]:
                outcomes[number], progressed = _outcome(away.pop(number)), time.monotonic()

    def _key_of(self, function: Callable[[Any], Any]) -> str:
        """Broadcast the function, which holds the instance, unless the workers already have it."""
        if self._shared is None or self._shared[0] is not function:
            self._shared = function, uuid.uuid4().hex
            # `shared.setConst` would send it again every 0.1 s until the broker's echo arrives.
            communicator().sendVariable(self._shared[1], function)
        return self._shared[1]


def _outcome(future: Any) -> tuple[str, Any]:
    if future.exceptionValue is not None:
        raise future.exceptionValue
    return future.resultValue


def _do_remotely(key: str, task: Any) -> tuple[str, Any]:
    stop_status_thread()
    function = shared.getConst(key, timeout=_PATIENCE_SECONDS)
    if function is None:
        raise TimeoutError
    try:
        return signed(function, task)
    except Exception:
        raise WorkerError(traceback.format_exc()) from None
