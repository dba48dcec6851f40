"""Making a `Result` from the state of a run."""

import numpy as np
from deap.tools import Logbook

from modeco.algorithms.catalogue import default_options
from modeco.core.problem import Problem
from modeco.engine.result import Result
from modeco.engine.run import Run
from modeco.engine.search import Ending
from modeco.errors import InputError


def result_of(run: Run, problem: Problem, ending: Ending) -> Result:
    """Return the result of a run that has stopped. Raise InputError if it has found no feasible solution."""
    if len((result := result_so_far(run, problem, ending)).front):
        return result
    default = default_options(problem, {})["algorithm"]
    remedy = "longer" if run.settings.algorithm == default else f"longer or {default}"
    cause = "there is none" if ending.reason == "complete" else f"there may be none, or it may take {remedy}"
    cause = f"all {result.failures:,} evaluations failed" if result.failures else cause
    raise InputError(
        f"{problem.name}: no feasible solution was found in {result.generations:,} generations; {cause}"
    )


def result_so_far(run: Run, problem: Problem, ending: Ending) -> Result:
    state, history = run.state, Logbook()
    history.extend(run.history)  # a copy, as the run may go on
    if ending.unfinished:
        state, record = ending.unfinished
        history[record["generation"] :] = [record]
    assert state is not None
    archive = state.archive[np.flatnonzero(problem.are_feasible(state.archive.values))]
    front = archive.values * problem.signs + 0.0
    order = np.lexsort(front.T[::-1]) if (problem.signs < 0).any() else slice(None)
    return Result(
        front=front[order],
        solutions=problem.labelled(archive.solutions[order]),
        objective_names=run.problem.objective_names,
        seed=run.settings.seed,
        generations=state.generation,
        evaluations=state.evaluations,
        failures=run.log.failures if run.log else 0,
        seconds=history[-1]["seconds"],
        stop_reason=ending.reason,
        hypervolume=history[-1]["hypervolume"],
        reference_point=run.reference_point,
        history=history,
        _run=run,
        _maps=problem.maps,
        _alternatives=problem.alternatives(),
        _details=problem.details(archive.solutions),
    )
