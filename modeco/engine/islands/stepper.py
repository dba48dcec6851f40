"""The generations of a run on islands: sending them their tasks, and deciding how many each task makes."""

import math
import secrets
from functools import partial
from typing import Any

from modeco.core.state import Islands, State
from modeco.engine import loop
from modeco.engine.context import Context
from modeco.engine.islands import tasks
from modeco.engine.islands.changes import change_of_rows
from modeco.engine.islands.exchange import Exchanges, samples_of_others, with_reports
from modeco.engine.islands.tasks import IslandReport, IslandSetup, IslandTask, NotCached
from modeco.engine.slots import WORKER_SLOTS
from modeco.engine.stepper import Stepper, Steps
from modeco.engine.stop_reasons import StopReason
from modeco.errors import InputError

_SECONDS_AT_A_TIME = 5.0  # between the chances to save a checkpoint or to stop
_GROWTH = 5  # A task makes at most this many times as many generations as the longest so far.
_ISLAND_SLOTS = ("divide", "pair", "adapt", "select", "learn")


class IslandStepper(Stepper):
    """A step gives each island one task, which ends at the next exchange or before.

    The clock decides how many tasks lie between two exchanges. This never shows in the result, because the
    islands carry on unchanged, and only a limit or an interruption ends a run between two exchanges.
    """

    def __init__(self, context: Context, first_generation: Stepper) -> None:
        super().__init__(context)
        customised = context.run.customised
        if "archive" in customised:
            raise InputError(
                f"{context.problem.name}: islands divide the archive, so its slot cannot be replaced"
            )
        slots = [*WORKER_SLOTS, *(slot for slot in _ISLAND_SLOTS if slot in customised)]
        operators = {slot: getattr(context.toolbox, slot) for slot in slots}
        setup = IslandSetup(context.problem, context.algorithm, context.settings, operators)
        self._evolve = partial(tasks.evolve, setup)
        self._first_generation = first_generation
        self._exchanges = Exchanges(context.problem, context.algorithm, context.settings)
        self._session = secrets.token_hex(8)
        self._longest_task = 0
        """The most generations that a task has made in this session."""
        self._seconds_per_generation = 0.0

    def start(self) -> Steps[State]:
        return self._first_generation.start()

    def step(self, state: State) -> Steps[State]:
        yield from ()
        settings = self._context.settings
        is_exchange = self._exchanges.is_due(state.generation)
        islands = self._exchanges.exchanged(state) if is_exchange else state.islands
        assert islands is not None
        next_exchange = self._exchanges.next_after(state.generation)
        last = min(
            next_exchange, state.generation + self._affordable(), settings.generations or next_exchange
        )
        generations = range(state.generation, last)
        cached = state.islands if self._longest_task else None
        reports = self._run_tasks(islands, cached, generations)
        new = with_reports(state, islands, reports, last, settings.max_points)
        if settings.patience is not None and last == next_exchange:
            return loop.with_improvement_noted(new, islands.front)
        return new

    def reason_to_stop(self, state: State) -> StopReason | None:
        return super().reason_to_stop(state) if self._exchanges.is_due(state.generation) else None

    def is_lasting_row(self, generation: int) -> bool:
        return self._exchanges.is_due(generation)

    def close(self) -> None:
        tasks.forget(lambda session: session == self._session)

    def _affordable(self) -> int:
        """Return how many generations the next tasks may make, judging by the last ones."""
        seconds = _SECONDS_AT_A_TIME
        limit = self._context.settings.time_limit
        if limit is not None:  # Generations may get longer, so the limit is approached in several tasks.
            seconds = min(seconds, (limit - self._context.clock.seconds()) / 2)
        in_time = int(seconds / max(self._seconds_per_generation, 1e-9))
        return max(1, min(_GROWTH * self._longest_task, in_time))

    def _run_tasks(self, islands: Islands, cached: Islands | None, generations: range) -> list[IslandReport]:
        """`cached` has the islands as their workers hold them. One that is not there is sent again, whole."""
        context = self._context
        others = samples_of_others(islands)
        has_exchanged = self._exchanges.is_due(generations.start)

        def task(number: int, held: Islands | None) -> IslandTask:
            island = islands.each[number]
            old_rows = island.population[:0] if held is None else held.each[number].rows
            return IslandTask(
                session=self._session,
                home=number,
                generations=generations,
                change=change_of_rows(islands.members, old_rows, island.rows),
                is_whole=held is None,
                population=len(island.population),
                memory=island.memory,
                share=math.ceil(len(islands.front) / len(islands.each)),
                others=others[number] if has_exchanged or held is None else None,
            )

        if not self._longest_task and context.workers.count > 1:
            self._warm_up(task(0, None))
        started = context.clock.seconds()
        outcomes = self._map([task(number, cached) for number in range(len(islands.each))])
        missed = [outcome.home for outcome in outcomes if isinstance(outcome, NotCached)]
        if missed:
            for number, report in zip(missed, self._map([task(each, None) for each in missed]), strict=True):
                outcomes[number] = report
        self._longest_task = max(self._longest_task, len(generations))
        self._seconds_per_generation = (context.clock.seconds() - started) / len(generations)
        return outcomes

    def _map(self, island_tasks: list[IslandTask]) -> list[Any]:
        return self._context.map(self._evolve, island_tasks)

    def _warm_up(self, task: IslandTask) -> None:
        """Have every worker load the kernels, which is not search time."""
        with self._context.workers.parallel_if(False):
            self._map([task.warm_up])
        self._context.wait_for_workers()
