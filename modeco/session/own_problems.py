"""Trying a subclass of `Problem` on a few solutions, so that a mistake is named before the search begins."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from modeco.core.arrays import Array
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Problem
from modeco.core.streams import streams_at
from modeco.errors import InputError
from modeco.problems.labels import labelled_solutions
from modeco.storage.run_folder import details_text

_SAMPLE = 5


def check_own_problem(problem: Problem) -> None:
    """Raise InputError for a method of a user's class that breaks its contract. Others are not tried."""
    is_built_in = type(problem).__module__.startswith("modeco.")
    if is_built_in or Feature.BLACK_BOX in problem.features:  # whose every call counts
        return
    name = type(problem).__name__
    if not hasattr(problem, "signs"):
        raise InputError(f"{name}: its constructor must call super().__init__")
    if Feature.SETS not in problem.features and type(problem).random_solutions is Problem.random_solutions:
        raise InputError(f"{name}: it needs random_solutions, as its solutions are not sets")

    solutions = problem.random_solutions(streams_at(0, 0, 0, _SAMPLE))
    _check_shape(f"{name}: random_solutions", solutions, (_SAMPLE, problem.size))
    _check_shape(f"{name}: canonical", problem.canonical(solutions.copy()), solutions.shape)
    given = solutions.copy()
    values = np.asarray(problem.evaluate(given))
    _check_shape(f"{name}: evaluate", values, (_SAMPLE, len(problem.objective_names)))
    if not np.array_equal(given, solutions):
        raise InputError(f"{name}: evaluate must not change the rows that it is given")

    feasible = solutions[are_feasible(values.astype(np.float64))]
    if len(feasible):
        _check_labels(name, problem, feasible)
        _check_details(name, problem.details(feasible))


def _check_shape(subject: str, array: Any, shape: tuple[int, ...]) -> None:
    if not isinstance(array, np.ndarray) or array.shape != shape:
        found = f"one of shape {array.shape}" if isinstance(array, np.ndarray) else type(array).__name__
        raise InputError(
            f"{subject} must return an array of shape {shape} for {shape[0]} solutions, not {found}"
        )


def _check_labels(name: str, problem: Problem, solutions: Array) -> None:
    labelled = labelled_solutions(problem, solutions)
    has_one_each = isinstance(labelled, np.ndarray) and labelled.shape[:1] == (len(solutions),)
    containers = (tuple, list, np.ndarray, Mapping)
    if not has_one_each or not all(isinstance(each, containers) for each in labelled):
        raise InputError(f"{name}: labelled must return a tuple of labels for each solution")


def _check_details(name: str, details: Mapping[str, Any]) -> None:
    try:
        details_text(details)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: details must return what JSON can hold: {error}") from error
