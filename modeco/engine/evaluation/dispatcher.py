"""Evaluations that run on the workers while the root goes on with the search."""

from collections.abc import Iterator
from itertools import pairwise

from modeco.core.arrays import Array
from modeco.engine.evaluation.stages import Evaluated, Stages
from modeco.parallel.maps import WATCH_SECONDS, WorkerDied, Workers

Part = tuple[list[bytes], Array]
"""The names of some solutions, and the solutions."""


class Dispatcher:
    """It hands back values in whatever order they come. The caller puts them in order."""

    def __init__(self, stages: Stages, workers: Workers) -> None:
        self._stages, self._workers = stages, workers
        self._parts: dict[int, Part] = {}
        self.names: set[bytes] = set()
        """Those of the solutions that are waiting or running."""

    def start(self, names: list[bytes], solutions: Array, *, singly: bool = False) -> None:
        count = len(names) if singly else self._stages.evaluation_tasks(len(names))
        bounds = [len(names) * number // count for number in range(count + 1)]
        parts = [(names[start:stop], solutions[start:stop]) for start, stop in pairwise(bounds)]
        tickets = self._stages.submit([rows for _, rows in parts])
        self._parts.update(zip(tickets, parts, strict=True))
        self.names.update(names)

    def finished(self, seconds: float = WATCH_SECONDS) -> Iterator[tuple[Part, Evaluated]]:
        """Yield the parts that are done, waiting up to `seconds` for one."""
        for ticket, outcome in self._workers.take(self._parts, seconds):
            names, solutions = part = self._parts.pop(ticket)
            if isinstance(outcome, WorkerDied) and len(names) > 1:
                self.start(names, solutions, singly=True)  # to find the one that kills its worker
            else:
                self.names.difference_update(names)
                yield part, self._stages.received(solutions, outcome)

    def withdraw(self) -> None:
        """Give up the evaluations that have not started."""
        for ticket in self._workers.withdraw(self._parts):
            self.names.difference_update(self._parts.pop(ticket)[0])

    def abandon(self) -> None:
        self._workers.abandon(self._parts)
        self._parts, self.names = {}, set()
