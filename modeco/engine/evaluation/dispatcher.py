"""Evaluations that run on the workers while the root goes on with the search."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from modeco.core.arrays import Array
from modeco.engine.evaluation.cutting import even_slices
from modeco.engine.evaluation.stages import Stages
from modeco.engine.evaluation.tasks import Evaluated
from modeco.parallel.pools import WorkerDied, Workers


class Part(NamedTuple):
    """Some solutions with their keys."""

    keys: list[bytes]
    solutions: Array

    def rows(self, rows: slice) -> "Part":
        return Part(self.keys[rows], self.solutions[rows])

    def split(self, count: int) -> tuple["Part", "Part"]:
        return self.rows(slice(count)), self.rows(slice(count, None))

    def without(self, keys: Container[bytes]) -> "Part":
        if not keys:
            return self
        rows = [row for row, key in enumerate(self.keys) if key not in keys]
        return Part([self.keys[row] for row in rows], self.solutions[rows])


class Dispatcher:
    """It hands back values in whatever order they come. The run's log keeps them until they are used."""

    def __init__(self, stages: Stages, workers: Workers) -> None:
        self._stages = stages
        self._workers = workers
        self._parts: dict[int, Part] = {}
        """By the workers' ticket."""
        self.running: set[bytes] = set()
        """The keys of the solutions that have been submitted, and have not come back."""

    def submit(self, whole: Part) -> None:
        self._submit_in_tasks(whole, self._stages.tasks_to_submit(len(whole.keys)))

    def finished(self, seconds: float) -> Iterator[tuple[Part, Evaluated]]:
        """Yield the parts that are done, waiting up to `seconds` for one."""
        for ticket, outcome in self._workers.take(self._parts, seconds):
            part = self._parts.pop(ticket)
            if isinstance(outcome, WorkerDied) and len(part.keys) > 1:
                self._submit_in_tasks(part, len(part.keys))  # to find the one that kills its worker
            else:
                self.running.difference_update(part.keys)
                yield part, self._stages.receive(part.solutions, outcome)

    def withdraw(self) -> None:
        """Give up the evaluations that have not started."""
        for ticket in self._workers.withdraw(self._parts):
            self.running.difference_update(self._parts.pop(ticket).keys)

    def abandon(self) -> None:
        self._workers.abandon(self._parts)
        self._parts.clear()
        self.running.clear()

    def _submit_in_tasks(self, whole: Part, count: int) -> None:
        parts = [whole.rows(rows) for rows in even_slices(len(whole.keys), count)]
        tickets = self._stages.submit([part.solutions for part in parts])
        self._parts.update(zip(tickets, parts, strict=True))
        self.running.update(whole.keys)
