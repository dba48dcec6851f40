"""Making a `Result` from the state of a run."""

import logging
from typing import cast

import numpy as np
from deap.tools import Logbook

from modeco.algorithms.catalogue import default_options
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.plurals import counted
from modeco.core.problem import Problem
from modeco.engine.driver import Ending
from modeco.engine.proof import COMPLETE, EXHAUSTED
from modeco.engine.run import Run
from modeco.errors import InputError
from modeco.session.result import Result


def result_of(run: Run, problem: Problem, ending: Ending) -> Result:
    """Return the result of a run that has stopped. Raise InputError if it has found no feasible solution."""
    if len((result := result_so_far(run, problem, ending)).front):
        return result
    raise InputError(why_nothing_is_feasible(run, problem, ending))


def why_nothing_is_feasible(run: Run, problem: Problem, ending: Ending) -> str:
    state = ending.unfinished[0] if ending.unfinished else run.state
    assert state is not None
    causes = []
    if run.log is not None and run.log.failures:
        causes.append(f"all {run.log.failures:,} evaluations failed")
    elif ending.reason == COMPLETE:
        causes.append("there is none")
    elif ending.reason != EXHAUSTED:
        default = default_options(problem, {})["algorithm"]
        remedy = "longer" if run.settings.algorithm == default else f"longer or {default}"
        causes.append(f"there may be none, or it may take {remedy}")
    if run.log is not None and run.log.failed_rules:
        causes.append(f"checking the constraints failed for {len(run.log.failed_rules):,} of the solutions")
    if Feature.BLACK_BOX in problem.features:
        causes.append(cast(BlackBox, problem).why_infeasible(state.archive.solutions))
    generations = counted(state.generation, "generation")
    cause = "; ".join(filter(None, causes)) or ending.doubt
    return f"{problem.name}: no feasible solution was found in {generations}; {cause}"


def warn_if_unproven(result: Result) -> None:
    """A search that has run out of things to try could be taken to have a proof."""
    if result.stop_reason == EXHAUSTED:
        logging.getLogger("modeco").warning("The front is not proven: %s.", result._doubt)


def result_so_far(run: Run, problem: Problem, ending: Ending) -> Result:
    state, history = run.state, Logbook()
    history.extend(run.history)  # a copy, as the run may go on
    if ending.unfinished:
        state, record = ending.unfinished
        history[record["generation"] :] = [record]
    assert state is not None
    archive = state.archive[np.flatnonzero(are_feasible(state.archive.values))]
    front = archive.values * problem.signs + 0.0
    order = np.lexsort(front.T[::-1]) if (problem.signs < 0).any() else slice(None)
    return Result(
        front=front[order],
        solutions=problem.labelled(archive.solutions[order]),
        objective_names=run.problem.objective_names,
        seed=run.settings.seed,
        generations=state.generation,
        evaluations=state.evaluations,
        failures=run.log.all_failures if run.log else 0,
        seconds=history[-1]["seconds"],
        stop_reason=ending.reason,
        hypervolume=history[-1]["hypervolume"],
        reference_point=run.reference_point,
        history=history,
        _doubt=ending.doubt,
        _run=run,
        _maps=problem.maps,
        _alternatives=problem.alternatives(),
        _details=problem.details(archive.solutions),
    )
