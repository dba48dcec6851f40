"""A pool of local processes, for Python code, which holds the GIL and so gains nothing from threads."""

import logging
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from typing import Any

import loky
import psutil
from loky.process_executor import TerminatedWorkerError

from modeco.jit.tested_versions import is_tested
from modeco.parallel import maps, payloads
from modeco.parallel.maps import ONE_THREAD, WATCH_SECONDS, Assignment, Workers

_LOOK_SECONDS = 1.0  # between the looks for frozen processes


class _Process:
    """One worker. It has an executor of its own, so that its death loses only its own task."""

    def __init__(self) -> None:
        self.executor = _start_executor()
        self.started: Future[int] = self.executor.submit(os.getpid)
        self.function: object = None
        """The function whose payload it has been sent."""
        self._frozen_looks = 0

    def kill_if_frozen(self) -> None:
        """Looks are counted and not seconds, or a whole job that was suspended would seem frozen."""
        if self.started.done() and not self.started.exception():
            with suppress(psutil.Error):
                process = psutil.Process(self.started.result())
                is_stopped = process.status() == psutil.STATUS_STOPPED
                self._frozen_looks = self._frozen_looks + 1 if is_stopped else 0
                if self._frozen_looks * _LOOK_SECONDS >= maps.FROZEN_SECONDS:
                    process.kill()


class Processes(Workers):
    """A process that dies or freezes is replaced."""

    name = "processes"
    shortest_task = 0.01

    def __init__(self, count: int) -> None:
        super().__init__()
        self.count = count
        self._payload = payloads.LatestPayload()
        self._processes: dict[int, _Process | None] = {slot: _Process() for slot in range(count)}
        self._starting: list[Future[Any]] = [each.started for each in self._living()]
        self._running: dict[int, tuple[Future[Any], Assignment]] = {}
        self._last_look = 0.0

    def wait_until_ready(self, is_interrupted: Callable[[], bool]) -> float:
        started = time.monotonic()
        while self._starting and not is_interrupted():
            self._starting = list(wait(self._starting, WATCH_SECONDS).not_done)
            self._kill_frozen()
        return time.monotonic() - started

    def abandon(self, tickets: Collection[int]) -> None:
        super().abandon(tickets)
        for slot in [slot for slot, (_, each) in self._running.items() if each.ticket in tickets]:
            del self._running[slot]
            self._end(slot)

    def close(self) -> None:
        for slot in self._processes:
            self._end(slot)

    def _living(self) -> list[_Process]:
        return [each for each in self._processes.values() if each is not None]

    def _end(self, slot: int) -> None:
        if process := self._processes[slot]:
            self._processes[slot] = None
            process.executor.shutdown(kill_workers=True)

    def prepare(self, function: Callable[[Any], Any], sample: Any) -> None:
        for process in self._living():
            if process.function is not function:
                with suppress(TerminatedWorkerError):
                    self._starting.append(self._install(process, function, sample))

    def _install(self, process: _Process, function: object, *samples: Any) -> Future[Any]:
        payload, process.function = self._payload.of(function), function
        return process.executor.submit(payloads.install, payload, *samples)

    def _exchange(self, seconds: float) -> None:
        self._dispatch()
        done = wait([future for future, _ in self._running.values()], seconds, FIRST_COMPLETED).done
        for slot in [slot for slot, (future, _) in self._running.items() if future in done]:
            future, assignment = self._running.pop(slot)
            if isinstance(future.exception(), TerminatedWorkerError):
                self._end(slot)
                self._retry(assignment, has_died=True)
                if self.count > 1:
                    logging.getLogger("modeco").warning("A worker's process has died, and is replaced.")
            elif isinstance(future.exception(), payloads.PayloadMissingError):
                self._send_with_payload(slot, assignment)
            else:
                self._answers[assignment.ticket] = future.exception() or future.result()
        self._kill_frozen()

    def _send_with_payload(self, slot: int, assignment: Assignment) -> None:
        """Give a task to the process that loky has put in the place of one whose memory grew."""
        process = self._processes[slot]
        assert process is not None
        payload = self._payload.of(assignment.function)
        try:
            process.started = process.executor.submit(os.getpid)
            future = process.executor.submit(payloads.install_and_perform, payload, assignment.task)
            self._running[slot] = future, assignment
        except TerminatedWorkerError:
            self._end(slot)
            self._retry(assignment, has_died=False)

    def _dispatch(self) -> None:
        for slot in self._processes:
            while slot not in self._running and (assignment := self._next_for(slot, self._processes)):
                process = self._processes[slot] = self._processes[slot] or _Process()
                try:
                    if process.function is not assignment.function:
                        self._starting.append(self._install(process, assignment.function))
                    future = process.executor.submit(payloads.perform, assignment.task)
                    self._running[slot] = future, assignment
                except TerminatedWorkerError:  # the process died while it was idle
                    self._end(slot)
                    self._retry(assignment, has_died=False)

    def _kill_frozen(self) -> None:
        if time.monotonic() - self._last_look >= _LOOK_SECONDS:
            self._last_look = time.monotonic()
            for process in self._living():
                process.kill_if_frozen()


def _start_executor() -> Any:
    return loky.ProcessPoolExecutor(1, initializer=_initialise_worker, initargs=[os.getpid()], env=ONE_THREAD)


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
