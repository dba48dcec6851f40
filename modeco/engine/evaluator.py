"""Evaluating solutions as if each call were costly: never twice, and never past the budget."""

import logging
from collections.abc import Callable
from typing import cast

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Floats
from modeco.core.black_box import BlackBox, are_feasible
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.solution_table import fingerprints
from modeco.engine.evaluation_log import EvaluationLog, names_of
from modeco.engine.stages import Stages


class Halt(Exception):  # noqa: N818 (it is no error)
    """Ends a search in the middle of a generation. Its argument is the reason to stop."""


class Evaluator:
    """Stands between the loop and `toolbox.evaluate`, in the root process."""

    def __init__(
        self,
        log: EvaluationLog,
        problem: Problem,
        stages: Stages,
        budget: int | None,
        pause: Callable[[], str | None],
    ) -> None:
        """`pause` is called between the parts of a long evaluation, and may return a reason to stop."""
        self._log, self._stages, self._budget, self._pause = log, stages, budget, pause
        self._black_box = cast(BlackBox, problem) if Feature.BLACK_BOX in problem.features else None
        self._is_noisy = self._black_box is not None and self._black_box.noisy
        self._requested: dict[bytes, None] = {}
        """What this generation has asked for, in order."""
        self._has_warned = log.failures > 0

    def __call__(self, solutions: Array) -> Floats:
        """Return the solutions' values. Raise Halt if the run must stop before all are known."""
        keys, known = fingerprints(solutions), self._log.known
        if self._black_box is None:  # A built-in problem is cheap, and its repeated solutions count too.
            keys[:, 1] = np.arange(len(self._requested), len(self._requested) + len(keys))
        rows = np.full(len(keys), -1) if self._is_noisy else known.find(keys)
        values, new = known.values_at(rows), np.flatnonzero(rows < 0)
        if len(new):
            names = names_of(keys[new])
            places = zip(names, new.tolist(), strict=True)
            missing = {name: row for name, row in places if name not in self._log.pending}
            self._obtain(list(missing), solutions[list(missing.values())])
            self._requested.update(dict.fromkeys(names))
            found = np.array([self._log.pending[name].values for name in names])
            if not len(self._log.scale) and are_feasible(found).any():
                self._log.scale = np.abs(found[are_feasible(found)]).max(axis=0)
            values[new] = self._refined(keys[new], found)
        return values

    def commit(self) -> tuple[Array, Floats] | None:
        """End a generation. Return the solutions that it evaluated and their values, if there are any."""
        log, requested, self._requested = self._log, self._requested, {}
        if self._black_box is None or not log.pending:
            log.pending = {}
            return None
        keys, solutions, values = log.pending_arrays([*requested, *sorted(log.pending.keys() - requested)])
        log.pending, values = {}, self._refined(keys, values)
        most = min(limits.MAX_REMEMBERED, limits.MAX_REMEMBERED_VALUES // values.shape[1])
        if len(log.known) + len(keys) > most:
            log.known.keep_latest(most // 2)
        log.known.put(keys, values)
        return solutions, values

    def unfinished(self) -> tuple[Array, Floats] | None:
        """Give up a generation. Return what it has evaluated, which stays pending."""
        self._requested = {}
        if not self._log.pending:
            return None
        keys, solutions, values = self._log.pending_arrays(sorted(self._log.pending))
        return solutions, self._refined(keys, values)

    def _refined(self, keys: Array, values: Floats) -> Floats:
        if self._black_box is None:
            return values
        if self._is_noisy:
            means = self._log.known.means_with(keys, values)
            were_feasible = are_feasible(self._log.known.values_at(self._log.known.find(keys)))
            return np.where((are_feasible(values) & were_feasible)[:, np.newaxis], means, values)
        return self._black_box.denoised(values, self._log.scale) if len(self._log.scale) else values

    def _obtain(self, names: list[bytes], solutions: Array) -> None:
        """Evaluate in order. A part is never larger than the budget, of which infeasible ones use nothing."""
        start = 0
        while start < len(names):
            left = len(names) if self._budget is None else self._budget - self._log.calls
            if reason := "evaluation limit" if left <= 0 else start and self._pause():
                raise Halt(reason)
            stop = start + min(left, self._stages.evaluations_at_a_time())
            self._evaluate(names[start:stop], solutions[start:stop])
            start = stop

    def _evaluate(self, names: list[bytes], solutions: Array) -> None:
        values, error, skipped = self._stages.evaluate(solutions)
        done = np.flatnonzero(~np.isnan(values[:, 0]))
        self._log.add([names[row] for row in done], solutions[done], values[done])
        if error is not None:
            raise error
        if skipped and not self._has_warned:
            logging.getLogger("modeco").warning("%s. Such solutions count as infeasible.", skipped)
            self._has_warned = True
