"""A pool of local processes, for Python code, which holds the GIL and so gains nothing from threads."""

import logging
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import loky
import psutil
from loky.process_executor import TerminatedWorkerError

from modeco.jit.tested_versions import is_tested
from modeco.parallel import payloads, pools
from modeco.parallel.pools import ONE_THREAD, WATCH_SECONDS, Answer, QueuedTask, Workers, answer_or_error

_CHECK_SECONDS = 1.0  # between the checks for frozen processes


class _Process:
    """One worker. It has an executor of its own, so that its death loses only its own task."""

    def __init__(self) -> None:
        self.executor = loky.ProcessPoolExecutor(
            1, initializer=_initialise_worker, initargs=[os.getpid()], env=ONE_THREAD
        )
        self.pid: Future[int] = self.executor.submit(os.getpid)
        """Done once the process has started."""
        self.function: object = None
        """The function whose payload it has been sent."""
        self._frozen_checks = 0

    def kill_if_frozen(self) -> None:
        """Kill the process if it was stopped at many checks in a row.

        Checks are counted and not seconds, or a whole job that was suspended would seem frozen.
        """
        if not self.pid.done() or self.pid.exception():
            return
        with suppress(psutil.Error):
            process = psutil.Process(self.pid.result())
            is_stopped = process.status() == psutil.STATUS_STOPPED
            self._frozen_checks = self._frozen_checks + 1 if is_stopped else 0
            if self._frozen_checks * _CHECK_SECONDS >= pools.FROZEN_SECONDS:
                process.kill()


class _Running(NamedTuple):
    future: Future[Answer]
    queued: QueuedTask


class Processes(Workers):
    """Each worker has a numbered slot. A process that dies or freezes is replaced once there is work."""

    name = "processes"
    shortest_task = 0.01

    def __init__(self, count: int) -> None:
        super().__init__()
        self.count = count
        self._payload = payloads.LatestPayload()
        self._processes: dict[int, _Process | None] = {slot: _Process() for slot in range(count)}
        self._starting: list[Future[Any]] = [process.pid for process in self._living()]
        self._running: dict[int, _Running] = {}
        self._last_check = 0.0

    def wait_until_ready(self, is_interrupted: Callable[[], bool]) -> float:
        started = time.monotonic()
        while self._starting and not is_interrupted():
            self._starting = list(wait(self._starting, WATCH_SECONDS).not_done)
            self._kill_frozen()
        return time.monotonic() - started

    def prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        for process in self._living():
            if process.function is not function:
                with suppress(TerminatedWorkerError):
                    self._install(process, function, sample)

    def abandon(self, tickets: Collection[int]) -> None:
        super().abandon(tickets)
        for slot, running in list(self._running.items()):
            if running.queued.ticket in tickets:
                del self._running[slot]
                self._end(slot)

    def close(self) -> None:
        for slot in self._processes:
            self._end(slot)

    def _living(self) -> list[_Process]:
        return [process for process in self._processes.values() if process is not None]

    def _ensure_process(self, slot: int) -> _Process:
        """Return a slot's process, after starting one if it has none."""
        process = self._processes[slot] or _Process()
        self._processes[slot] = process
        return process

    def _end(self, slot: int) -> None:
        process = self._processes[slot]
        if process is not None:
            self._processes[slot] = None
            process.executor.shutdown(kill_workers=True)

    def _install(self, process: _Process, function: object, *samples: Any) -> None:
        payload = self._payload.of(function)
        process.function = function
        self._starting.append(process.executor.submit(payloads.install, payload, *samples))

    def _run_queue(self, seconds: float) -> None:
        self._dispatch()
        done = wait([running.future for running in self._running.values()], seconds, FIRST_COMPLETED).done
        for slot, running in list(self._running.items()):
            if running.future in done:
                self._collect(slot)
        self._kill_frozen()

    def _dispatch(self) -> None:
        """Give each free slot a waiting task, if there is one that may go to it."""
        for slot in self._processes:
            while slot not in self._running:
                queued = self._pop_task_for(slot, living=self._processes)
                if queued is None:
                    break
                self._send(slot, queued)

    def _send(self, slot: int, queued: QueuedTask) -> None:
        process = self._ensure_process(slot)
        with self._retrying_if_dead(slot, queued):
            if process.function is not queued.function:
                self._install(process, queued.function)
            future = process.executor.submit(payloads.perform, queued.task)
            self._running[slot] = _Running(future, queued)

    def _send_with_payload(self, slot: int, queued: QueuedTask) -> None:
        """Give a task to the process that loky has put in the place of one whose memory grew."""
        process = self._ensure_process(slot)
        payload = self._payload.of(queued.function)
        with self._retrying_if_dead(slot, queued):
            process.pid = process.executor.submit(os.getpid)
            future = process.executor.submit(payloads.install_and_perform, payload, queued.task)
            self._running[slot] = _Running(future, queued)

    @contextmanager
    def _retrying_if_dead(self, slot: int, queued: QueuedTask) -> Iterator[None]:
        """Put a task back in the queue if this block finds that the process died while it was idle."""
        try:
            yield
        except TerminatedWorkerError:
            self._end(slot)
            self._retry(queued, has_died=False)

    def _collect(self, slot: int) -> None:
        """Store the answer to a slot's finished task, or have the task done again."""
        future, queued = self._running.pop(slot)
        answer = answer_or_error(future)
        if isinstance(answer, TerminatedWorkerError):
            self._end(slot)
            self._retry(queued, has_died=True)
            if self.count > 1:
                logging.getLogger("modeco").warning("A worker's process has died, and is replaced.")
        elif isinstance(answer, payloads.PayloadMissingError):
            self._send_with_payload(slot, queued)
        else:
            self._answers[queued.ticket] = answer

    def _kill_frozen(self) -> None:
        if time.monotonic() - self._last_check >= _CHECK_SECONDS:
            self._last_check = time.monotonic()
            for process in self._living():
                process.kill_if_frozen()


def _initialise_worker(parent: int) -> None:
    """Make a worker ignore SIGINT and SIGTERM, which the parent handles, and exit if the parent does."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    if is_tested("loky", loky.__version__):
        # Loky would replace a worker that has grown by 300 MB, and the new one must load everything again.
        loky.process_executor._MAX_MEMORY_LEAK_SIZE = math.inf

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
