"""What surrounds the loop: the clock, the history and the reasons to stop."""

import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from deap.base import Toolbox

from modeco.analysis.hypervolume import hypervolume, point_beyond, signed
from modeco.core.arrays import Array, Floats
from modeco.core.compiled import CompileWatch
from modeco.core.problem import Problem
from modeco.core.state import State
from modeco.engine import loop
from modeco.engine.breeding import evaluated
from modeco.engine.run import Run
from modeco.engine.scheduler import Scheduler
from modeco.parallel.maps import Workers

Record = dict[str, Any]


def advance(
    run: Run,
    problem: Problem,
    toolbox: Toolbox,
    workers: Workers,
    report: Callable[[Record], None],
    is_interrupted: Callable[[], bool],
) -> str:
    """Carry a run on until there is a reason to stop, and return it. `report` sees each new record."""
    breed = Scheduler(toolbox, problem, workers)
    started = time.perf_counter() - (run.history[-1]["seconds"] if run.history else 0)
    with CompileWatch(_announce_compiling) as compiling:
        if (state := run.state) is None:
            run.reference_point = run.settings.reference_point or worse_than_random(
                problem, partial(evaluated, toolbox)
            )
            state = loop.start(toolbox, run.settings.seed)
            _record(run, problem, state, time.perf_counter() - started - compiling.seconds)
        report(run.history[-1])
        while not (reason := _reason_to_stop(run, state, toolbox)):
            started += workers.gather(is_interrupted)
            if is_interrupted():
                return "interrupted"
            state = loop.step(state, toolbox, breed)
            _record(run, problem, state, time.perf_counter() - started - compiling.seconds)
            report(run.history[-1])
    return reason


def worse_than_random(problem: Problem, evaluate: Callable[[Array], Floats]) -> tuple[float, ...]:
    """Return a reference point that no seed or algorithm affects, so that runs can be compared."""
    return problem.own_point() or signed(point_beyond(problem.poor_values(evaluate)), problem.signs)


def _record(run: Run, problem: Problem, state: State, seconds: float) -> None:
    members, front = state.population or state.archive, state.archive.values
    # Any feasible solution dominates all that are not.
    front = front if problem.are_feasible(front[:1])[0] else front[:0]
    best = signed(front.min(axis=0), problem.signs) if len(front) else [None] * len(problem.signs)
    run.history.record(
        generation=state.generation,
        evaluations=state.evaluations,
        seconds=seconds,
        front_size=len(front),
        hypervolume=hypervolume(front, signed(run.reference_point, problem.signs)),
        mean_f=float(members.scale_factor.mean()),
        mean_cr=float(members.crossover_rate.mean()),
        **{f"best_{number}": value for number, value in enumerate(best, start=1)},
    )
    run.state = state


def _reason_to_stop(run: Run, state: State, toolbox: Toolbox) -> str | None:
    settings, now = run.settings, run.history[-1]["seconds"]
    if toolbox.converged(state):
        return "converged"
    if settings.generations is not None and state.generation >= settings.generations:
        return "generation limit"
    # A run ends between generations, at the boundary that is nearest to its time limit.
    half_a_step = (now - run.history[-2]["seconds"]) / 2 if state.generation else 0
    if settings.time_limit is not None and now + half_a_step >= settings.time_limit:
        return "time limit"
    return None


def _announce_compiling() -> None:
    logging.getLogger("modeco").warning(
        "Compiling kernels for this problem and algorithm. They are then cached."
    )
