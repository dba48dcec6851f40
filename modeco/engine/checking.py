"""Trying a user-defined problem for the usual mistakes."""

import pickle
from typing import cast

import numpy as np

from modeco.algorithms.options import Options
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.streams import streams_at
from modeco.engine.planning import planned_run
from modeco.engine.session import run_session
from modeco.errors import InputError
from modeco.parallel.maps import Workers
from modeco.parallel.payloads import pickled
from modeco.problems.user_code import shown, whence

_SAMPLE = 40


def check(problem: Problem) -> None:
    run, _ = planned_run(problem, Options(seed=0, population=_SAMPLE, generations=5))
    found = run_session(run, problem, Workers(), [])
    assert run.state is not None
    solutions = np.vstack(
        [problem.random_solutions(streams_at(1, 0, 0, _SAMPLE)), run.state.archive.solutions]
    )
    values = problem.evaluate(solutions)
    solutions, values = solutions[is_feasible := problem.are_feasible(values)], values[is_feasible]
    advice = "it must depend on nothing else, or the problem must have noisy=True"
    _check_repeatable(problem, problem, solutions, values, f"a second time; {advice}")
    try:
        copy = pickle.loads(pickled(problem))
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"a worker could not unpack it: {whence(error)}"
        raise InputError(f"{problem.name}: {cause}") from None
    _check_repeatable(problem, copy, solutions, values, "in a copy such as a worker gets")
    if len(np.unique(solutions, axis=0)) == 1:
        raise InputError(
            f"{problem.name}: only one solution was found, {shown(found.solutions[0])}; if there are "
            "more, give an `example` or `fits`, or loosen the constraints"
        )
    for name, column in zip(problem.objective_names, values.T, strict=True):
        if np.ptp(column) == 0:
            raise InputError(f"{problem.name}: {name} has one value for all {len(column)} solutions tried")


def _check_repeatable(
    problem: Problem, twin: Problem, solutions: np.ndarray, values: np.ndarray, when: str
) -> None:
    if Feature.BLACK_BOX in problem.features and cast(BlackBox, problem).noisy:
        return
    again = twin.evaluate(twin.canonical(solutions[::-1]))[::-1]
    for row, column in np.argwhere(np.abs(again - values) > 1e-13 * np.abs(values).max(axis=0))[:1]:
        name, solution = problem.objective_names[column], problem.labelled(solutions[row : row + 1])[0]
        raise InputError(f"{problem.name}: {name} has another value for {shown(solution)} {when}")
