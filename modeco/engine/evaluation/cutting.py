"""Cutting rows of equal cost into tasks, by how long a row has lately taken."""

import math
from itertools import pairwise

from modeco.parallel.pools import Workers

_TASKS_PER_WORKER = 4
_PAYING_ROWS = 30  # Rows are worth submitting if this many would fill the shortest task that pays.
_SECONDS_PER_SUBMITTED_TASK = 0.05  # at most, unless it is a single row
_SECONDS_AT_A_TIME = 2.0  # between the chances to save a checkpoint or to stop
_SMOOTHING = 0.2  # the weight of a single task in the time of a row
_LEAST_SECONDS = 1e-9


class RowCutter:
    """For one stage. Until it has been timed, every row is taken to be worth a task."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._seconds_per_row = math.inf

    def note_round(self, seconds: float, rows: int) -> None:
        """Take the time of all tasks of a `map`."""
        self._seconds_per_row = max(seconds, _LEAST_SECONDS) / rows

    def note_task(self, seconds: float, rows: int) -> None:
        """Take the time of one submitted task."""
        earlier = self._seconds_per_row
        self.note_round(seconds, rows)
        if earlier < math.inf:
            self._seconds_per_row = (1 - _SMOOTHING) * earlier + _SMOOTHING * self._seconds_per_row

    @property
    def pays_to_submit(self) -> bool:
        return self._seconds_per_row * _PAYING_ROWS >= self._workers.shortest_task

    def rows_at_a_time(self) -> int:
        """Return how many take a few seconds, yet keep all workers busy."""
        workers = self._workers.count
        least = 1 if workers == 1 else _TASKS_PER_WORKER * workers
        return max(least, int(workers * _SECONDS_AT_A_TIME / self._seconds_per_row))

    def tasks_to_map(self, rows: int) -> int:
        """Return how many tasks pay off while the root waits for them all."""
        if self._workers.count == 1:
            return 1
        return max(1, int(min(self._paying_tasks(rows), _TASKS_PER_WORKER * self._workers.count)))

    def tasks_to_submit(self, rows: int) -> int:
        """Return how many tasks pay off while the root goes on. Short ones bring values back early."""
        short_tasks = rows * self._seconds_per_row / _SECONDS_PER_SUBMITTED_TASK
        one_for_each = min(self._paying_tasks(rows), self._workers.count)
        return max(1, int(min(rows, max(short_tasks, one_for_each))))

    def _paying_tasks(self, rows: int) -> float:
        return rows * self._seconds_per_row / max(self._workers.shortest_task, _LEAST_SECONDS)


def even_slices(rows: int, count: int) -> list[slice]:
    bounds = [rows * number // count for number in range(count + 1)]
    return [slice(start, stop) for start, stop in pairwise(bounds)]
