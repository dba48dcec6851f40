"""Cutting a generation's broods into tasks for `toolbox.map`."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import islice, pairwise

from deap.base import Toolbox

from modeco.algorithms.breeding import WORKER_SLOTS, Trials, breed
from modeco.operators.brood import Brood
from modeco.parallel.maps import Workers
from modeco.population import joined
from modeco.problems.protocol import Problem

_TASKS_PER_WORKER = 4  # so that a slow task does not leave the others idle for long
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
        self._seconds_per_trial = 0.0

    def __call__(self, broods: Sequence[Brood]) -> list[Trials]:
        total = sum(map(len, broods))
        wanted = self._tasks_that_pay(total * self._seconds_per_trial)
        size = min(self._most_trials, math.ceil(total / wanted))
        parts = [_cut(brood, size) for brood in broods]
        tasks = [task for part in parts for task in part]
        with self._workers.spreading(wanted > 1):
            done = list(self._map(self._breed, tasks))
        self._seconds_per_trial = sum(trials.seconds for trials in done) / total
        pending = iter(done)
        return [_gathered(list(islice(pending, len(part)))) for part in parts]

    def _tasks_that_pay(self, seconds: float) -> int:
        count = self._workers.count
        if count == 1:
            return 1
        tasks = min(int(seconds / self._workers.shortest_task), _TASKS_PER_WORKER * count)
        return max(1, tasks if tasks < count else tasks - tasks % count)


def _cut(brood: Brood, size: int) -> list[Brood]:
    count = math.ceil(len(brood) / size)
    bounds = [len(brood) * number // count for number in range(count + 1)]
    return [brood.part(start, stop) for start, stop in pairwise(bounds)]


def _gathered(parts: Sequence[Trials]) -> Trials:
    members, evaluations, seconds = zip(*parts, strict=True)
    return Trials(joined(members), sum(evaluations), sum(seconds))
