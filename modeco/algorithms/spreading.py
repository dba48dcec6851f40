"""Cutting a generation's broods into tasks for `toolbox.map`."""

from collections.abc import Sequence
from functools import partial
from itertools import islice, pairwise

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.breeding import WORKER_SLOTS, Trials, breed
from modeco.arrays import Floats
from modeco.operators.brood import Brood
from modeco.parallel.maps import Workers
from modeco.population import joined
from modeco.problems.protocol import Problem

# The share of the remaining work that a wave takes. Few large tasks send fewer parents than many small ones,
# but local search's trials differ more in cost than their efforts say.
_WAVE_SHARE, _LOCAL_SEARCH_WAVE_SHARE = 0.9, 0.68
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
        self._seconds_per_effort = 0.0

    def __call__(self, broods: Sequence[Brood]) -> list[Trials]:
        if self._workers.count == 1 and max(map(len, broods)) <= self._most_trials:
            with self._workers.spreading(False):
                return list(self._map(self._breed, [brood.part(0, len(brood)) for brood in broods]))
        if self._workers.count > 1 and not self._seconds_per_effort:
            self._try_out(broods[0].part(0, min(len(broods[0]) // 32 + 1, 64, self._most_trials)))
        starts = np.cumsum([0, *(brood.efforts.sum() for brood in broods)])
        marks = self._marks(starts[-1], _LOCAL_SEARCH_WAVE_SHARE if broods[0].aims else _WAVE_SHARE)
        parts = [self._cut(brood, marks - start) for brood, start in zip(broods, starts[:-1], strict=True)]
        with self._workers.spreading(len(marks) > 0):
            done = list(self._map(self._breed, [task for part in parts for task in part]))
        self._seconds_per_effort = sum(trials.seconds for trials in done) / starts[-1]
        pending = iter(done)
        return [_gathered(list(islice(pending, len(part)))) for part in parts]

    def _try_out(self, sample: Brood) -> None:
        """Time a few trials. A first go, through the map, has every process load the kernels."""
        list(self._map(self._breed, [sample]))
        self._seconds_per_effort = self._breed(sample).seconds / sample.efforts.sum()

    def _marks(self, total: float, share: float) -> Floats:
        """Return where to cut the effort. Waves of a task per worker shrink, so all finish together."""
        workers, sizes = self._workers.count, []
        if workers > 1:
            least = self._shortest_task(total * self._seconds_per_effort) / self._seconds_per_effort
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

    def _cut(self, brood: Brood, marks: Floats) -> list[Brood]:
        cuts = np.searchsorted(np.cumsum(brood.efforts), marks)
        bounds = {*cuts.tolist(), *range(0, len(brood), self._most_trials), len(brood)}
        return [brood.part(start, stop) for start, stop in pairwise(sorted(bounds))]


def _gathered(parts: Sequence[Trials]) -> Trials:
    members, finds, evaluations, seconds = zip(*parts, strict=True)
    return Trials(joined(members), joined(finds), sum(evaluations), sum(seconds))
