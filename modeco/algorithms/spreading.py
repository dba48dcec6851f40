"""Cutting a generation's broods into tasks for `toolbox.map`."""

from collections.abc import Sequence
from functools import partial
from itertools import islice

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.breeding import WORKER_SLOTS, Trials, breed
from modeco.operators.brood import Brood
from modeco.parallel.maps import Workers
from modeco.population import joined
from modeco.problems.protocol import Problem

_TASKS_PER_WORKER = 3  # of the work that is left, so tasks shrink and the workers finish together
_CELLS_PER_TASK = 2_000_000  # trials x solution size, which bounds a task's scratch memory


class Spreader:
    """Breeds in as many tasks as pay off, judging by the last generation's cost.

    Each trial has its own random stream, so where the cuts fall never shows in the result.
    """

    def __init__(self, toolbox: Toolbox, problem: Problem, workers: Workers) -> None:
        operators = Toolbox()
        vars(operators).update({slot: getattr(toolbox, slot) for slot in WORKER_SLOTS})
        self._breed = partial(breed, operators, problem)
        self._map = toolbox.map
        self._workers = workers
        self._most_trials = max(1, _CELLS_PER_TASK // problem.size)
        # Unknown at first, so the first generation runs here and compiles the kernels once for all.
        self._seconds_per_effort = 0.0

    def __call__(self, broods: Sequence[Brood]) -> list[Trials]:
        efforts = [int(brood.efforts.sum()) for brood in broods]
        pays = (
            self._workers.count > 1
            and sum(efforts) * self._seconds_per_effort >= 2 * self._workers.shortest_task
        )
        parts = [self._cut(brood, sum(efforts[number:]), pays) for number, brood in enumerate(broods)]
        with self._workers.spreading(pays):
            done = list(self._map(self._breed, [task for part in parts for task in part]))
        self._seconds_per_effort = sum(trials.seconds for trials in done) / sum(efforts)
        pending = iter(done)
        return [_gathered(list(islice(pending, len(part)))) for part in parts]

    def _cut(self, brood: Brood, effort_to_come: int, pays: bool) -> list[Brood]:
        before = np.concatenate([[0], np.cumsum(brood.efforts)])
        tasks, start = [], 0
        while start < len(brood):
            stop = len(brood)
            if pays:
                least = self._workers.shortest_task / self._seconds_per_effort
                share = (effort_to_come - before[start]) / (_TASKS_PER_WORKER * self._workers.count)
                if (until := before[start] + max(least, share)) < before[-1] - least / 2:
                    stop = int(np.searchsorted(before, until))
            stop = min(max(stop, start + 1), start + self._most_trials)
            tasks.append(brood.part(start, stop))
            start = stop
        return tasks


def _gathered(parts: Sequence[Trials]) -> Trials:
    members, finds, evaluations, seconds = zip(*parts, strict=True)
    return Trials(joined(members), joined(finds), sum(evaluations), sum(seconds))
