"""The driver, which steps any search, keeps its history and decides when it stops.

The search pauses whenever it needs values. `ask` hands that request to the caller, and `run_to_end` answers
each one on the workers.
"""

from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

from modeco.core.features import Feature
from modeco.core.records import changed
from modeco.core.state import State
from modeco.engine.context import Context
from modeco.engine.evaluation.evaluator import Evaluator
from modeco.engine.evaluation.stages import Stages
from modeco.engine.evaluation.steppers import loop_stepper
from modeco.engine.exact import ExactStepper
from modeco.engine.history import Row, history_row
from modeco.engine.islands.stepper import IslandStepper
from modeco.engine.proof import verdict
from modeco.engine.reference_points import point_beyond_sample
from modeco.engine.stepper import Request, Stepper, Steps
from modeco.engine.stop_reasons import StopReason

Watcher = Callable[[Row], StopReason | None]
"""Sees each lasting row of the history, and the last one. It may return a reason to stop."""

_REASONS_BY_CLOCK = (StopReason.INTERRUPTED, StopReason.TIME_LIMIT)


class Snapshot(NamedTuple):
    """What a run has to show. Its state and history may go beyond the run's, by a part of a generation."""

    state: State
    history: list[Row]
    stop_reason: StopReason
    why_not_proven: str = ""
    """Set if the run set out to prove its front, or tried every solution."""


class Driver:
    def __init__(self, context: Context, watch: Watcher) -> None:
        self._context = context
        self._run = context.run
        self._watch = watch
        self._stages = Stages(context, skips_failures=context.settings.on_failure == "skip")
        self._stepper = _wrapped(context, loop_stepper(context, self._stages, self._try_to_answer))
        self._evaluator: Evaluator | None = None
        """None while the caller of `ask` makes the evaluations."""
        self._steps: Steps[StopReason] | None = None
        """The search, while it is paused at a request."""
        self._is_within_generation = False
        history = context.run.history
        self._row_before_last: Row | None = history[-2] if len(history) > 1 else None
        self._stop_reason = StopReason.RUNNING

    def run_to_end(self) -> Snapshot:
        evaluator = Evaluator(self._context, self._stages)
        self._evaluator = evaluator
        with self._context.clock.running(), closing(self._stepper):
            self._stages.warm_up()
            try:
                while (request := self._next_request()) is not None:
                    self._try_to_answer(request)
            except Exception:
                evaluator.settle()
                raise
            evaluator.settle()
            return self.snapshot()

    def ask(self) -> Request | None:
        """Search until values are needed, or return None at the end. The last request must be answered."""
        with self._context.clock.running():
            return self._next_request()

    def stop(self, reason: StopReason) -> None:
        """End the run where it is, leaving the last request unanswered."""
        self._stop_reason = reason

    @property
    def is_running(self) -> bool:
        return self._stop_reason == StopReason.RUNNING

    def snapshot(self) -> Snapshot:
        """Return the run as it stands, with all that has been evaluated and not yet used."""
        self._stages.log_incidents()
        history = list(self._run.history)
        state = self._stepper.with_unused_values(self._run.state)
        if state is None:
            state = self._run.state
            assert state is not None
        else:
            if self._is_within_generation:
                state = changed(state, generation=state.generation + 1)
            self._ensure_reference_point(state)
            history[state.generation :] = [self._row(state)]
        return Snapshot(state, history, *verdict(self._run, self._context.problem, self._stop_reason))

    def _try_to_answer(self, request: Request) -> bool:
        if self._evaluator is None or not self.is_running:
            return False
        reason = self._evaluator.answer(request)
        if reason is not None:
            self.stop(reason)
        return reason is None

    def _next_request(self) -> Request | None:
        if not self.is_running:
            return None
        steps = self._steps or self._search()
        self._steps = None  # After an error, the next call makes the generation again from its start.
        try:
            request = next(steps)
        except StopIteration as end:
            self.stop(end.value)
            return None
        except RuntimeError as error:
            if isinstance(error.__cause__, StopIteration):  # A generator wraps one that a user's code raises.
                raise error.__cause__ from None
            raise
        self._steps = steps
        return request

    def _search(self) -> Steps[StopReason]:
        state = self._run.state
        if state is None:
            state = yield from self._stepper.start()
            self._keep(state)
        while (reason := self._reason_to_stop(state)) is None:
            self._is_within_generation = True
            state = yield from self._stepper.step(state)
            self._is_within_generation = False
            self._keep(state)
        if reason not in _REASONS_BY_CLOCK:
            yield from self._stepper.finish(state)
        return reason

    def _keep(self, state: State) -> None:
        self._stages.log_incidents()
        self._ensure_reference_point(state)
        history = self._run.history
        row = self._row(state)
        if history:
            self._row_before_last = history[-1]
            last_generation = history[-1]["generation"]
            if last_generation == state.generation or not self._stepper.is_lasting_row(last_generation):
                history.pop(len(history) - 1)
        history.record(**row)
        self._run.state = state

    def _ensure_reference_point(self, state: State) -> None:
        """Where the problem's sample had no feasible solution, the first that are found take its place."""
        run = self._run
        if not run.reference_point:
            given = run.settings.reference_point
            run.reference_point = given or point_beyond_sample(self._context.problem, state.archive.values)

    def _row(self, state: State) -> Row:
        context = self._context
        return history_row(state, context.clock.seconds(), self._run.reference_point, context.problem.signs)

    def _reason_to_stop(self, state: State) -> StopReason | None:
        row = self._run.history[-1]
        if self._stepper.is_lasting_row(state.generation):
            return self._watch(row) or self._own_reason_to_stop(state)
        reason = self._own_reason_to_stop(state)
        if reason is not None:
            self._watch(row)
        return reason

    def _own_reason_to_stop(self, state: State) -> StopReason | None:
        reason = self._stepper.reason_to_stop(state) or self._reached_limit(state)
        if reason is not None:
            return reason
        self._context.wait_for_workers()
        return self._context.poll()

    def _reached_limit(self, state: State) -> StopReason | None:
        settings = self._run.settings
        if settings.max_evaluations is not None and state.evaluations >= settings.max_evaluations:
            return StopReason.EVALUATION_LIMIT
        if settings.generations is not None and state.generation >= settings.generations:
            return StopReason.GENERATION_LIMIT
        if settings.time_limit is not None:
            # A run ends between generations, at the boundary that is nearest to its time limit.
            midway = self._run.history[-1]["seconds"] + self._seconds_per_generation() / 2
            if midway >= settings.time_limit:
                return StopReason.TIME_LIMIT
        return None

    def _seconds_per_generation(self) -> float:
        last = self._run.history[-1]
        before = self._row_before_last or last
        return (last["seconds"] - before["seconds"]) / max(1, last["generation"] - before["generation"])


def _wrapped(context: Context, stepper: Stepper) -> Stepper:
    """Return the main loop's stepper within that of an exact method or of islands, if the run has either."""
    if Feature.EXACT in context.algorithm.needs:
        return ExactStepper(context, stepper)
    if context.settings.islands:
        return IslandStepper(context, stepper)
    return stepper
