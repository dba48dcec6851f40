"""Estimates of the memory that runs need on a node. docs/results/speed.md compares them with real peaks."""

import math
import pickle
from collections.abc import Iterable

import cloudpickle

from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.engine.evaluation_log import remembered_at_most

_MEGABYTE = 2**20
PROCESS_MEGABYTES = 450
"""What any worker may need: Python and the libraries, with room to compile or for a task's scratch arrays."""
_REPORT_MEGABYTES = 200

# How many copies of each may exist at once. A worker has a problem as a message, as a pickle and unpickled.
_PROBLEM_COPIES = 3
_POPULATION_COPIES = 10
_ARCHIVE_COPIES = 4
_EVALUATION_COPIES = 3


def megabytes_for_run(problem: Problem, settings: Settings, workers: int, nodes: int) -> int:
    """Return what the root's node needs, with `workers` on each node."""
    size = _pickled_bytes(problem)
    on_root = _state_bytes(problem, settings) + workers * nodes * size  # it queues a copy for each worker
    return math.ceil((workers * _worker_bytes(problem, size, settings) + on_root) / _MEGABYTE)


def megabytes_for_study(runs: Iterable[tuple[Problem, Settings]], workers: int, nodes: int) -> int:
    """The same for a study, in which the root holds every problem and each worker a whole run."""
    sizes: dict[int, int] = {}
    each = 0
    for problem, settings in runs:
        if id(problem) not in sizes:
            sizes[id(problem)] = _pickled_bytes(problem)
        one_run = _worker_bytes(problem, sizes[id(problem)], settings) + _state_bytes(problem, settings)
        each = max(each, one_run)
    on_root = sum(sizes.values()) + workers * nodes * max(sizes.values(), default=0)
    return math.ceil((workers * each + on_root) / _MEGABYTE) + _REPORT_MEGABYTES


def _worker_bytes(problem: Problem, problem_bytes: int, settings: Settings) -> int:
    """With a timeout, each worker has a process for the objectives, and another for any constraints."""
    processes = 1
    if settings.evaluation_timeout is not None and isinstance(problem, BlackBox):
        processes += 2 if problem.is_constrained else 1
    return processes * (PROCESS_MEGABYTES * _MEGABYTE + _PROBLEM_COPIES * problem_bytes)


def _state_bytes(problem: Problem, settings: Settings) -> int:
    """Return the most that a run's population, archive and remembered evaluations take."""
    objectives = len(problem.objective_names)
    member = problem.size * (2 if Feature.TOUR in problem.features else 8) + 8 * (objectives + 8)
    points = settings.max_points or settings.population
    remembered = 0
    if settings.islands:  # which may each hold twice their share
        points *= 2
    if isinstance(problem, BlackBox):
        most = remembered_at_most(objectives)
        remembered = min(most, settings.max_evaluations or most)
        points = min(points, remembered)
    members = _POPULATION_COPIES * settings.population + _ARCHIVE_COPIES * points
    return members * member + _EVALUATION_COPIES * remembered * 8 * (objectives + 4)


def _pickled_bytes(problem: Problem) -> int:
    """Return the size of a problem with the data that its functions hold. Its arrays are not copied."""
    arrays: list[pickle.PickleBuffer] = []
    try:
        rest = cloudpickle.dumps(problem, 5, arrays.append)
    except (pickle.PicklingError, AttributeError, TypeError):  # which a single worker does not mind
        return 0
    return len(rest) + sum(memoryview(array).nbytes for array in arrays)
