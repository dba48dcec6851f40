"""A map over SCOOP's workers that no worker can hold up.

The root's main thread keeps the workers supplied, while a second thread takes the root's own share. Tasks are
pure, so it does not matter who does one or how often: those of a worker that is gone or late are done again.
"""

import logging
import math
import socket
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import scoop
import zmq

from modeco.errors import WorkersMissingError
from modeco.parallel import payloads, scoop_peers
from modeco.parallel.maps import GRACE_SECONDS, Workers, worker_name
from modeco.parallel.scoop_process import communicator, stop_status_thread

START_SECONDS = 120.0
PATIENCE_SECONDS = 5.0
"""A worker is late after this, plus five times the root's own longest task."""
_SHORT_SECONDS = 0.1  # for all tasks of one call
_PING_SECONDS = 1.0  # a send fails at once if the worker's process has died


@dataclass
class _Peer:
    name: str
    address: bytes
    function: object = None
    """What it has been sent to run tasks with."""
    owed: dict[Any, int | None] = field(default_factory=dict)
    """The futures that it has not answered, each with its task's number while that is still wanted."""
    heard: float = field(default_factory=time.monotonic)
    is_linked: bool = False
    is_lost: bool = False


class ScoopWorkers(Workers):
    name = "scoop"
    shortest_task = 0.005

    def __init__(self) -> None:
        super().__init__()
        self.count = scoop.SIZE
        self._peers: dict[bytes, _Peer] = {}
        self._pickled: tuple[object, bytes] = None, b""
        self._longest = self._latest = self._pinged = 0.0
        self._thread = ThreadPoolExecutor(1)
        self._bell, self._ear = socket.socketpair()
        stop_status_thread()
        # Without this, sending to a broker that has gone would block for ever.
        communicator().socket.setsockopt(zmq.SNDTIMEO, 2000)
        self._poller = zmq.Poller()
        for source in (*scoop_peers.sockets(), self._ear):
            self._poller.register(source, zmq.POLLIN)
        self._calls = {scoop_peers.call_up() for _ in range(self.count - 1)}

    def gather(self, is_interrupted: Callable[[], bool]) -> float:
        started = time.monotonic()
        while (missing := len(self._calls) + self._unlinked()) and not is_interrupted():
            if time.monotonic() - started > START_SECONDS:
                hosts = {worker_name(), *(peer.name for peer in self._peers.values() if peer.is_linked)}
                raise WorkersMissingError(
                    f"{missing} of {self.count} workers did not answer within {START_SECONDS:.0f} s; "
                    f"the others are on {', '.join(sorted({name.split('/')[0] for name in hosts}))}"
                )
            self._check_starting()
            self._listen({}, milliseconds=20)
        answered = time.monotonic()
        while loading := [peer for peer in self._peers.values() if peer.owed and not peer.is_lost]:
            self._listen({})
            if time.monotonic() - answered > 3 * PATIENCE_SECONDS:
                for peer in loading:
                    self._lose(peer, deque(), "is not ready")
        return time.monotonic() - started

    def close(self) -> None:
        self._thread.shutdown()
        for peer in self._peers.values():
            scoop_peers.send(peer.address, scoop_peers.discharge)
        self._bell.close()
        self._ear.close()

    def _check_starting(self) -> None:
        """Raise WorkersMissingError if a worker is known to have failed to start."""

    def _unlinked(self) -> int:
        """Count the workers that have answered through the broker, but have not connected to the root."""
        for peer in self._peers.values():
            peer.is_linked = peer.is_linked or scoop_peers.send(peer.address, worker_name) is not None
        return sum(not peer.is_linked for peer in self._peers.values())

    def _prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        for peer in self._peers.values():
            if peer.function is not function and not peer.is_lost:
                future = scoop_peers.send(peer.address, payloads.install, self._pickle(function), sample)
                if future is None:
                    self._lose(peer, deque(), "has gone")
                else:
                    peer.function, peer.owed[future] = function, None

    def _pickle(self, function: Callable[[Any], Any]) -> bytes:
        if self._pickled[0] is not function:
            self._pickled = function, payloads.packed(function)
        return self._pickled[1]

    def _as_done(
        self, function: Callable[[Any], Any], tasks: Sequence[Any], is_interrupted: Callable[[], bool]
    ) -> Iterator[tuple[int, tuple[str, Any]]]:
        waiting, left, started = deque(range(len(tasks))), len(tasks), time.monotonic()
        outcomes: dict[int, tuple[str, Any]] = {}
        own: dict[int, Future[Any]] = {}
        deadline = math.inf
        self._listen(outcomes, milliseconds=0)
        try:
            while left and time.monotonic() < deadline:
                self._reclaim(waiting)
                if is_interrupted():
                    left, deadline = left - len(waiting), min(deadline, time.monotonic() + GRACE_SECONDS)
                    waiting.clear()
                # A second task each hides the time between short ones. Behind a long one, or near the end,
                # it would wait while others are idle.
                for depth in (1, 2) if self._latest < _SHORT_SECONDS and not self._is_patient else (1,):
                    if len(own) < depth and len(waiting) > (depth - 1) * self.count:
                        number = waiting.popleft()
                        own[number] = self._thread.submit(self._do_here, function, tasks[number])
                        own[number].add_done_callback(lambda _: self._bell.send(b"."))
                    self._supply(function, tasks, waiting, depth)
                self._listen(outcomes)
                for number in [number for number, future in own.items() if future.done()]:
                    outcomes[number] = worker_name(), own.pop(number).result()
                while outcomes:
                    left -= 1
                    yield outcomes.popitem()
        finally:
            for peer in self._peers.values():
                peer.owed = dict.fromkeys(peer.owed)
        self._latest = time.monotonic() - started

    def _do_here(self, function: Callable[[Any], Any], task: Any) -> Any:
        started = time.monotonic()
        outcome = function(task)
        self._longest = max(self._longest, time.monotonic() - started)
        return outcome

    def _supply(self, function: object, tasks: Sequence[Any], waiting: deque[int], depth: int) -> None:
        for peer in self._peers.values():
            is_ready = peer.function is function and not peer.is_lost and None not in peer.owed.values()
            if is_ready and len(peer.owed) < depth and len(waiting) > (depth - 1) * self.count:
                if not peer.owed:
                    peer.heard = time.monotonic()
                if (future := scoop_peers.send(peer.address, payloads.perform, tasks[waiting[0]])) is None:
                    self._lose(peer, waiting, "has gone")
                else:
                    peer.owed[future] = waiting.popleft()

    def _reclaim(self, waiting: deque[int]) -> None:
        late = time.monotonic() - PATIENCE_SECONDS - 5 * (self._longest or math.inf)
        is_time_to_ping = time.monotonic() - self._pinged > _PING_SECONDS
        self._pinged = time.monotonic() if is_time_to_ping else self._pinged
        for peer in self._peers.values():
            if any(number is not None for number in peer.owed.values()):
                if peer.heard < late and not self._is_patient:
                    self._lose(peer, waiting, "does not answer")
                elif is_time_to_ping and scoop_peers.send(peer.address, worker_name) is None:
                    self._lose(peer, waiting, "has gone")

    def _lose(self, peer: _Peer, waiting: deque[int], cause: str) -> None:
        logging.getLogger("modeco").warning("Worker %s %s; the others take over its tasks.", peer.name, cause)
        waiting.extendleft(number for number in peer.owed.values() if number is not None)
        peer.owed, peer.is_lost = dict.fromkeys(peer.owed), True

    def _listen(self, outcomes: dict[int, tuple[str, Any]], milliseconds: int = 100) -> None:
        if self._ear.fileno() in dict(self._poller.poll(milliseconds)):
            self._ear.recv(4096)
        for future in scoop_peers.finished():
            address = future.executor[0]
            if future.id in self._calls:
                self._calls.remove(future.id)
                if address in self._peers:  # it had asked the broker twice
                    self._calls.add(scoop_peers.call_up())
                self._peers.setdefault(address, _Peer(_result(future), address))
            elif (peer := self._peers.get(address)) and future.id in peer.owed:
                peer.heard, peer.is_lost, outcome = time.monotonic(), False, _result(future)
                if (number := peer.owed.pop(future.id)) is not None:
                    outcomes[number] = outcome


def _result(future: Any) -> Any:
    if future.exceptionValue is not None:
        raise future.exceptionValue
    return future.resultValue
