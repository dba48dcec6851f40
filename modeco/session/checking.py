"""Trying a user-defined problem for the usual mistakes."""

import logging
import pickle
from itertools import compress

import numpy as np

from modeco.config.options import Options
from modeco.core.arrays import Array, Floats
from modeco.core.black_box import BlackBox
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Problem
from modeco.core.streams import streams_at
from modeco.core.user_code import describe_error, short_repr
from modeco.engine.history import Row
from modeco.engine.run import Run
from modeco.engine.stop_reasons import StopReason
from modeco.errors import InputError
from modeco.parallel.payloads import pickled
from modeco.parallel.pools import Workers
from modeco.session.planning import plan_run
from modeco.session.session import Session

_NOISE = 1e-13  # as a share of an objective's largest value
_SAMPLE = 40
_FIRST_GENERATIONS = 5
_MOST_GENERATIONS = 200  # while fewer than `_SAMPLE` feasible solutions are known
_ENOUGH_TO_JUDGE = 10  # random solutions with one value, from which an objective is taken to be constant


def check(problem: Problem) -> None:
    """Raise InputError for a mistake. A hard problem that `solve` can run gets only warnings."""
    options = Options(seed=0, population=_SAMPLE, generations=_MOST_GENERATIONS)
    session = Session(plan_run(problem, options), Workers())
    snapshot = session.search(_stop_when_enough)
    state = session.run.state
    assert state is not None
    is_exhaustive = snapshot.stop_reason in (StopReason.COMPLETE, StopReason.EXHAUSTED)
    sample, _ = _evaluate_feasible(problem, problem.random_solutions(streams_at(1, 0, 0, _SAMPLE)))
    solutions, values = _evaluate_feasible(problem, np.vstack([sample, state.archive.solutions]))

    advice = "it must depend on nothing else, or the problem must have noisy=True"
    _check_repeatable(problem, problem, solutions, values, f"a second time; {advice}")
    copy = _copy_as_for_a_worker(problem, must_work=len(sample) > 0)
    if copy is not None:
        _check_repeatable(problem, copy, solutions, values, "in a copy such as a worker gets")

    if not len(solutions):
        _report(session.why_nothing_is_feasible(snapshot), is_mistake=is_exhaustive)
    elif len(np.unique(solutions, axis=0)) == 1 and state.evaluations <= 1:
        _report(
            f"{problem.name}: only one solution was found, {short_repr(problem.labelled(solutions)[0])}; "
            "if there are more, give an `example` or `fits`, or loosen the constraints",
            is_mistake=is_exhaustive,
        )
    else:
        is_clear = is_exhaustive or len(np.unique(sample, axis=0)) >= _ENOUGH_TO_JUDGE
        for name in _constant_objectives(session.run, values):
            _report(f"{problem.name}: {name} has one value for all solutions tried", is_mistake=is_clear)


def _stop_when_enough(row: Row) -> StopReason | None:
    """Search for some generations, and for longer if feasible solutions are rare."""
    is_enough = row["generation"] >= _FIRST_GENERATIONS and row["evaluations"] >= _SAMPLE
    return StopReason.CALLBACK if is_enough else None


def _constant_objectives(run: Run, values: Floats) -> list[str]:
    if run.log is not None:
        _, known, _ = run.log.known.columns
        values = np.vstack([values, known[are_feasible(known)]])
    return list(compress(run.problem.objective_names, np.ptp(values, axis=0) == 0))


def _copy_as_for_a_worker(problem: Problem, *, must_work: bool) -> Problem | None:
    try:
        return pickle.loads(pickled(problem))
    except Exception as error:
        cause = (
            error
            if isinstance(error, InputError)
            else f"a worker could not unpack it: {describe_error(error)}"
        )
        if must_work:
            raise InputError(f"{problem.name}: {cause}") from None
        logging.getLogger("modeco").warning("%s: %s. It can be solved with one job.", problem.name, cause)
        return None


def _evaluate_feasible(problem: Problem, solutions: Array) -> tuple[Array, Floats]:
    values = problem.evaluate(solutions)
    is_feasible = are_feasible(values)
    return solutions[is_feasible], values[is_feasible]


def _report(finding: str, *, is_mistake: bool) -> None:
    if is_mistake:
        raise InputError(finding)
    logging.getLogger("modeco").warning("%s. That may only mean that the problem is hard.", finding)


def _check_repeatable(problem: Problem, twin: Problem, solutions: Array, values: Floats, when: str) -> None:
    if not len(solutions) or (isinstance(problem, BlackBox) and problem.noisy):
        return
    again = twin.evaluate(twin.canonical(solutions[::-1]))[::-1]
    differences = np.argwhere(np.abs(again - values) > _NOISE * np.abs(values).max(axis=0))
    if len(differences):
        row, column = differences[0]
        solution = short_repr(problem.labelled(solutions[row : row + 1])[0])
        raise InputError(
            f"{problem.name}: {problem.objective_names[column]} has another value for {solution} {when}"
        )
