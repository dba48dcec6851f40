"""A fault-tolerant map over SCOOP's workers.

The root's main thread dispatches tasks, while a second thread runs the root's own share. Tasks are pure, so
it does not matter where or how often one runs: those of a dead or late worker are run again.
"""

import logging
import math
import socket
import sys
import time
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import scoop
import zmq

from modeco.errors import WorkersMissingError
from modeco.parallel import maps, payloads
from modeco.parallel.maps import Answer, Assignment, Workers, run_task, worker_name
from modeco.parallel.scoop import peers
from modeco.parallel.scoop.process import communicator, stop_status_thread

START_SECONDS = 120.0
PATIENCE_SECONDS = 5.0
"""A worker times out after this, plus five times the duration of the root's longest task."""
_SHORT_SECONDS = 0.1  # tasks count as short if the whole previous map took less than this
_PING_SECONDS = 1.0  # a send fails at once if the worker's process has died
# The root's own task may hold the GIL. By default the main thread would wait 5 ms for it at every message.
_SWITCH_SECONDS = 5e-5
_ROOT = b""


@dataclass
class _Peer:
    """The root's record of one remote worker."""

    name: str
    address: bytes
    function: object = None
    """The function whose payload it has been sent."""
    pending: dict[Any, Assignment | None] = field(default_factory=dict)
    """Maps each unanswered future to its task, or to None if the result is not needed."""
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
        self._payload = payloads.LatestPayload()
        self._own: dict[Future[Answer], Assignment | None] = {}
        self._usual_switch_seconds = sys.getswitchinterval()
        self._longest_task = self._last_map_seconds = self._last_ping = 0.0
        self._thread = ThreadPoolExecutor(1)
        self._wakeup_writer, self._wakeup_reader = socket.socketpair()
        stop_status_thread()
        peers.drop_silent_workers(maps.FROZEN_SECONDS)
        # Without this, sending to a broker that has gone would block for ever.
        communicator().socket.setsockopt(zmq.SNDTIMEO, 2000)
        self._poller = zmq.Poller()
        for source in (*peers.sockets(), self._wakeup_reader):
            self._poller.register(source, zmq.POLLIN)
        self._requests = {peers.request_worker() for _ in range(self.count - 1)}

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
            self._receive(0.02)
        answered = time.monotonic()
        while loading := [peer for peer in self._living() if None in peer.pending.values()]:
            self._receive(maps.WATCH_SECONDS)
            if time.monotonic() - answered > 3 * PATIENCE_SECONDS + self.count:
                for peer in loading:
                    self._mark_lost(peer, "is not ready")
        return time.monotonic() - started

    def abandon(self, tickets: Collection[int]) -> None:
        super().abandon(tickets)
        for pending in (self._own, *(peer.pending for peer in self._peers.values())) if tickets else ():
            pending.update({key: None for key, each in pending.items() if each and each.ticket in tickets})

    def close(self) -> None:
        self._thread.shutdown()
        sys.setswitchinterval(self._usual_switch_seconds)
        for peer in self._peers.values():
            peers.send(peer.address, peers.release_worker)
        self._wakeup_writer.close()
        self._wakeup_reader.close()

    def _check_starting(self) -> None:
        """Raise WorkersMissingError if a worker is known to have failed to start."""

    def _count_unconnected(self) -> int:
        """Count the workers that have answered through the broker, but have not connected to the root."""
        for peer in self._peers.values():
            peer.is_connected = peer.is_connected or peers.send(peer.address, worker_name) is not None
        return sum(not peer.is_connected for peer in self._peers.values())

    def _living(self) -> list[_Peer]:
        return [peer for peer in self._peers.values() if not peer.is_lost]

    def prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        for peer in self._living():
            if peer.function is not function and self._send(
                peer, None, payloads.install, self._payload.of(function), sample
            ):
                peer.function = function

    def _map_in_parallel(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        started = time.monotonic()
        self._receive(0)
        outcomes = super()._map_in_parallel(function, tasks)
        self._last_map_seconds = time.monotonic() - started
        return outcomes

    def _exchange(self, seconds: float) -> None:
        self._requeue_lost_tasks()
        # Queue a second task per worker to hide the latency between short tasks. Behind a long task, or near
        # the end, it would wait while other workers are idle.
        self._dispatch(1)
        if self._last_map_seconds < _SHORT_SECONDS and self._waiting and not self._waiting[0].is_long:
            self._dispatch(2)
        self._receive(0 if self._answers else seconds)

    def _dispatch(self, depth: int) -> None:
        """Send a waiting task to each ready worker that has fewer than `depth` pending."""
        peers, kept = self._living(), (depth - 1) * self.count
        living = dict.fromkeys([_ROOT, *(peer.address for peer in peers)])
        if len(self._own) < depth and len(self._waiting) > kept and (own := self._next_for(_ROOT, living)):
            if own.is_long:
                sys.setswitchinterval(_SWITCH_SECONDS)
            self._own[future := self._thread.submit(self._run_on_root, own)] = own
            future.add_done_callback(lambda _: self._wakeup_writer.send(b"."))
        for peer in peers:
            is_free = len(peer.pending) < depth and None not in peer.pending.values()
            if is_free and len(self._waiting) > kept and (each := self._next_for(peer.address, living)):
                if not peer.pending:
                    peer.last_seen = time.monotonic()
                if peer.function is not each.function:
                    self._waiting.appendleft(each)
                    if self._send(peer, None, payloads.install, self._payload.of(each.function)):
                        peer.function = each.function
                elif not self._send(peer, each, payloads.perform, each.task):
                    self._waiting.appendleft(each)

    def _run_on_root(self, assignment: Assignment) -> Answer:
        """Run a task on the root, and record the longest duration for the timeout."""
        answer = run_task(assignment.function, assignment.task)
        self._longest_task = max(self._longest_task, answer.seconds)
        return answer._replace(worker=answer.worker.rpartition("/")[0])

    def _send(
        self, peer: _Peer, assignment: Assignment | None, function: Callable[..., Any], *arguments: Any
    ) -> bool:
        if (future := peers.send(peer.address, function, *arguments)) is None:
            self._mark_lost(peer, "has gone")
        else:
            peer.pending[future] = assignment
        return future is not None

    def _requeue_lost_tasks(self) -> None:
        """Requeue the tasks of workers that have timed out or cannot be reached."""
        if (now := time.monotonic()) - self._last_ping < _PING_SECONDS:
            return
        self._last_ping, late = now, now - PATIENCE_SECONDS - 5 * (self._longest_task or math.inf)
        for peer in self._peers.values():
            if peer.is_lost:
                if not peer.pending and (future := peers.send(peer.address, worker_name)) is not None:
                    peer.pending[future] = None  # It has connected again, and is used once it answers.
            elif peer.pending and peer.last_seen < now - _PING_SECONDS:
                if peer.last_seen < late and any(each and not each.is_long for each in peer.pending.values()):
                    self._mark_lost(peer, "does not answer")
                elif peers.send(peer.address, worker_name) is None:
                    self._mark_lost(peer, "has gone")

    def _mark_lost(self, peer: _Peer, cause: str) -> None:
        """Mark a worker as lost, and requeue its tasks. It is used again if it answers later."""
        logging.getLogger("modeco").warning("Worker %s %s; the others take over its tasks.", peer.name, cause)
        has_gone = cause == "has gone"
        for assignment in filter(None, peer.pending.values()):
            self._retry(assignment, has_died=has_gone and assignment.is_long)
        peer.pending, peer.is_lost = {} if has_gone else dict.fromkeys(peer.pending), True
        peer.function = None if has_gone else peer.function

    def _receive(self, seconds: float) -> None:
        """Wait for messages, register new workers, and note the answers to tasks."""
        if self._wakeup_reader.fileno() in dict(self._poller.poll(round(1000 * seconds))):
            self._wakeup_reader.recv(4096)
        for own in [own for own in self._own if own.done()]:
            if assignment := self._own.pop(own):
                self._answers[assignment.ticket] = own.exception() or own.result()
        for future in peers.finished():
            address = future.executor[0]
            if future.id in self._requests:
                self._requests.remove(future.id)
                if address in self._peers:  # one worker took two requests, so send another
                    self._requests.add(peers.request_worker())
                self._peers.setdefault(address, _Peer(_result(future), address))
            elif (peer := self._peers.get(address)) and future.id in peer.pending:
                peer.last_seen, peer.is_lost, outcome = time.monotonic(), False, _result(future)
                if assignment := peer.pending.pop(future.id):
                    self._answers[assignment.ticket] = outcome


def _result(future: Any) -> Any:
    if future.exceptionValue is not None:
        raise future.exceptionValue
    return future.resultValue
