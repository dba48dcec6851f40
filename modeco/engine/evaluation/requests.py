"""How a generation gets values: from the run's log, after a request for those that the log lacks."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.coroutines import answer_all
from modeco.core.infeasibility import are_feasible
from modeco.core.rounding import without_noise
from modeco.core.solution_table import Fingerprints, as_keys, fingerprints
from modeco.engine.breeding import Evaluate
from modeco.engine.evaluation_log import EvaluationLog, remembered_at_most
from modeco.engine.stepper import Outcome, Request, Steps

TryToAnswer = Callable[[Request], bool]
"""Evaluates the solutions of a request there and then, if it can, and tells whether it has."""


class Points(NamedTuple):
    solutions: Array
    values: Floats


class _UnansweredError(Exception):
    """Carries a request out of an operator, which cannot pause."""

    def __init__(self, request: Request) -> None:
        self.request = request


class Requests(ABC):
    """Whether values come at once or later, and in what order, never shows in the search."""

    def __init__(self, log: EvaluationLog, try_to_answer: TryToAnswer) -> None:
        self._log = log
        self._try_to_answer = try_to_answer
        self._used: dict[bytes, None] = {}
        """The keys whose pending values this generation has used, in order."""

    def begin_generation(self) -> None:
        self._used = {}

    @abstractmethod
    def values_of(self, solutions: Array) -> Steps[Floats]:
        """Return the solutions' values, once all are in the log."""

    @abstractmethod
    def unused_points(self) -> Points | None:
        """Return what has been evaluated since the last whole generation, or None. It stays pending."""

    def answer(self, probe: Generator[Array, Floats, Outcome]) -> Steps[Outcome]:
        """Send a generator the values of all the solutions that it yields, and return its outcome."""
        try:
            solutions = next(probe)
            while True:
                values = yield from self.values_of(solutions)
                solutions = probe.send(values)
        except StopIteration as end:
            return end.value

    def call_back(self, operator: Callable[[Evaluate], Outcome]) -> Steps[Outcome]:
        """Run an operator that takes a function to evaluate with, as `populate` does.

        It cannot pause. So where a request cannot be answered at once, as in `Optimiser`, the operator is
        left, and later started again. Its random streams are addressed, so it then gets as far again.
        """

        def answer_or_leave(request: Request) -> None:
            if not self._try_to_answer(request):
                raise _UnansweredError(request)

        used_before = self._used
        while True:
            self._used = dict(used_before)
            try:
                return operator(lambda solutions: answer_all(self.values_of(solutions), answer_or_leave))
            except _UnansweredError as unanswered:
                request = unanswered.request
            yield request

    def _ask(self, keys: list[bytes], solutions: Array, rows: Integers, *, is_due: bool) -> Steps[None]:
        """Request those of the rows that are not pending. `keys` are the rows' own."""
        pending = self._log.pending
        missing = {key: row for key, row in zip(keys, rows.tolist(), strict=True) if key not in pending}
        if missing:
            yield Request(list(missing), solutions[list(missing.values())], is_due)

    def _use(self, keys: list[bytes], solutions: Array, rows: Integers) -> Steps[Floats]:
        yield from self._ask(keys, solutions, rows, is_due=True)
        self._used.update(dict.fromkeys(keys))
        return self._log.pending_values(keys)


class RepeatingRequests(Requests):
    """For cheap evaluations: a solution that comes up again is evaluated and counted again."""

    def values_of(self, solutions: Array) -> Steps[Floats]:
        rows = np.arange(len(solutions))
        prints = fingerprints(solutions)
        prints[:, 1] = len(self._used) + rows  # which tells copies apart by their place in the generation
        return (yield from self._use(as_keys(prints), solutions, rows))

    def commit(self) -> None:
        self._log.pending.clear()

    def unused_points(self) -> Points | None:
        if not self._log.pending:
            return None
        _, solutions, values = self._log.pending_arrays(sorted(self._log.pending))
        return Points(solutions, values)


class CachedRequests(Requests):
    """For costly evaluations: none is made twice, unless values are noisy. Then they are averaged.

    Values are rounded, since a user's sums depend on the order of their terms, which for a set differs
    between processes.
    """

    def __init__(self, log: EvaluationLog, try_to_answer: TryToAnswer, *, is_noisy: bool) -> None:
        super().__init__(log, try_to_answer)
        self._is_noisy = is_noisy
        self._expected: set[bytes] = set()

    def values_of(self, solutions: Array) -> Steps[Floats]:
        prints = fingerprints(solutions)
        known_rows = self._known_rows(prints)
        values = self._log.known.values_at(known_rows)
        new = np.flatnonzero(known_rows < 0)
        if len(new):
            found = yield from self._use(as_keys(prints[new]), solutions, new)
            values[new] = self._means(prints[new], found)
        return without_noise(values)

    def expect(self, solutions: Array, *, is_due: bool = False) -> Steps[None]:
        """Ask ahead for all that this generation and later ones will use."""
        prints = fingerprints(solutions)
        new = np.flatnonzero(self._known_rows(prints) < 0)
        keys = as_keys(prints[new])
        self._expected = set(keys)
        yield from self._ask(keys, solutions, new, is_due=is_due)

    def commit(self) -> Points | None:
        """End a generation: make its evaluations known, and return them if there are any."""
        log = self._log
        strays = sorted(log.pending.keys() - self._used - self._expected)
        keys = [*self._used, *strays]
        if not keys:
            return None
        prints, solutions, values = log.pending_arrays(keys)
        log.forget(keys)
        values = self._means(prints, values)
        most = remembered_at_most(values.shape[1])
        if len(log.known) + len(keys) > most:
            log.known.keep_latest(most // 2)
        log.known.put(prints, values)
        return Points(solutions, without_noise(values))

    def unused_points(self) -> Points | None:
        if not self._log.pending:
            return None
        prints, solutions, values = self._log.pending_arrays(sorted(self._log.pending))
        return Points(solutions, without_noise(self._means(prints, values)))

    def _known_rows(self, prints: Fingerprints) -> Integers:
        """Return each solution's row in the table, or -1 if it must be evaluated."""
        return np.full(len(prints), -1) if self._is_noisy else self._log.known.find(prints)

    def _means(self, prints: Fingerprints, values: Floats) -> Floats:
        """Average a noisy function's new values with its earlier ones."""
        if not self._is_noisy:
            return values
        known = self._log.known
        has_mean = are_feasible(values) & are_feasible(known.values_at(known.find(prints)))
        return np.where(has_mean[:, np.newaxis], known.means_with(prints, values), values)
