"""Cutting a generation's batches into tasks of about equal budgets, each of which breeds its own trials."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice, pairwise
from typing import Any

import numpy as np
from deap.base import Toolbox

from modeco.core.arrays import Floats
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import joined
from modeco.core.problem import Problem
from modeco.engine.breeding import Offspring, breed, worker_toolbox
from modeco.parallel.pools import Workers

Map = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]

CELLS_PER_TASK = 2_000_000  # trials x solution size, which bounds a task's scratch memory
# The share of the remaining work that a wave takes. Few large tasks send fewer parents than many small ones,
# but local search's trials differ more in cost than their budgets say.
_WAVE_SHARE = 0.9
_LOCAL_SEARCH_WAVE_SHARE = 0.68
_HANDLING_SHARE = 0.2  # of the shortest task that pays, which the root spends on handing out any task
_TIMED_SHARE = 1 / 32  # of the first batch
_MOST_TIMED_TRIALS = 64


class Scheduler:
    """Breeds in as many tasks as pay off, judging by the last generation's cost.

    Each trial has its own random stream, so where the cuts fall never shows in the result.
    """

    def __init__(self, toolbox: Toolbox, problem: Problem, workers: Workers, map_tasks: Map) -> None:
        self._breed = partial(breed, worker_toolbox(toolbox), problem)
        self._map = map_tasks
        self._workers = workers
        self._most_trials = max(1, CELLS_PER_TASK // problem.size)
        self._seconds_per_budget = 0.0

    def breed(self, batches: Sequence[MatingBatch]) -> list[Offspring]:
        is_serial = self._workers.count == 1
        if is_serial and max(map(len, batches)) <= self._most_trials:
            with self._workers.parallel_if(False):
                return self._map(self._breed, [batch.part(0, len(batch)) for batch in batches])
        if not is_serial and not self._seconds_per_budget:
            self._time_some_trials(batches[0])

        starts = np.cumsum([0, *(batch.budgets.sum() for batch in batches)])
        total_budget = starts[-1]
        share = _WAVE_SHARE if batches[0].search_plan is None else _LOCAL_SEARCH_WAVE_SHARE
        cuts = self._cuts(total_budget, share)
        parts = [self._parts(batch, cuts - start) for batch, start in zip(batches, starts[:-1], strict=True)]
        with self._workers.parallel_if(len(cuts) > 0):
            done = self._map(self._breed, [task for tasks in parts for task in tasks])
        self._seconds_per_budget = sum(offspring.seconds for offspring in done) / total_budget
        remaining = iter(done)
        return [_joined_offspring(list(islice(remaining, len(tasks)))) for tasks in parts]

    def _time_some_trials(self, batch: MatingBatch) -> None:
        """A first go, through the map, has every process load the kernels."""
        count = min(int(len(batch) * _TIMED_SHARE) + 1, _MOST_TIMED_TRIALS, self._most_trials)
        sample = batch.part(0, count)
        self._map(self._breed, [sample])
        self._seconds_per_budget = self._breed(sample).seconds / sample.budgets.sum()

    def _cuts(self, budget: float, share: float) -> Floats:
        """Return where to cut the budget. Waves of a task per worker shrink, so all finish together."""
        workers = self._workers.count
        sizes: list[float] = []
        if workers > 1:
            least = self._shortest_task(budget * self._seconds_per_budget) / self._seconds_per_budget
            while budget >= 2 * least:
                size = max(least, share * budget / workers)
                count = max(1, min(workers, int((budget - least) / size)))
                sizes += [size] * count
                budget -= size * count
        return np.cumsum(sizes)

    def _shortest_task(self, work_seconds: float) -> float:
        """With many workers tasks must be longer, or the root could not hand them out fast enough."""
        handling = _HANDLING_SHARE * self._workers.shortest_task
        keeping_all_busy = 2 * handling * self._workers.count
        least_overhead = math.sqrt(work_seconds * handling)
        return max(self._workers.shortest_task, min(keeping_all_busy, least_overhead))

    def _parts(self, batch: MatingBatch, cuts: Floats) -> list[MatingBatch]:
        by_budget = np.searchsorted(np.cumsum(batch.budgets), cuts).tolist()
        by_memory = range(0, len(batch), self._most_trials)
        bounds = sorted({*by_budget, *by_memory, len(batch)})
        return [batch.part(start, stop) for start, stop in pairwise(bounds)]


def _joined_offspring(parts: Sequence[Offspring]) -> Offspring:
    return Offspring(
        members=joined([part.members for part in parts]),
        extras=joined([part.extras for part in parts]),
        evaluations=sum(part.evaluations for part in parts),
        seconds=sum(part.seconds for part in parts),
    )
