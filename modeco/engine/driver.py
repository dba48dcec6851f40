"""What surrounds the loop: the clock, the history and the reasons to stop."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
from deap.base import Toolbox

from modeco.analysis.hypervolume import hypervolume, with_signs
from modeco.core.arrays import Floats
from modeco.core.black_box import BlackBox
from modeco.core.dominance import front_rows
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Problem
from modeco.core.state import State
from modeco.engine.evaluation.evaluator import Halt
from modeco.engine.evaluation.stages import Stages
from modeco.engine.proof import EXHAUSTED, verdict
from modeco.engine.run import Run
from modeco.engine.steppers import stepper_for
from modeco.jit.compiled import CompileWatch
from modeco.operators.enumeration import Enumeration
from modeco.parallel.maps import Workers

Record = dict[str, Any]

_IDLE_GENERATIONS = 200  # with no new solution, after which a budget of evaluations will never be used up
_REASONS_BY_CLOCK = ("interrupted", "time limit")


class Ending(NamedTuple):
    reason: str
    unfinished: tuple[State, Record] | None = None
    """The last state and history row, with all that was evaluated and not yet used. The run lacks them."""
    doubt: str = ""
    """Why the front is not proven, if it might have been."""


class Search:
    """Carries a run on. `pause` is asked between generations, and within long ones, for a reason to stop."""

    def __init__(
        self,
        run: Run,
        problem: Problem,
        toolbox: Toolbox,
        workers: Workers,
        pause: Callable[[], str | None],
        stages: Stages | None = None,
    ) -> None:
        self._run, self._problem, self._toolbox, self._workers = run, problem, toolbox, workers
        self._pause, self._is_black_box = pause, Feature.BLACK_BOX in problem.features
        self._enumeration = Enumeration(cast(BlackBox, problem)) if self._is_black_box else None
        self._stepper = stepper_for(run, problem, toolbox, workers, self._pause_or_time_out, stages)
        self._started, self._compiling = 0.0, CompileWatch(_announce_compiling)

    def advance(self, report: Callable[[Record], str | None]) -> Ending:
        """Make generations until there is a reason to stop. `report` sees each row, and may return one."""
        run, self._compiling.seconds = self._run, 0.0
        self._started = time.perf_counter() - (run.history[-1]["seconds"] if run.history else 0)
        is_cut_short = False
        with self._compiling, self._ending_processes():
            try:
                # Even the first calls are for the workers.
                if self._is_black_box and self._workers.count > 1:
                    self._wait()
                    self._stepper.warm_up()
                    self._wait()
                if (state := run.state) is None:
                    self._keep(state := self._first_state())
                while not (reason := report(run.history[-1]) or self._reason_to_stop(state) or self._wait()):
                    is_cut_short = True
                    self._keep(state := self._stepped(state))
                    is_cut_short = False
                if reason not in _REASONS_BY_CLOCK:
                    self._stepper.finish(state)
            except Halt as halt:
                reason = str(halt)
            except Exception:
                self._stepper.settle()
                raise
            self._stepper.settle()
            if (partly := self._stepper.unfinished(run.state)) and is_cut_short:
                partly = replace(partly, generation=partly.generation + 1)
            unfinished = None if partly is None else (partly, self._record(partly))
            self._note_incidents()
            reason, doubt = verdict(run, self._problem, reason)
            return Ending(reason, unfinished, doubt)

    @contextmanager
    def _ending_processes(self) -> Iterator[None]:
        try:
            yield
        finally:
            if self._is_black_box:
                cast(BlackBox, self._problem).close()

    def _note_incidents(self) -> None:
        if self._is_black_box and self._run.log is not None:
            self._run.log.note(cast(BlackBox, self._problem).take_incidents())

    def _wait(self) -> str | None:
        """Let workers finish starting, which is not search time."""
        self._started += self._workers.wait_until_ready(lambda: bool(self._pause()))
        return self._pause()

    def _first_state(self) -> State:
        return self._stepper.start()

    def _next_state(self, state: State) -> State:
        return self._stepper.step(state)

    def _stepped(self, state: State) -> State:
        new = self._next_state(state)
        is_watched = self._is_black_box or self._run.settings.patience is not None
        if is_watched and has_improved(state.archive.values, new.archive.values):
            return replace(new, last_improvement=new.generation)
        return new

    def _seconds(self) -> float:
        return time.perf_counter() - self._started - self._compiling.seconds

    def _keep(self, state: State) -> None:
        self._note_incidents()
        self._run.history.record(**self._record(state))
        self._run.state = state

    def _record(self, state: State) -> Record:
        problem, seconds = self._problem, self._seconds()
        members, front = state.population or state.archive, state.archive.values
        # Any feasible solution dominates all that are not.
        front = front if are_feasible(front[:1])[0] else front[:0]
        best = with_signs(front.min(axis=0), problem.signs) if len(front) else [None] * len(problem.signs)
        return {
            "generation": state.generation,
            "evaluations": state.evaluations,
            "seconds": seconds,
            "front_size": len(front),
            "hypervolume": hypervolume(front, with_signs(self._run.reference_point, problem.signs))
            if len(front)
            else 0.0,
            "mean_f": float(members.scale_factor.sum()) / len(members),
            "mean_cr": float(members.crossover_rate.sum()) / len(members),
            **{f"best_{number}": value for number, value in enumerate(best, start=1)},
        }

    def _pause_or_time_out(self) -> str | None:
        """A generation of costly calls is cut short, unless there is nothing to show yet."""
        limit, log = self._run.settings.time_limit, self._run.log
        if log is None or not log.calls:
            return None
        return self._pause() or ("time limit" if limit is not None and self._seconds() >= limit else None)

    def _reason_to_stop(self, state: State) -> str | None:
        settings = self._run.settings
        if self._is_used_up():
            return EXHAUSTED
        if self._has_converged(state):
            return "converged"
        if settings.max_evaluations is not None and state.evaluations >= settings.max_evaluations:
            return "evaluation limit"
        if settings.generations is not None and state.generation >= settings.generations:
            return "generation limit"
        return "time limit" if self._is_out_of_time() else None

    def _has_converged(self, state: State) -> bool:
        return self._toolbox.converged(state) or self._is_idle(state)

    def _is_out_of_time(self) -> bool:
        """A run ends between generations, at the boundary that is nearest to its time limit."""
        limit, history = self._run.settings.time_limit, self._run.history
        now = history[-1]["seconds"]
        half_a_step = (now - history[-2]["seconds"]) / 2 if len(history) > 1 else 0
        return limit is not None and now + half_a_step >= limit

    def _is_used_up(self) -> bool:
        """Tell whether every feasible solution has been evaluated. It looks only when that is likely."""
        if self._enumeration is None or (log := self._run.log) is None or not self._enumeration.is_possible:
            return False
        is_likely = self._calls_in_last(1) == 0 or len(log.known) >= self._enumeration.size
        return is_likely and not len(self._enumeration.unevaluated(log.known, 1))

    def _is_idle(self, state: State) -> bool:
        return (
            self._is_black_box
            and self._run.settings.generations is None
            and self._calls_in_last(_IDLE_GENERATIONS) == 0
            and state.generation - state.last_improvement >= _IDLE_GENERATIONS
        )

    def _calls_in_last(self, generations: int) -> int | None:
        history = self._run.history
        if len(history) <= generations:
            return None
        return history[-1]["evaluations"] - history[-1 - generations]["evaluations"]


def has_improved(old: Floats, new: Floats) -> bool:
    """Tell whether a front has grown, or has lost a point to a better one.

    A bounded archive that only trades one non-dominated point for another has not improved.
    """
    if len(new) > len(old) or (new.min(axis=0) < old.min(axis=0)).any():
        return True
    return not np.array_equal(old, new) and int(
        (front_rows(np.concatenate([old, new])) < len(old)).sum()
    ) < len(old)


def _announce_compiling() -> None:
    logging.getLogger("modeco").warning(
        "Compiling kernels for this problem and algorithm. They are then cached."
    )
