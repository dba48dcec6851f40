"""A fault-tolerant map over SCOOP's workers.

The root's main thread dispatches tasks, while a second thread runs the root's own share. Tasks are pure, so
it does not matter where or how often one runs: those of a dead or late worker are run again.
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
"""A worker times out after this, plus five times the duration of the root's longest task."""
_SHORT_SECONDS = 0.1  # tasks count as short if the whole previous map took less than this
_PING_SECONDS = 1.0  # a send fails at once if the worker's process has died


@dataclass
class _Peer:
    """The root's record of one remote worker."""

    name: str
    address: bytes
    function: object = None
    """The function whose payload it has been sent."""
    pending: dict[Any, int | None] = field(default_factory=dict)
    """Maps each unanswered future to its task's number, or to None if the result is not needed."""
    last_seen: float = field(default_factory=time.monotonic)
    is_connected: bool = False
    is_lost: bool = False


class ScoopWorkers(Workers):
    """The workers of a running SCOOP pool, to which the root sends tasks directly."""

    name = "scoop"
    shortest_task = 0.005

    def __init__(self) -> None:
        super().__init__()
        self.count = scoop.SIZE
        self._peers: dict[bytes, _Peer] = {}
        self._pickled: tuple[object, bytes] = None, b""
        self._longest_task = self._last_map_seconds = self._last_ping = 0.0
        self._thread = ThreadPoolExecutor(1)
        self._wakeup_writer, self._wakeup_reader = socket.socketpair()
        stop_status_thread()
        # Without this, sending to a broker that has gone would block for ever.
        communicator().socket.setsockopt(zmq.SNDTIMEO, 2000)
        self._poller = zmq.Poller()
        for source in (*scoop_peers.sockets(), self._wakeup_reader):
            self._poller.register(source, zmq.POLLIN)
        self._requests = {scoop_peers.request_worker() for _ in range(self.count - 1)}

    def wait_until_ready(self, is_interrupted: Callable[[], bool]) -> float:
        started = time.monotonic()
        while (missing := len(self._requests) + self._count_unconnected()) and not is_interrupted():
            if time.monotonic() - started > START_SECONDS:
                hosts = {worker_name(), *(peer.name for peer in self._peers.values() if peer.is_connected)}
                raise WorkersMissingError(
                    f"{missing} of {self.count} workers did not answer within {START_SECONDS:.0f} s; "
                    f"the others are on {', '.join(sorted({name.split('/')[0] for name in hosts}))}"
                )
            self._check_starting()
            self._receive({}, milliseconds=20)
        answered = time.monotonic()
        while loading := [peer for peer in self._peers.values() if peer.pending and not peer.is_lost]:
            self._receive({})
            if time.monotonic() - answered > 3 * PATIENCE_SECONDS:
                for peer in loading:
                    self._mark_lost(peer, deque(), "is not ready")
        return time.monotonic() - started

    def close(self) -> None:
        self._thread.shutdown()
        for peer in self._peers.values():
            scoop_peers.send(peer.address, scoop_peers.release_worker)
        self._wakeup_writer.close()
        self._wakeup_reader.close()

    def _check_starting(self) -> None:
        """Raise WorkersMissingError if a worker is known to have failed to start."""

    def _count_unconnected(self) -> int:
        """Count the workers that have answered through the broker, but have not connected to the root."""
        for peer in self._peers.values():
            peer.is_connected = peer.is_connected or scoop_peers.send(peer.address, worker_name) is not None
        return sum(not peer.is_connected for peer in self._peers.values())

    def _prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        for peer in self._peers.values():
            if peer.function is not function and not peer.is_lost:
                future = scoop_peers.send(peer.address, payloads.install, self._pickle(function), sample)
                if future is None:
                    self._mark_lost(peer, deque(), "has gone")
                else:
                    peer.function, peer.pending[future] = function, None

    def _pickle(self, function: Callable[[Any], Any]) -> bytes:
        if self._pickled[0] is not function:
            self._pickled = function, payloads.pickled(function)
        return self._pickled[1]

    def _as_completed(
        self, function: Callable[[Any], Any], tasks: Sequence[Any], is_interrupted: Callable[[], bool]
    ) -> Iterator[tuple[int, tuple[str, Any]]]:
        waiting, left, started = deque(range(len(tasks))), len(tasks), time.monotonic()
        outcomes: dict[int, tuple[str, Any]] = {}
        own: dict[int, Future[Any]] = {}
        deadline = math.inf
        self._receive(outcomes, milliseconds=0)
        try:
            while left and time.monotonic() < deadline:
                self._requeue_lost_tasks(waiting)
                if is_interrupted():
                    left, deadline = left - len(waiting), min(deadline, time.monotonic() + GRACE_SECONDS)
                    waiting.clear()
                # Queue a second task per worker to hide the latency between short tasks. Behind a long
                # task, or near the end, it would wait while other workers are idle.
                for depth in (
                    (1, 2) if self._last_map_seconds < _SHORT_SECONDS and not self._has_long_tasks else (1,)
                ):
                    if len(own) < depth and len(waiting) > (depth - 1) * self.count:
                        number = waiting.popleft()
                        own[number] = self._thread.submit(self._run_on_root, function, tasks[number])
                        own[number].add_done_callback(lambda _: self._wakeup_writer.send(b"."))
                    self._dispatch(function, tasks, waiting, depth)
                self._receive(outcomes)
                for number in [number for number, future in own.items() if future.done()]:
                    outcomes[number] = worker_name(), own.pop(number).result()
                while outcomes:
                    left -= 1
                    yield outcomes.popitem()
        finally:
            for peer in self._peers.values():
                peer.pending = dict.fromkeys(peer.pending)
        self._last_map_seconds = time.monotonic() - started

    def _run_on_root(self, function: Callable[[Any], Any], task: Any) -> Any:
        """Run a task on the root, and record the longest duration for the timeout."""
        started = time.monotonic()
        outcome = function(task)
        self._longest_task = max(self._longest_task, time.monotonic() - started)
        return outcome

    def _dispatch(self, function: object, tasks: Sequence[Any], waiting: deque[int], depth: int) -> None:
        """Send a waiting task to each ready worker that has fewer than `depth` pending."""
        for peer in self._peers.values():
            is_ready = peer.function is function and not peer.is_lost and None not in peer.pending.values()
            if is_ready and len(peer.pending) < depth and len(waiting) > (depth - 1) * self.count:
                if not peer.pending:
                    peer.last_seen = time.monotonic()
                if (future := scoop_peers.send(peer.address, payloads.perform, tasks[waiting[0]])) is None:
                    self._mark_lost(peer, waiting, "has gone")
                else:
                    peer.pending[future] = waiting.popleft()

    def _requeue_lost_tasks(self, waiting: deque[int]) -> None:
        """Requeue the tasks of workers that have timed out or cannot be reached."""
        late = time.monotonic() - PATIENCE_SECONDS - 5 * (self._longest_task or math.inf)
        is_time_to_ping = time.monotonic() - self._last_ping > _PING_SECONDS
        self._last_ping = time.monotonic() if is_time_to_ping else self._last_ping
        for peer in self._peers.values():
            if any(number is not None for number in peer.pending.values()):
                if peer.last_seen < late and not self._has_long_tasks:
                    self._mark_lost(peer, waiting, "does not answer")
                elif is_time_to_ping and scoop_peers.send(peer.address, worker_name) is None:
                    self._mark_lost(peer, waiting, "has gone")

    def _mark_lost(self, peer: _Peer, waiting: deque[int], cause: str) -> None:
        """Mark a worker as lost, and requeue its tasks. It is used again if it answers later."""
        logging.getLogger("modeco").warning("Worker %s %s; the others take over its tasks.", peer.name, cause)
        waiting.extendleft(number for number in peer.pending.values() if number is not None)
        peer.pending, peer.is_lost = dict.fromkeys(peer.pending), True

    def _receive(self, outcomes: dict[int, tuple[str, Any]], milliseconds: int = 100) -> None:
        """Wait briefly for messages, register new workers, and add finished tasks to `outcomes`."""
        if self._wakeup_reader.fileno() in dict(self._poller.poll(milliseconds)):
            self._wakeup_reader.recv(4096)
        for future in scoop_peers.finished():
            address = future.executor[0]
            if future.id in self._requests:
                self._requests.remove(future.id)
                if address in self._peers:  # one worker took two requests, so send another
                    self._requests.add(scoop_peers.request_worker())
                self._peers.setdefault(address, _Peer(_result(future), address))
            elif (peer := self._peers.get(address)) and future.id in peer.pending:
                peer.last_seen, peer.is_lost, outcome = time.monotonic(), False, _result(future)
                if (number := peer.pending.pop(future.id)) is not None:
                    outcomes[number] = outcome


def _result(future: Any) -> Any:
    if future.exceptionValue is not None:
        raise future.exceptionValue
    return future.resultValue
