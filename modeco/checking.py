"""`modeco.check_problem`."""

import pickle

import numpy as np

from modeco.algorithms.settings import Options
from modeco.errors import InputError
from modeco.parallel.maps import Workers
from modeco.parallel.parcels import packed
from modeco.planning import planned_run
from modeco.problems.own import shown, whence
from modeco.problems.protocol import Problem
from modeco.sitting import sit
from modeco.streams import streams_at

_SAMPLE = 40


def check_problem(problem: Problem) -> None:
    """Try a problem of your own on a few hundred solutions, and raise InputError at the first mistake.

    It looks for functions that raise or return the wrong thing, no feasible solution, answers that change,
    an objective that never does, and parts that cannot be sent to workers.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"check_problem needs a problem, not a {type(problem).__name__}")
    run, _ = planned_run(problem, Options(seed=0, population=_SAMPLE, generations=5))
    found = sit(run, problem, Workers(), [])
    assert run.state is not None
    solutions = np.vstack(
        [problem.random_solutions(streams_at(1, 0, 0, _SAMPLE)), run.state.archive.solutions]
    )
    values = problem.evaluate(solutions)
    _check_repeatable(problem, problem, solutions, values, "a second time; it must depend on nothing else")
    try:
        copy = pickle.loads(packed(problem))
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"a worker could not unpack it: {whence(error)}"
        raise InputError(f"{problem.name}: {cause}") from None
    _check_repeatable(problem, copy, solutions, values, "in a copy such as a worker gets")
    if len(np.unique(solutions, axis=0)) == 1:
        raise InputError(
            f"{problem.name}: only one solution was found, {shown(found.solutions[0])}; if there are "
            "more, give `fits`"
        )
    for name, column in zip(problem.objective_names, values.T, strict=True):
        if np.ptp(column) == 0:
            raise InputError(f"{problem.name}: {name} has one value for all {len(column)} solutions tried")


def _check_repeatable(
    problem: Problem, twin: Problem, solutions: np.ndarray, values: np.ndarray, when: str
) -> None:
    again = twin.evaluate(twin.canonical(solutions[::-1]))[::-1]
    for row, column in np.argwhere(again != values)[:1]:
        name, solution = problem.objective_names[column], problem.labelled(solutions[row : row + 1])[0]
        raise InputError(f"{problem.name}: {name} has another value for {shown(solution)} {when}")
