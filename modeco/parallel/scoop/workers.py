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
from enum import StrEnum
from typing import Any

import scoop
import zmq

from modeco.errors import WorkersMissingError
from modeco.parallel import payloads, pools
from modeco.parallel.pools import Answer, QueuedTask, Workers, answer_or_error, run_task, worker_name
from modeco.parallel.scoop import peers
from modeco.parallel.scoop.process import communicator, stop_status_thread

START_SECONDS = 120.0
"""How long all workers may take to answer for the first time."""
_LOADING_SECONDS = 15.0  # for a worker to load its function, plus a second for each worker
# A worker is late after these seconds, plus a multiple of the duration of the root's longest task.
_PATIENCE_SECONDS = 5.0
_PATIENCE_IN_TASKS = 5
_START_POLL_SECONDS = 0.02
_SEND_MILLISECONDS = 2000  # Without a limit, sending to a broker that has gone would block for ever.
_SHORT_SECONDS = 0.1  # tasks count as short if the whole previous map took less than this
_PING_SECONDS = 1.0  # a send fails at once if the worker's process has died
# The root's own task may hold the GIL. By default the main thread would wait 5 ms for it at every message.
_SWITCH_SECONDS = 5e-5
_ROOT = b""  # in place of a worker's address


class _Loss(StrEnum):
    """Why a worker is given up, in the words of the warning."""

    GONE = "has gone"
    LATE = "does not answer"
    NOT_READY = "is not ready"


@dataclass
class _Peer:
    """The root's record of one remote worker."""

    name: str
    address: bytes
    function: object = None
    """The function whose payload it has been sent."""
    pending: dict[Any, QueuedTask | None] = field(default_factory=dict)
    """Maps each unanswered future to its task, or to None if the result is not needed."""
    last_seen: float = field(default_factory=time.monotonic)
    is_connected: bool = False
    is_lost: bool = False

    @property
    def is_loading(self) -> bool:
        """Whether it is busy with something whose result is not needed, such as loading a payload."""
        return None in self.pending.values()

    @property
    def has_short_task(self) -> bool:
        return any(queued and not queued.is_long for queued in self.pending.values())


