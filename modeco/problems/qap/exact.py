"""The exact front of a small assignment problem, by depth-first enumeration.

Facilities are placed in turn. A branch is cut as soon as the archive covers its cost so far, provided
that no flow or distance is negative. Otherwise only whole assignments are compared.
"""

from functools import cached_property, partial
from itertools import islice, permutations
from math import factorial

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.dominance import along_front, covers, front_rows, ideal_tree, is_covered
from modeco.core.exact import ExactMethod, ExactStep, Map, Memory, Status, TrueValues
from modeco.core.kernel_helpers import copy
from modeco.core.population import Population
from modeco.jit.compiled import helper, kernel
from modeco.problems.qap.rounding import (
    Rounding,
    TrueCosts,
    adds_up_exactly,
    product_decimals,
    rounding_of,
    write_bounds,
)

MOST_FACILITIES = 14
_FREE = 8  # the facilities that a task places, in up to _MOST_COMPLETIONS ways
_MOST_COMPLETIONS = factorial(_FREE)
_TASKS_PER_STEP = 90
_MOST_STEPS_BY_DEFAULT = 12
_MOST_NEAR_TIES = 50_000  # in a step. Each takes some tens of microseconds to cost exactly.


class ExactAssignments(ExactMethod):
    def __init__(self, distances: Floats, flows: Floats) -> None:
        self._distances = distances
        self._flows = flows
        self._rounding = rounding_of(distances, flows)
        count = product_decimals(distances, flows)  # to which the problem rounds its costs
        self._has_exact_sums = all(adds_up_exactly(distances, flow, count) for flow in flows)
        self._fixed = max(0, len(distances) - _FREE)
        self._tasks = factorial(len(distances)) // factorial(len(distances) - self._fixed)
        steps = -(-self._tasks // _TASKS_PER_STEP)
        self.steps = steps if steps <= _MOST_STEPS_BY_DEFAULT else 0
        self.first_step = 3 if self._fixed else 1

    @cached_property
    def true_values(self) -> TrueValues | None:
        return None if self._has_exact_sums else TrueCosts(self._distances, self._flows)

    @property
    def continues_earlier_release(self) -> bool:
        return self._has_exact_sums

    def step(self, memory: Memory, archive: Population, map_tasks: Map) -> ExactStep:
        done, size = int(memory.get("done", 0)), len(self._distances)
        starts = islice(permutations(range(size), self._fixed), done, done + _TASKS_PER_STEP)
        front = ideal_tree(archive.values[along_front(archive.values)])
        enumerate_from = partial(_completions, self._distances, self._flows, front, self._rounding)
        found = list(map_tasks(enumerate_from, [np.array(start, np.int64) for start in starts]))
        done += len(found)
        solutions, lower_bounds, upper_bounds = map(np.concatenate, zip(*found, strict=True))
        doubt = ""
        if not self._has_exact_sums and len(solutions):
            rows, doubt = _contenders(lower_bounds, upper_bounds)
            solutions = solutions[rows]
        status = Status.DONE if done == self._tasks else Status.RUNNING
        return ExactStep(solutions, {"done": np.array(done)}, status, doubt)


def _contenders(lower_bounds: Floats, upper_bounds: Floats) -> tuple[Integers, str]:
    """Return the rows that only exact arithmetic can tell apart. If they are too many, say so."""
    best = front_rows(upper_bounds)
    front = upper_bounds[best]
    is_open = _are_uncovered(ideal_tree(front[along_front(front)]), lower_bounds)
    is_open[best] = True
    if is_open.sum() > len(best) + _MOST_NEAR_TIES:
        return best, "too many assignments differ by less than their rounding errors; round the numbers"
    return np.flatnonzero(is_open), ""


@kernel
def _are_uncovered(front: Floats, points: Floats) -> Flags:
    flags = np.empty(len(points), np.bool_)
    for row in range(len(points)):
        flags[row] = not is_covered(front, points[row])
    return flags


@kernel
def _completions(
    distances: Floats, flows: Floats, front: Floats, rounding: Rounding, start: Integers
) -> tuple[Integers, Floats, Floats]:
    """Return the assignments that begin with `start`, but none that the front or the last found covers.

    With them come the lower and the upper bounds on their true costs.
    """
    size, objectives = len(distances), len(flows)
    may_cut = distances.min() >= 0 and flows.min() >= 0
    found, count = np.empty((_MOST_COMPLETIONS, size), np.uint16), 0
    lower_bounds = np.empty((_MOST_COMPLETIONS, objectives))
    upper_bounds = np.empty((_MOST_COMPLETIONS, objectives))
    costs = np.zeros((size + 1, objectives))
    lower = np.empty(objectives)
    upper = np.empty(objectives)
    latest = np.full(objectives, np.inf)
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
        write_bounds(costs[depth + 1], rounding, lower, upper)
        if is_covered(front, lower) or covers(latest, lower):
            continue
        if depth < size - 1:
            depth += 1
        else:
            copy(order, found[count])
            copy(lower, lower_bounds[count])
            copy(upper, upper_bounds[count])
            copy(upper, latest)
            count += 1
    return found[:count].copy(), lower_bounds[:count].copy(), upper_bounds[:count].copy()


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
