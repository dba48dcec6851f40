"""Cutting a generation's batches into tasks for `toolbox.map`."""

from collections.abc import Callable, Iterable, Sequence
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
from modeco.engine.long_tasks import waiting_for_tasks
from modeco.engine.map_check import answering, checked_results, ticketed
from modeco.parallel.maps import Workers

# The share of the remaining work that a wave takes. Few large tasks send fewer parents than many small ones,
# but local search's trials differ more in cost than their budgets say.
_WAVE_SHARE, _LOCAL_SEARCH_WAVE_SHARE = 0.9, 0.68
CELLS_PER_TASK = 2_000_000  # trials x solution size, which bounds a task's scratch memory


class Scheduler:
    """Breeds in as many tasks as pay off, judging by the last generation's cost.

    Each trial has its own random stream, so where the cuts fall never shows in the result.
    """

    def __init__(self, toolbox: Toolbox, problem: Problem, workers: Workers) -> None:
        self._breed = partial(breed, worker_toolbox(toolbox), problem)
        self._map = partial(mapped, toolbox.map)
        self._workers = workers
        self._most_trials = max(1, CELLS_PER_TASK // problem.size)
        self._seconds_per_budget = 0.0

    def __call__(self, batches: Sequence[MatingBatch]) -> list[Offspring]:
        if self._workers.count == 1 and max(map(len, batches)) <= self._most_trials:
            with self._workers.parallel_if(False):
                return list(self._map(self._breed, [batch.part(0, len(batch)) for batch in batches]))
        if self._workers.count > 1 and not self._seconds_per_budget:
            self._try_out(batches[0].part(0, min(len(batches[0]) // 32 + 1, 64, self._most_trials)))
        starts = np.cumsum([0, *(batch.budgets.sum() for batch in batches)])
        marks = self._marks(starts[-1], _LOCAL_SEARCH_WAVE_SHARE if batches[0].search_plan else _WAVE_SHARE)
        parts = [self._cut(batch, marks - start) for batch, start in zip(batches, starts[:-1], strict=True)]
        with self._workers.parallel_if(len(marks) > 0):
            done = list(self._map(self._breed, [task for part in parts for task in part]))
        self._seconds_per_budget = sum(trials.seconds for trials in done) / starts[-1]
        pending = iter(done)
        return [_gathered(list(islice(pending, len(part)))) for part in parts]

    def _try_out(self, sample: MatingBatch) -> None:
        """Time a few trials. A first go, through the map, has every process load the kernels."""
        list(self._map(self._breed, [sample]))
        self._seconds_per_budget = self._breed(sample).seconds / sample.budgets.sum()

    def _marks(self, total: float, share: float) -> Floats:
        """Return where to cut the budget. Waves of a task per worker shrink, so all finish together."""
        workers, sizes = self._workers.count, []
        if workers > 1:
            least = self._shortest_task(total * self._seconds_per_budget) / self._seconds_per_budget
            while total >= 2 * least:
                size = max(least, share * total / workers)
                count = max(1, min(workers, int((total - least) / size)))
                sizes += [size] * count
                total -= size * count
        return np.cumsum(sizes)

    def _shortest_task(self, work: float) -> float:
        """With many workers tasks must be longer, or the root could not hand them out fast enough."""
        handling = self._workers.shortest_task / 5
        return max(
            self._workers.shortest_task, min(2 * handling * self._workers.count, (work * handling) ** 0.5)
        )

    def _cut(self, batch: MatingBatch, marks: Floats) -> list[MatingBatch]:
        cuts = np.searchsorted(np.cumsum(batch.budgets), marks)
        bounds = {*cuts.tolist(), *range(0, len(batch), self._most_trials), len(batch)}
        return [batch.part(start, stop) for start, stop in pairwise(sorted(bounds))]


def is_workers_map(map_tasks: Callable[..., Any]) -> bool:
    """Tell whether the toolbox's map is still that of the workers, and not a user's."""
    return isinstance(getattr(getattr(map_tasks, "func", None), "__self__", None), Workers)


def mapped(
    map_tasks: Callable[..., Iterable[Any]], function: Callable[[Any], Any], tasks: Sequence[Any]
) -> list[Any]:
    """Call the toolbox's map. If it is a user's, check that each task has its result, in order."""
    with waiting_for_tasks():
        # The workers' own map gets the function itself, which they may hold already from `Workers.submit`.
        if is_workers_map(map_tasks):
            return list(map_tasks(function, tasks))
        tickets = ticketed(tasks)
        return checked_results(tickets, map_tasks(answering(function), list(tickets)))


def _gathered(parts: Sequence[Offspring]) -> Offspring:
    members, extras, evaluations, seconds, _ = zip(*parts, strict=True)
    return Offspring(joined(members), joined(extras), sum(evaluations), sum(seconds))
