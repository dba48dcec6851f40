"""Evaluating solutions as if each call were costly: never twice, and never past the budget."""

import math
import time
from collections.abc import Callable
from typing import cast

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Floats, Integers
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Problem
from modeco.core.rounding import without_noise
from modeco.core.solution_table import fingerprints, names_of
from modeco.engine.evaluation.dispatcher import Dispatcher, Part
from modeco.engine.evaluation.log import EvaluationLog, warn_of_skipping
from modeco.engine.evaluation.stages import Evaluated, Stages
from modeco.parallel.maps import GRACE_SECONDS, Workers

_PAUSE_SECONDS = 0.25  # of waiting for the workers, between the chances to save a checkpoint or to stop


class Halt(Exception):  # noqa: N818 (it is no error)
    """Ends a search in the middle of a generation. Its argument is the reason to stop."""


class Evaluator:
    """Stands between the loop and `toolbox.evaluate`, in the root process.

    Whether values come at once or from the workers, and in what order, never shows: the same solutions are
    evaluated, and the search sees a value only when it asks for it.
    """

    def __init__(
        self,
        log: EvaluationLog,
        problem: Problem,
        stages: Stages,
        workers: Workers,
        budget: int | None,
        pause: Callable[[], str | None],
    ) -> None:
        """`pause` is called between the parts of a long evaluation, and may return a reason to stop."""
        self._log, self._stages, self._budget, self._pause = log, stages, budget, pause
        self._black_box = cast(BlackBox, problem) if Feature.BLACK_BOX in problem.features else None
        self._is_noisy = self._black_box is not None and self._black_box.noisy
        self._requested: dict[bytes, None] = {}
        """What this generation has asked for, in order."""
        self._expected: set[bytes] = set()
        self._has_warned = log.failures > 0
        self._dispatcher = Dispatcher(stages, workers)

    def expect(self, solutions: Array) -> None:
        """Begin to evaluate all that this generation and later ones will ask for. It may raise Halt."""
        keys = fingerprints(solutions)
        rows = np.arange(len(keys)) if self._is_noisy else np.flatnonzero(self._log.known.find(keys) < 0)
        self._expected = set(names := names_of(keys[rows]))
        self._begin(names, solutions, rows)

    def __call__(self, solutions: Array) -> Floats:
        """Return the solutions' values. Raise Halt if the run must stop before all are known."""
        keys, known = fingerprints(solutions), self._log.known
        if self._black_box is None:  # A built-in problem is cheap, and its repeated solutions count too.
            keys[:, 1] = np.arange(len(self._requested), len(self._requested) + len(keys))
        rows = np.full(len(keys), -1) if self._is_noisy else known.find(keys)
        values, new = known.values_at(rows), np.flatnonzero(rows < 0)
        if len(new):
            names = names_of(keys[new])
            self._begin(names, solutions, new)
            self._wait_for(names)
            self._requested.update(dict.fromkeys(names))
            found = np.array([self._log.pending[name].values for name in names])
            values[new] = self._means(keys[new], found)
        return self._rounded(values)

    def commit(self) -> tuple[Array, Floats] | None:
        """End a generation. Return the solutions that it evaluated and their values, if there are any."""
        log, requested, self._requested = self._log, self._requested, {}
        names = [*requested, *sorted(log.pending.keys() - requested - self._expected)]
        if self._black_box is None or not names:
            log.forget(names)
            return None
        keys, solutions, values = log.pending_arrays(names)
        log.forget(names)
        values = self._means(keys, values)
        most = min(limits.MAX_REMEMBERED, limits.MAX_REMEMBERED_VALUES // values.shape[1])
        if len(log.known) + len(keys) > most:
            log.known.keep_latest(most // 2)
        log.known.put(keys, values)
        return solutions, self._rounded(values)

    def finish(self) -> None:
        """Wait for all evaluations that have been begun. It may raise Halt."""
        self._wait_for(list(self._dispatcher.names))

    def settle(self) -> None:
        """Start nothing more, but keep the values of the calls that are running. Their errors can wait."""
        dispatcher, deadline = self._dispatcher, math.inf
        try:
            dispatcher.withdraw()
            while dispatcher.names and time.monotonic() < deadline:
                for part, outcome in dispatcher.finished():
                    self._record(part, outcome._replace(error=None))
                if dispatcher.names and self._pause() == "interrupted":
                    deadline = min(deadline, time.monotonic() + GRACE_SECONDS)
                dispatcher.withdraw()
        finally:
            dispatcher.abandon()

    def unfinished(self) -> tuple[Array, Floats] | None:
        """Give up a generation. Return what it has evaluated, which stays pending."""
        self._requested = {}
        if not self._log.pending:
            return None
        keys, solutions, values = self._log.pending_arrays(sorted(self._log.pending))
        return solutions, self._rounded(self._means(keys, values))

    def _means(self, keys: Array, values: Floats) -> Floats:
        """Average a noisy function's new values with its earlier ones."""
        if not self._is_noisy:
            return values
        means = self._log.known.means_with(keys, values)
        were_feasible = are_feasible(self._log.known.values_at(self._log.known.find(keys)))
        return np.where((are_feasible(values) & were_feasible)[:, np.newaxis], means, values)

    def _rounded(self, values: Floats) -> Floats:
        """A user's sums depend on the order of their terms, which for a set differs between processes."""
        return values if self._black_box is None else without_noise(values)

    def _begin(self, names: list[bytes], solutions: Array, rows: Integers) -> None:
        """Evaluate or submit, in order, those of the rows that are neither pending nor on their way.

        A part is never larger than what is left of the budget, of which infeasible solutions use nothing.
        """
        pending, running = self._log.pending, self._dispatcher.names
        missing = {
            name: row
            for name, row in zip(names, rows.tolist(), strict=True)
            if name not in pending and name not in running
        }
        names, solutions, start = list(missing), solutions[list(missing.values())], 0
        while start < len(names):
            left = len(names) if self._budget is None else self._budget - self._log.calls - len(running)
            if left <= 0 and running:
                self.finish()
                continue
            if reason := "evaluation limit" if left <= 0 else start and self._pause():
                raise Halt(reason)
            is_submitted = self._black_box is not None and (bool(running) or self._stages.pays_to_submit)
            rest = slice(
                start, start + (left if is_submitted else min(left, self._stages.evaluations_at_a_time()))
            )
            if is_submitted:
                self._dispatcher.start(names[rest], solutions[rest])
                self._receive(0)
            else:
                self._record((names[rest], solutions[rest]), self._stages.evaluate(solutions[rest]))
            start = rest.stop

    def _wait_for(self, names: list[bytes]) -> None:
        running, paused = self._dispatcher.names, time.monotonic()
        while not running.isdisjoint(names):
            self._receive()
            if time.monotonic() - paused > _PAUSE_SECONDS:
                if reason := self._pause():
                    raise Halt(reason)
                paused = time.monotonic()

    def _receive(self, *seconds: float) -> None:
        for part, outcome in self._dispatcher.finished(*seconds):
            self._record(part, outcome)

    def _record(self, part: Part, outcome: Evaluated) -> None:
        (names, solutions), (values, error, skipped) = part, outcome
        done = np.flatnonzero(~np.isnan(values[:, 0]))
        self._log.add([names[row] for row in done], solutions[done], values[done])
        if self._black_box is not None:
            self._log.note(self._black_box.take_incidents())
        if error is not None:
            raise error
        if skipped and not self._has_warned:
            warn_of_skipping(skipped)
            self._has_warned = True
