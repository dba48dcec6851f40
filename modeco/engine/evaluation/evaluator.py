"""Answering the search's requests by calling the objectives, and never past the budget."""

import math
import time

import numpy as np

from modeco.engine.context import Context
from modeco.engine.evaluation.dispatcher import Dispatcher, Part
from modeco.engine.evaluation.stages import Stages
from modeco.engine.evaluation.tasks import Evaluated
from modeco.engine.evaluation_log import warn_of_skipping
from modeco.engine.stepper import Request
from modeco.engine.stop_reasons import StopReason
from modeco.parallel.pools import GRACE_SECONDS, WATCH_SECONDS

_POLL_SECONDS = 0.25  # of waiting for the workers, between the chances to save a checkpoint or to stop


class Evaluator:
    """It works in the root process, and evaluates the same solutions whatever the workers."""

    def __init__(self, context: Context, stages: Stages) -> None:
        self._context = context
        self._stages = stages
        self._dispatcher = Dispatcher(stages, context.workers)
        log = context.run.log
        self._has_warned = log is not None and log.failures > 0

    def answer(self, request: Request) -> StopReason | None:
        """Begin the evaluations, and wait for them if they are due. Return a reason if the run must stop."""
        reason = self._begin(request)
        if reason is None and request.is_due:
            return self._wait_for(request.keys)
        return reason

    def settle(self) -> None:
        """Start nothing more, but keep the values of the calls that are running. Their errors can wait."""
        dispatcher = self._dispatcher
        deadline = math.inf
        try:
            dispatcher.withdraw()
            while dispatcher.running and time.monotonic() < deadline:
                for part, outcome in dispatcher.finished(WATCH_SECONDS):
                    self._record(part, outcome._replace(error=None))
                if dispatcher.running and self._poll() == StopReason.INTERRUPTED:
                    deadline = min(deadline, time.monotonic() + GRACE_SECONDS)
                dispatcher.withdraw()
        finally:
            dispatcher.abandon()

    def _begin(self, request: Request) -> StopReason | None:
        """Evaluate or submit, in order, the solutions that are not on their way yet.

        A part is never larger than what is left of the budget, of which infeasible solutions may use nothing.
        """
        rest = Part(request.keys, request.solutions).without(self._dispatcher.running)
        while rest.keys:
            reason = self._wait_for_room()
            if reason is None:
                rest = self._begin_part(rest, self._room())
                reason = self._poll() if rest.keys else None
            if reason is not None:
                return reason
        return None

    def _room(self) -> int:
        return self._context.run.calls_left() - len(self._dispatcher.running)

    def _wait_for_room(self) -> StopReason | None:
        """If the running evaluations would use up the budget, wait for them, as some may be infeasible."""
        if self._room() > 0:
            return None
        reason = self._wait_for(list(self._dispatcher.running))
        if reason is None and self._room() <= 0:
            return StopReason.EVALUATION_LIMIT
        return reason

    def _begin_part(self, waiting: Part, most: int) -> Part:
        """Evaluate or submit the first of these solutions, and return the others."""
        if self._dispatcher.running or self._stages.pays_to_submit:
            part, rest = waiting.split(most)
            self._dispatcher.submit(part)
            self._receive(0)
        else:
            part, rest = waiting.split(min(most, self._stages.evaluations_at_a_time()))
            self._record(part, self._stages.evaluate(part.solutions))
        return rest

    def _wait_for(self, keys: list[bytes]) -> StopReason | None:
        polled = time.monotonic()
        while not self._dispatcher.running.isdisjoint(keys):
            self._receive(WATCH_SECONDS)
            if time.monotonic() - polled > _POLL_SECONDS:
                reason = self._poll()
                if reason is not None:
                    return reason
                polled = time.monotonic()
        return None

    def _poll(self) -> StopReason | None:
        """A generation of costly calls is cut short, unless there is nothing to show yet."""
        context = self._context
        if not context.run.evaluation_log.calls:
            return None
        limit = context.settings.time_limit
        reason = context.poll()
        if reason is None and limit is not None and context.clock.seconds() >= limit:
            return StopReason.TIME_LIMIT
        return reason

    def _receive(self, seconds: float) -> None:
        for part, outcome in self._dispatcher.finished(seconds):
            self._record(part, outcome)

    def _record(self, part: Part, outcome: Evaluated) -> None:
        done = np.flatnonzero(~np.isnan(outcome.values[:, 0]))
        keys = [part.keys[row] for row in done]
        self._context.run.evaluation_log.add(keys, part.solutions[done], outcome.values[done])
        self._stages.log_incidents()
        if outcome.error is not None:
            raise outcome.error
        if outcome.skipped and not self._has_warned:
            warn_of_skipping(outcome.skipped)
            self._has_warned = True
