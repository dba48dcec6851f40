"""The search time of a run, which leaves out compiling and the start of workers."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from modeco.jit.compiled import CompileWatch


class Clock:
    def __init__(self, earlier_seconds: float) -> None:
        self._banked = earlier_seconds
        self._started: float | None = None
        self._compiling = CompileWatch(_announce_compiling)

    def seconds(self) -> float:
        current = 0.0 if self._started is None else time.perf_counter() - self._started
        return self._banked + current - self._compiling.seconds

    @contextmanager
    def running(self) -> Iterator[None]:
        started = time.perf_counter()
        self._started = started
        try:
            with self._compiling:
                yield
        finally:
            self._banked += time.perf_counter() - started
            self._started = None

    def leave_out(self, seconds: float) -> None:
        self._banked -= seconds


def _announce_compiling() -> None:
    logging.getLogger("modeco").warning(
        "Compiling kernels for this problem and algorithm. They are then cached."
    )
