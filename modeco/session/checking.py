"""Trying a user-defined problem for the usual mistakes."""

import logging
import pickle
from itertools import compress
from typing import cast

import numpy as np

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.config.options import Options
from modeco.core.arrays import Array, Floats
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Problem
from modeco.core.streams import streams_at
from modeco.core.user_code import shown, whence
from modeco.engine.driver import Ending, Record
from modeco.engine.proof import COMPLETE, EXHAUSTED
from modeco.engine.run import Run
from modeco.engine.searches import search_for
from modeco.engine.toolboxes import toolbox_for
from modeco.errors import InputError
from modeco.parallel.maps import Workers
from modeco.parallel.payloads import pickled
from modeco.session.concluding import why_nothing_is_feasible
from modeco.session.planning import planned_run

_SAMPLE = 40
_FIRST_GENERATIONS = 5
_MOST_GENERATIONS = 200  # while fewer than `_SAMPLE` feasible solutions are known
_ENOUGH_TO_JUDGE = 10  # random solutions with one value, from which an objective is taken to be constant


def check(problem: Problem) -> None:
    """Raise InputError for a mistake. A hard problem that `solve` can run gets only warnings."""
    run, prepared, ending = _short_run(problem)
    assert run.state is not None
    is_exhaustive = ending.reason in (COMPLETE, EXHAUSTED)
    sample = _feasible(problem, problem.random_solutions(streams_at(1, 0, 0, _SAMPLE)))[0]
    solutions, values = _feasible(problem, np.vstack([sample, run.state.archive.solutions]))
    advice = "it must depend on nothing else, or the problem must have noisy=True"
    _check_repeatable(problem, problem, solutions, values, f"a second time; {advice}")
    copy = _as_a_worker_gets(problem, must_work=len(sample) > 0)
    if copy is not None:
        _check_repeatable(problem, copy, solutions, values, "in a copy such as a worker gets")
    if not len(solutions):
        _report(why_nothing_is_feasible(run, prepared, ending), is_mistake=is_exhaustive)
    elif len(np.unique(solutions, axis=0)) == 1 and run.state.evaluations <= 1:
        _report(
            f"{problem.name}: only one solution was found, {shown(problem.labelled(solutions)[0])}; if there "
            "are more, give an `example` or `fits`, or loosen the constraints",
            is_mistake=is_exhaustive,
        )
    else:
        if run.log is not None:
            known = run.log.known.columns[1]
            values = np.vstack([values, known[are_feasible(known)]])
        is_clear = is_exhaustive or len(np.unique(sample, axis=0)) >= _ENOUGH_TO_JUDGE
        for name in compress(problem.objective_names, np.ptp(values, axis=0) == 0):
            _report(f"{problem.name}: {name} has one value for all solutions tried", is_mistake=is_clear)


def _short_run(problem: Problem) -> tuple[Run, Problem, Ending]:
    """Search for some generations, and for longer if feasible solutions are rare."""
    run, _ = planned_run(problem, Options(seed=0, population=_SAMPLE, generations=_MOST_GENERATIONS))
    prepared = ALGORITHMS[run.settings.algorithm].prepared(problem, run.settings)
    workers = Workers()
    search = search_for(run, prepared, toolbox_for(run, prepared, workers, None), workers, lambda: None)

    def reason_to_stop(record: Record) -> str | None:
        is_enough = record["generation"] >= _FIRST_GENERATIONS and record["evaluations"] >= _SAMPLE
        return "callback" if is_enough else None

    return run, prepared, search.advance(reason_to_stop)


def _as_a_worker_gets(problem: Problem, *, must_work: bool) -> Problem | None:
    try:
        return pickle.loads(pickled(problem))
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"a worker could not unpack it: {whence(error)}"
        if must_work:
            raise InputError(f"{problem.name}: {cause}") from None
        logging.getLogger("modeco").warning("%s: %s. It can be solved with one job.", problem.name, cause)
        return None


def _feasible(problem: Problem, solutions: Array) -> tuple[Array, Floats]:
    values = problem.evaluate(solutions)
    is_feasible = are_feasible(values)
    return solutions[is_feasible], values[is_feasible]


def _report(finding: str, *, is_mistake: bool) -> None:
    if is_mistake:
        raise InputError(finding)
    logging.getLogger("modeco").warning("%s. That may only mean that the problem is hard.", finding)


def _check_repeatable(problem: Problem, twin: Problem, solutions: Array, values: Floats, when: str) -> None:
    if not len(solutions) or (Feature.BLACK_BOX in problem.features and cast(BlackBox, problem).noisy):
        return
    again = twin.evaluate(twin.canonical(solutions[::-1]))[::-1]
    for row, column in np.argwhere(np.abs(again - values) > 1e-13 * np.abs(values).max(axis=0))[:1]:
        name, solution = problem.objective_names[column], problem.labelled(solutions[row : row + 1])[0]
        raise InputError(f"{problem.name}: {name} has another value for {shown(solution)} {when}")
