"""The exact front of a small assignment problem, by depth-first enumeration.

Facilities are placed in turn. A branch is cut as soon as the archive covers its cost so far, provided
that no flow or distance is negative. Otherwise only whole assignments are compared.
"""

from functools import cached_property, partial
from itertools import islice, permutations
from math import factorial, perm

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.dominance import along_front, covers, front_rows, ideal_tree, is_covered
from modeco.core.exact import ExactMethod, ExactStep, Map, Memory, Status, TrueValues
from modeco.core.kernel_helpers import copy
from modeco.core.population import Population
from modeco.jit.compiled import helper, kernel
from modeco.problems.qap.costs import (
    Rounding,
    TrueCosts,
    adds_up_exactly,
    product_decimals,
    rounding_of,
    write_bounds,
)
from modeco.problems.qap.parameters import ExactParameters

MOST_EXACT_FACILITIES = 14
_NOWHERE = -1  # in place of a location


class ExactAssignments(ExactMethod):
    """Each task fixes the first facilities in one way. The memory is the number of tasks that are done."""

    def __init__(self, distances: Floats, flows: Floats, parameters: ExactParameters) -> None:
        self._distances = distances
        self._flows = flows
        self._parameters = parameters
        self._rounding = rounding_of(distances, flows)
        places = product_decimals(distances, flows)  # to which the problem rounds its costs
        self._has_exact_sums = all(adds_up_exactly(distances, flow, places) for flow in flows)
        self._fixed_count = max(0, len(distances) - parameters.free_facilities)
        self._task_count = perm(len(distances), self._fixed_count)
        steps = (self._task_count + parameters.tasks_per_step - 1) // parameters.tasks_per_step
        self.steps = steps if steps <= parameters.most_default_steps else 0
        self.first_step = 3 if self._task_count > 1 else 1

    @cached_property
    def true_values(self) -> TrueValues | None:
        return None if self._has_exact_sums else TrueCosts(self._distances, self._flows)

    @property
    def continues_earlier_release(self) -> bool:
        return self._has_exact_sums

    def step(self, memory: Memory, archive: Population, map_tasks: Map) -> ExactStep:
        size = len(self._distances)
        done = int(memory.get("done", 0))
        all_starts = permutations(range(size), self._fixed_count)
        starts = islice(all_starts, done, done + self._parameters.tasks_per_step)
        tasks = [np.array(start, np.int64) for start in starts]
        front = ideal_tree(archive.values[along_front(archive.values)])
        most_found = factorial(size - self._fixed_count)
        run_task = partial(_completions, self._distances, self._flows, front, self._rounding, most_found)
        outcomes = list(map_tasks(run_task, tasks))
        done += len(outcomes)

        solutions, lower_bounds, upper_bounds = map(np.concatenate, zip(*outcomes, strict=True))
        flaw = ""
        if not self._has_exact_sums and len(solutions):
            rows, flaw = _possibly_non_dominated(lower_bounds, upper_bounds, self._parameters.most_near_ties)
            solutions = solutions[rows]
        status = Status.DONE if done == self._task_count else Status.RUNNING
        return ExactStep(solutions, {"done": np.array(done)}, status, flaw)


def _possibly_non_dominated(
    lower_bounds: Floats, upper_bounds: Floats, most_near_ties: int
) -> tuple[Integers, str]:
    """Return the rows that only exact arithmetic can tell apart. If they are too many, say so."""
    best = front_rows(upper_bounds)
    front = upper_bounds[best]
    is_possible = _are_uncovered(ideal_tree(front[along_front(front)]), lower_bounds)
    is_possible[best] = True
    if is_possible.sum() > len(best) + most_near_ties:
        return best, "too many assignments differ by less than their rounding errors; round the numbers"
    return np.flatnonzero(is_possible), ""


@kernel
def _are_uncovered(front: Floats, points: Floats) -> Flags:
    flags = np.empty(len(points), np.bool_)
    for row in range(len(points)):
        flags[row] = not is_covered(front, points[row])
    return flags


@kernel
def _completions(
    distances: Floats, flows: Floats, front: Floats, rounding: Rounding, most_found: int, start: Integers
) -> tuple[Integers, Floats, Floats]:
    """Return the assignments that begin with `start`, but none that the front or the last found covers.

    With them come the lower and the upper bounds on their true costs.
    """
    size = len(distances)
    objectives = len(flows)
    may_cut = distances.min() >= 0 and flows.min() >= 0
    found = np.empty((most_found, size), np.uint16)
    lower_bounds = np.empty((most_found, objectives))
    upper_bounds = np.empty((most_found, objectives))
    count = 0
    last_found = np.full(objectives, np.inf)  # its upper bounds

    locations = np.full(size, _NOWHERE)
    taken = 0  # a bit for each location
    costs = np.zeros((size + 1, objectives))
    lower = np.empty(objectives)
    upper = np.empty(objectives)
    facility = 0
    while facility >= 0:
        if locations[facility] != _NOWHERE:
            taken &= ~(1 << locations[facility])
        fixed = start[facility] if facility < len(start) else _NOWHERE
        locations[facility] = _next_location(locations[facility], taken, size, fixed)
        if locations[facility] == _NOWHERE:
            facility -= 1
            continue
        taken |= 1 << locations[facility]
        _add_facility(distances, flows, locations, facility, costs)

        is_whole = facility == size - 1
        if is_whole or may_cut:
            write_bounds(costs[facility + 1], rounding, lower, upper)
            if is_covered(front, lower) or covers(last_found, lower):
                continue
        if is_whole:
            copy(locations, found[count])
            copy(lower, lower_bounds[count])
            copy(upper, upper_bounds[count])
            copy(upper, last_found)
            count += 1
        else:
            facility += 1
    return found[:count].copy(), lower_bounds[:count].copy(), upper_bounds[:count].copy()


@helper
def _next_location(last: int, taken: int, size: int, fixed: int) -> int:
    """Return the first free location after `last`, if any. If one is `fixed`, there is no other."""
    if fixed != _NOWHERE:
        return fixed if last == _NOWHERE else _NOWHERE
    location = last + 1
    while location < size and taken >> location & 1:
        location += 1
    return location if location < size else _NOWHERE


@helper
def _add_facility(
    distances: Floats, flows: Floats, locations: Integers, facility: int, costs: Floats
) -> None:
    """Write the costs of the facilities up to this one into the row of `costs` that follows its own."""
    here = locations[facility]
    for objective in range(len(flows)):
        cost = costs[facility, objective] + flows[objective, facility, facility] * distances[here, here]
        for other in range(facility):
            cost += flows[objective, facility, other] * distances[here, locations[other]]
            cost += flows[objective, other, facility] * distances[locations[other], here]
        costs[facility + 1, objective] = cost
