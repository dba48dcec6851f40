"""What surrounds the loop: the clock, the history and the reasons to stop."""

import logging
import time
from collections.abc import Callable
from typing import Any

from deap.base import Toolbox
from deap.tools import Logbook

from modeco.algorithms import loop
from modeco.algorithms.breeding import evaluated
from modeco.algorithms.settings import Settings
from modeco.algorithms.spreading import Spreader
from modeco.algorithms.state import State
from modeco.analysis.hypervolume import hypervolume, point_beyond
from modeco.compiled import CompileWatch
from modeco.parallel.maps import Workers
from modeco.problems.protocol import Problem
from modeco.streams import streams_at

Record = dict[str, Any]

_REFERENCE_SAMPLE = 1000


class Search:
    """One run of a toolbox on a problem."""

    state: State
    reference_point: tuple[float, ...]

    def __init__(self, problem: Problem, settings: Settings, toolbox: Toolbox, workers: Workers) -> None:
        self.history = Logbook()
        self._problem = problem
        self._settings = settings
        self._toolbox = toolbox
        self._breed = Spreader(toolbox, problem, workers)

    def run(self, report: Callable[[Record], None], is_interrupted: Callable[[], bool]) -> str:
        """Search until there is a reason to stop, and return it. `report` sees each row of the history."""
        started = time.perf_counter()
        with CompileWatch(_announce_compiling) as compiling:
            self.state = loop.start(self._toolbox, self._settings.seed)
            self.reference_point = self._settings.reference_point or self._worse_than_random()
            while True:
                self._record(seconds=time.perf_counter() - started - compiling.seconds)
                report(self.history[-1])
                if reason := "interrupted" if is_interrupted() else self._reason_to_stop():
                    return reason
                self.state = loop.step(self.state, self._toolbox, self._breed)

    def _worse_than_random(self) -> tuple[float, ...]:
        """Return a reference point that no seed or algorithm affects, so that runs can be compared."""
        sample = self._problem.random_solutions(streams_at(0, 0, 1, _REFERENCE_SAMPLE))
        return point_beyond(evaluated(self._toolbox, sample))

    def _record(self, seconds: float) -> None:
        state = self.state
        members = state.population or state.archive
        best = state.archive.values.min(axis=0)
        self.history.record(
            generation=state.generation,
            evaluations=state.evaluations,
            seconds=seconds,
            front_size=len(state.archive),
            hypervolume=hypervolume(state.archive.values, self.reference_point),
            mean_f=float(members.scale_factor.mean()),
            mean_cr=float(members.crossover_rate.mean()),
            **{f"best_{number}": float(value) for number, value in enumerate(best, start=1)},
        )

    def _reason_to_stop(self) -> str | None:
        settings = self._settings
        if self._toolbox.converged(self.state):
            return "converged"
        if settings.generations is not None and self.state.generation >= settings.generations:
            return "generation limit"
        if settings.time_limit is not None and self._time_after_half_a_step() >= settings.time_limit:
            return "time limit"
        return None

    def _time_after_half_a_step(self) -> float:
        """A run ends between generations, at the boundary that is nearest to its time limit."""
        now = self.history[-1]["seconds"]
        return now + (now - self.history[-2]["seconds"]) / 2 if self.state.generation else now


def _announce_compiling() -> None:
    logging.getLogger("modeco").warning("Compiling kernels. This happens once, and they are then cached.")
