"""The exact front of a small assignment problem, by depth-first enumeration.

Facilities are placed in turn. A branch is cut as soon as the archive covers its cost so far, provided
that no flow or distance is negative. Otherwise only whole assignments are compared.
"""

from functools import partial
from itertools import islice, permutations
from math import factorial

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.compiled import helper, kernel
from modeco.core.dominance import along_front, covers, ideal_tree, is_covered
from modeco.core.exact import ExactMethod, ExactStep, Map, Memory, Status
from modeco.core.population import Population
from modeco.problems.common import copy

MOST_FACILITIES = 14
_FREE = 8  # the facilities that a task places, in up to _MOST_COMPLETIONS ways
_MOST_COMPLETIONS = factorial(_FREE)
_TASKS_PER_STEP = 90
_MOST_STEPS_BY_DEFAULT = 12


class ExactAssignments(ExactMethod):
    def __init__(self, distances: Floats, flows: Floats, decimals: int | None) -> None:
        self._distances, self._flows, self._decimals = distances, flows, decimals
        self._fixed = max(0, len(distances) - _FREE)
        self._tasks = factorial(len(distances)) // factorial(len(distances) - self._fixed)
        steps = -(-self._tasks // _TASKS_PER_STEP)
        self.steps = steps if steps <= _MOST_STEPS_BY_DEFAULT else 0
        self.first_step = 3 if self._fixed else 1

    def step(self, memory: Memory, archive: Population, map_tasks: Map) -> ExactStep:
        done, size = int(memory.get("done", 0)), len(self._distances)
        starts = islice(permutations(range(size), self._fixed), done, done + _TASKS_PER_STEP)
        front = ideal_tree(archive.values[along_front(archive.values)])
        enumerate_from = partial(_completions, self._distances, self._flows, front, self._decimals or 0)
        found = list(map_tasks(enumerate_from, [np.array(start, np.int64) for start in starts]))
        done += len(found)
        status = Status.DONE if done == self._tasks else Status.RUNNING
        return ExactStep(np.concatenate(found), {"done": np.array(done)}, status)


@kernel
def _completions(distances: Floats, flows: Floats, front: Floats, decimals: int, start: Integers) -> Integers:
    """Return the assignments that begin with `start`, but none that the front or the last found covers."""
    size, objectives = len(distances), len(flows)
    may_cut = distances.min() >= 0 and flows.min() >= 0
    found, count = np.empty((_MOST_COMPLETIONS, size), np.uint16), 0
    costs, point, latest = np.zeros((size + 1, objectives)), np.empty(objectives), np.full(objectives, np.inf)
    order, used, depth = np.full(size, -1), 0, 0
    while depth >= 0:
        used &= ~(1 << order[depth]) if order[depth] >= 0 else -1
        order[depth] = _next_location(order[depth], used, size, start[depth] if depth < len(start) else -1)
        if order[depth] < 0:
            depth -= 1
            continue
        used |= 1 << order[depth]
        _add_facility(distances, flows, order, depth, costs)
        if depth < size - 1 and not may_cut:
            depth += 1
            continue
        for objective in range(objectives):  # as the problem rounds its sums
            cost = costs[depth + 1, objective]
            point[objective] = np.rint(cost * 10.0**decimals) / 10.0**decimals if decimals else cost
        if is_covered(front, point) or covers(latest, point):
            continue
        if depth < size - 1:
            depth += 1
        else:
            copy(order, found[count])
            copy(point, latest)
            count += 1
    return found[:count].copy()


@helper
def _next_location(last: int, used: int, size: int, fixed: int) -> int:
    """Return the first free location after `last`, or -1. If one is `fixed`, there is no other."""
    if fixed >= 0:
        return fixed if last < 0 else -1
    location = last + 1
    while location < size and used >> location & 1:
        location += 1
    return location if location < size else -1


@helper
def _add_facility(distances: Floats, flows: Floats, order: Integers, depth: int, costs: Floats) -> None:
    """Write the costs of the facilities up to `depth` into the next row of `costs`."""
    here = order[depth]
    for objective in range(len(flows)):
        cost = costs[depth, objective] + flows[objective, depth, depth] * distances[here, here]
        for other in range(depth):
            cost += flows[objective, depth, other] * distances[here, order[other]]
            cost += flows[objective, other, depth] * distances[order[other], here]
        costs[depth + 1, objective] = cost
