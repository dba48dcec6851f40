"""A search on islands, which sends them their tasks and decides how many generations each task makes."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from deap.base import Toolbox

from modeco.core.arrays import Floats
from modeco.core.islands import Islands
from modeco.core.problem import Problem
from modeco.core.state import State
from modeco.engine.breeding import WORKER_SLOTS
from modeco.engine.driver import Ending, Record, Search, has_improved
from modeco.engine.islands import tasks
from modeco.engine.islands.changes import change_of_rows
from modeco.engine.islands.exchange import Exchanges, samples_of_others, with_reports
from modeco.engine.islands.tasks import IslandReport, IslandTask, NotCached
from modeco.engine.run import Run
from modeco.engine.scheduler import mapped
from modeco.errors import InputError
from modeco.parallel.maps import Workers

_SECONDS_AT_A_TIME = 5.0  # between the chances to save a checkpoint or to stop
_GROWTH = 5  # A task makes at most this many times as many generations as the longest so far.
_ISLAND_SLOTS = ("divide", "pair", "adapt", "select", "learn")


class IslandSearch(Search):
    """Steps from one exchange to the next.

    The clock may cut that stretch into several tasks. This never shows in the result, because the islands
    carry on unchanged, and only a limit or an interruption ends a run between two exchanges.
    """

    def __init__(
        self, run: Run, problem: Problem, toolbox: Toolbox, workers: Workers, pause: Callable[[], str | None]
    ) -> None:
        if "archive" in run.customised:
            raise InputError(f"{problem.name}: islands divide the archive, so its slot cannot be replaced")
        super().__init__(run, problem, toolbox, workers, pause)
        slots = [*WORKER_SLOTS, *(slot for slot in _ISLAND_SLOTS if slot in run.customised)]
        operators = {slot: getattr(toolbox, slot) for slot in slots}
        self._evolve = partial(tasks.evolve, problem, run.settings, operators)
        self._exchanges = Exchanges(problem, run.settings)
        self._session = secrets.token_hex(8)
        self._longest = 0
        """The most generations that a task has made in this session."""
        self._seconds_per_generation = 0.0

    def advance(self, report: Callable[[Record], str | None]) -> Ending:
        try:
            return super().advance(report)
        finally:
            tasks.forget(lambda session: session == self._session)

    def _stepped(self, state: State) -> State:
        exchange = self._exchanges.next_after(state.generation)
        last = min(exchange, self._run.settings.generations or exchange)
        while (state := self._evolved(state, last)).generation < last:
            self._keep(state)
            if self._is_out_of_time() or self._pause():
                break
        assert state.islands is not None
        is_watched = self._run.settings.patience is not None and state.generation == exchange
        if is_watched and has_improved(state.islands.front, state.archive.values):
            return replace(state, last_improvement=exchange)
        return state

    def _keep(self, state: State) -> None:
        """A row of the history that lies between two exchanges stays only while it is the last."""
        super()._keep(state)
        history = self._run.history
        if len(history) > 1 and not self._exchanges.is_due(history[-2]["generation"]):
            history.pop(len(history) - 2)

    def _has_converged(self, state: State) -> bool:
        return self._exchanges.is_due(state.generation) and super()._has_converged(state)

    def _is_out_of_time(self) -> bool:
        limit, now = self._run.settings.time_limit, self._run.history[-1]["seconds"]
        return limit is not None and now + self._seconds_per_generation / 2 >= limit

    def _evolved(self, state: State, last: int) -> State:
        """Give each island one task, which ends at the generation `last` or before."""
        is_due = self._exchanges.is_due(state.generation)
        islands = self._exchanges.exchanged(state) if is_due else state.islands
        assert islands is not None
        generations = range(state.generation, min(last, state.generation + self._affordable()))
        others = samples_of_others(islands)

        def task(number: int, held: Islands | None = None) -> IslandTask:
            news = others[number] if is_due or held is None else None
            return self._task(islands, held, number, generations, news)

        if not self._longest and self._workers.count > 1:
            self._warm_up(task(0))
        started, held = self._seconds(), state.islands if self._longest else None
        reports = self._reports([task(number, held) for number in range(len(islands.each))], task)
        state = with_reports(state, islands, reports, generations.stop, self._run.settings.max_points)
        self._longest = max(self._longest, len(generations))
        self._seconds_per_generation = (self._seconds() - started) / len(generations)
        return state

    def _affordable(self) -> int:
        """Return how many generations the next tasks may make, judging by the last ones."""
        limit, seconds = self._run.settings.time_limit, _SECONDS_AT_A_TIME
        if limit is not None:  # Generations may get longer, so the limit is approached in several tasks.
            seconds = min(seconds, (limit - self._seconds()) / 2)
        return max(1, min(_GROWTH * self._longest, int(seconds / max(self._seconds_per_generation, 1e-9))))

    def _task(
        self, islands: Islands, held: Islands | None, number: int, generations: range, others: Floats | None
    ) -> IslandTask:
        """`held` has the island as its worker has cached it, or is None to send it whole."""
        island = islands.each[number]
        old = island.population[:0] if held is None else held.each[number].rows
        return IslandTask(
            session=self._session,
            home=number,
            generations=generations,
            change=change_of_rows(islands.members, old, island.rows),
            is_whole=held is None,
            population=len(island.population),
            memory=island.memory,
            share=-(-len(islands.front) // len(islands.each)),
            others=others,
        )

    def _reports(self, given: list[IslandTask], whole: Callable[[int], IslandTask]) -> list[IslandReport]:
        """Have the tasks done. An island that its worker does not hold is sent again, whole."""
        outcomes = self._mapped(given)
        missed = [whole(outcome.home) for outcome in outcomes if isinstance(outcome, NotCached)]
        again = iter(self._mapped(missed) if missed else [])
        return [next(again) if isinstance(outcome, NotCached) else outcome for outcome in outcomes]

    def _mapped(self, given: list[IslandTask]) -> list[Any]:
        return mapped(self._toolbox.map, self._evolve, given)

    def _warm_up(self, task: IslandTask) -> None:
        """Have every worker load the kernels, which is not search time."""
        with self._workers.parallel_if(False):
            self._mapped([task.warm_up])
        self._wait()