class ScoopWorkers(Workers):
    """The workers of a running SCOOP pool, to which the root sends tasks directly."""

    name = "scoop"
    shortest_task = 0.005

    def __init__(self) -> None:
        super().__init__()
        self.count = scoop.SIZE
        self._peers: dict[bytes, _Peer] = {}
        self._payload = payloads.LatestPayload()
        self._root_thread = ThreadPoolExecutor(1)
        self._root_pending: dict[Future[Answer], QueuedTask | None] = {}
        self._usual_switch_seconds = sys.getswitchinterval()
        self._longest_task_seconds = 0.0
        self._last_map_seconds = 0.0
        self._last_ping = 0.0

        stop_status_thread()
        peers.drop_silent_workers(pools.FROZEN_SECONDS)
        communicator().socket.setsockopt(zmq.SNDTIMEO, _SEND_MILLISECONDS)
        # The root's thread writes here when it has done a task, which ends a wait for messages.
        self._wakeup_writer, self._wakeup_reader = socket.socketpair()
        self._poller = zmq.Poller()
        for source in (*peers.sockets(), self._wakeup_reader):
            self._poller.register(source, zmq.POLLIN)
        self._requests = {peers.request_worker() for _ in range(self.count - 1)}

    def wait_until_ready(self, is_interrupted: Callable[[], bool]) -> float:
        started = time.monotonic()
        self._wait_until_connected(is_interrupted)
        self._wait_until_loaded()
        return time.monotonic() - started

    def prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        for peer in self._living():
            if peer.function is not function:
                self._install(peer, function, sample)

    def abandon(self, tickets: Collection[int]) -> None:
        super().abandon(tickets)
        if not tickets:
            return
        all_pending = [self._root_pending, *(peer.pending for peer in self._peers.values())]
        for pending in all_pending:
            for future, queued in pending.items():
                if queued and queued.ticket in tickets:
                    pending[future] = None

    def close(self) -> None:
        self._root_thread.shutdown()
        sys.setswitchinterval(self._usual_switch_seconds)
        for peer in self._peers.values():
            peers.send(peer.address, peers.release_worker)
        self._wakeup_writer.close()
        self._wakeup_reader.close()

    def _living(self) -> list[_Peer]:
        return [peer for peer in self._peers.values() if not peer.is_lost]

    # Starting.

    def _wait_until_connected(self, is_interrupted: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while True:
            # A worker first answers through the broker, and then connects to the root.
            for peer in self._peers.values():
                peer.is_connected = peer.is_connected or _ping(peer) is not None
            connected = [peer.name for peer in self._peers.values() if peer.is_connected]
            missing = len(self._requests) + len(self._peers) - len(connected)
            if not missing or is_interrupted():
                return
            if time.monotonic() > deadline:
                hosts = {name.split("/")[0] for name in (worker_name(), *connected)}
                raise WorkersMissingError(
                    f"{missing} of {self.count} workers did not answer within {START_SECONDS:.0f} s; "
                    f"the others are on {', '.join(sorted(hosts))}"
                )
            self._check_starting()
            self._receive(_START_POLL_SECONDS)

    def _check_starting(self) -> None:
        """Raise WorkersMissingError if a worker is known to have failed to start."""

    def _wait_until_loaded(self) -> None:
        deadline = time.monotonic() + _LOADING_SECONDS + self.count
        while loading := [peer for peer in self._living() if peer.is_loading]:
            self._receive(pools.WATCH_SECONDS)
            if time.monotonic() > deadline:
                for peer in loading:
                    self._mark_lost(peer, _Loss.NOT_READY)

    # Sending tasks.

    def _map_in_parallel(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        started = time.monotonic()
        self._receive(0)
        outcomes = super()._map_in_parallel(function, tasks)
        self._last_map_seconds = time.monotonic() - started
        return outcomes

    def _run_queue(self, seconds: float) -> None:
        self._requeue_lost_tasks()
        self._dispatch(most_pending=1, reserve=0)
        # Queue a second task per worker to hide the latency between short tasks. Behind a long task, or near
        # the end, it would wait while other workers are idle.
        if self._last_map_seconds < _SHORT_SECONDS and self._waiting and not self._waiting[0].is_long:
            self._dispatch(most_pending=2, reserve=self.count)
        self._receive(0 if self._answers else seconds)

    def _dispatch(self, most_pending: int, reserve: int) -> None:
        """Send a waiting task to each ready worker that has room for one, but leave `reserve` waiting."""
        living = self._living()
        addresses = dict.fromkeys([_ROOT, *(peer.address for peer in living)])
        if len(self._root_pending) < most_pending and len(self._waiting) > reserve:
            queued = self._pop_task_for(_ROOT, addresses)
            if queued is not None:
                self._start_on_root(queued)
        for peer in living:
            if len(peer.pending) < most_pending and not peer.is_loading and len(self._waiting) > reserve:
                queued = self._pop_task_for(peer.address, addresses)
                if queued is not None:
                    self._start_on_peer(peer, queued)

    def _start_on_root(self, queued: QueuedTask) -> None:
        if queued.is_long:
            sys.setswitchinterval(_SWITCH_SECONDS)
        future = self._root_thread.submit(self._run_on_root, queued)
        self._root_pending[future] = queued
        future.add_done_callback(lambda _: self._wakeup_writer.send(b"."))

    def _run_on_root(self, queued: QueuedTask) -> Answer:
        """Run a task on the root, and record the longest duration for the timeout."""
        answer = run_task(queued.function, queued.task)
        self._longest_task_seconds = max(self._longest_task_seconds, answer.seconds)
        name_without_thread = answer.worker.rpartition("/")[0]
        return answer._replace(worker=name_without_thread)

    def _start_on_peer(self, peer: _Peer, queued: QueuedTask) -> None:
        """Send a task to a worker. It goes back to the queue if the worker has gone, or must load first."""
        if not peer.pending:
            peer.last_seen = time.monotonic()
        if peer.function is not queued.function:
            self._waiting.appendleft(queued)
            self._install(peer, queued.function)
        elif not self._send(peer, queued, payloads.perform, queued.task):
            self._waiting.appendleft(queued)

    def _install(self, peer: _Peer, function: object, *samples: Any) -> None:
        if self._send(peer, None, payloads.install, self._payload.of(function), *samples):
            peer.function = function

    def _send(
        self, peer: _Peer, queued: QueuedTask | None, function: Callable[..., Any], *arguments: Any
    ) -> bool:
        """Have a worker call a function, and tell whether it could be reached."""
        future_id = peers.send(peer.address, function, *arguments)
        if future_id is None:
            self._mark_lost(peer, _Loss.GONE)
            return False
        peer.pending[future_id] = queued
        return True

    # Lost workers.

    def _requeue_lost_tasks(self) -> None:
        """Requeue the tasks of workers that have timed out or cannot be reached."""
        now = time.monotonic()
        if now - self._last_ping < _PING_SECONDS:
            return
        self._last_ping = now
        # Until the root has done a task, no one knows how long they take.
        patience = _PATIENCE_SECONDS + _PATIENCE_IN_TASKS * (self._longest_task_seconds or math.inf)
        for peer in self._peers.values():
            silence = now - peer.last_seen
            if peer.is_lost:
                _try_to_reach_again(peer)
            elif peer.pending and silence > _PING_SECONDS:
                if silence > patience and peer.has_short_task:
                    self._mark_lost(peer, _Loss.LATE)
                elif _ping(peer) is None:
                    self._mark_lost(peer, _Loss.GONE)

    def _mark_lost(self, peer: _Peer, loss: _Loss) -> None:
        """Mark a worker as lost, and requeue its tasks. It is used again if it answers later."""
        logging.getLogger("modeco").warning("Worker %s %s; the others take over its tasks.", peer.name, loss)
        peer.is_lost = True
        for queued in filter(None, peer.pending.values()):
            self._retry(queued, has_died=loss is _Loss.GONE and queued.is_long)
        if loss is _Loss.GONE:
            peer.pending = {}
            peer.function = None
        else:
            peer.pending = dict.fromkeys(peer.pending, None)

    # Receiving.

    def _receive(self, seconds: float) -> None:
        """Wait for messages, register new workers, and note the answers to tasks."""
        readable = dict(self._poller.poll(round(1000 * seconds)))
        if self._wakeup_reader.fileno() in readable:
            self._wakeup_reader.recv(4096)
        self._collect_from_root()
        for future in peers.receive_finished():
            address = future.executor[0]
            if future.id in self._requests:
                self._register(address, future)
            elif address in self._peers:
                self._collect_from_peer(self._peers[address], future)

    def _collect_from_root(self) -> None:
        finished = [future for future in self._root_pending if future.done()]
        for future in finished:
            queued = self._root_pending.pop(future)
            if queued is not None:
                self._answers[queued.ticket] = answer_or_error(future)

    def _register(self, address: bytes, request: Any) -> None:
        self._requests.remove(request.id)
        name = _result_or_raise(request)
        if address in self._peers:  # one worker took two requests, so send another
            self._requests.add(peers.request_worker())
        else:
            self._peers[address] = _Peer(name, address)

    def _collect_from_peer(self, peer: _Peer, future: Any) -> None:
        if future.id not in peer.pending:  # as for most pings
            return
        answer = _result_or_raise(future)
        peer.last_seen = time.monotonic()
        peer.is_lost = False
        queued = peer.pending.pop(future.id)
        if queued is not None:
            self._answers[queued.ticket] = answer


def _ping(peer: _Peer) -> Any:
    """Send a worker a trivial future. Return its id, or None if the worker is not connected."""
    return peers.send(peer.address, worker_name)


def _try_to_reach_again(peer: _Peer) -> None:
    """Ping a lost worker that owes no answer. If it has connected again, it is used once it answers."""
    if not peer.pending:
        future_id = _ping(peer)
        if future_id is not None:
            peer.pending[future_id] = None


def _result_or_raise(future: Any) -> Any:
    if future.exceptionValue is not None:
        raise future.exceptionValue
    return future.resultValue
