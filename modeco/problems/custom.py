"""What the four kinds of user-defined problem share: their objectives and constraints."""

import copy
import hashlib
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from types import CodeType
from typing import Any, Self

import numpy as np

from modeco.core.arrays import Array, Floats
from modeco.core.black_box import FAILED, BlackBox, EvaluationError, infeasible_values
from modeco.errors import InputError
from modeco.problems.user_functions import Constraints, Objectives, Solutions, objective_values

Function = Callable[[Any], Any]

_REMEMBERED_BYTES = 2**26  # of solutions whose violation is kept, to save calls of the constraints


class CustomProblem(BlackBox):
    def _define(
        self, objectives: Function | None, constraints: Function | None, batch: bool, noisy: bool
    ) -> None:
        try:
            self._objectives = (
                None if objectives is None else Objectives(objectives, batch, self.objective_names)
            )
            self._constraints = None if constraints is None else Constraints(constraints, batch)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        self.noisy, self.has_objectives = bool(noisy), objectives is not None
        self.is_constrained, self._skips_failures = constraints is not None, False

    @abstractmethod
    def _as_array(self, solutions: Array) -> Array:
        """Return a new array of the solutions, for a function that takes a batch or is compiled."""

    @abstractmethod
    def _variables_text(self) -> str:
        """Describe what is chosen, alike in every process."""

    def for_run(self, *, skips_failures: bool) -> Self:
        mine = copy.copy(self)
        mine._skips_failures = skips_failures
        mine.prepare()
        return mine

    def evaluate(self, solutions: Array) -> Floats:
        if self._objectives is None:
            raise InputError(f"{self.name}: it has no objectives; give a function as `objectives=`")
        violations = self.violations(solutions)
        values = np.repeat(infeasible_values(violations), len(self.signs), axis=1)
        feasible = np.flatnonzero(violations == 0)
        try:
            if len(feasible):
                values[feasible] = self._finished(self._objectives(self._presented(solutions[feasible])))
        except EvaluationError as error:
            tried = error.values if len(error.values) else np.full((1, len(self.signs)), np.nan)
            values[feasible[: len(tried)]] = self._finished(tried)
            done = values[: feasible[len(tried) - 1] + 1]
            raise EvaluationError(f"{self.name}: {error}", done, error.is_skippable) from error.__cause__
        return values

    def told_values(self, values: Any) -> Floats:
        if values is None:
            return np.full(len(self.signs), FAILED)
        try:
            checked = objective_values(values, self.objective_names, "tell was given")
        except EvaluationError as error:
            if error.is_skippable and self._skips_failures:
                return np.full(len(self.signs), FAILED)
            advice = "; give None for a failure" if error.is_skippable else ""
            raise InputError(f"{self.name}: {error}{advice}") from None
        return self._finished(np.array([checked], np.float64))[0]

    def violations(self, solutions: Array) -> Floats:
        if not self.is_constrained:
            return np.zeros(len(solutions))
        known, names = self._known_violations, [row.tobytes() for row in solutions]
        if len(known) * (solutions[:1].nbytes + 100) > _REMEMBERED_BYTES:
            known.clear()
        if new := [row for row, name in enumerate(names) if name not in known]:
            for row, values in zip(new, self.constraint_values(solutions[new]), strict=True):
                known[names[row]] = total_violation(values)
        return np.array([known[name] for name in names], np.float64)

    def constraint_values(self, solutions: Array) -> list[Sequence[float]]:
        """Return what `constraints` gives for each solution."""
        if self._constraints is None:
            return [()] * len(solutions)
        try:
            return self._constraints(self._presented(solutions), self._skips_failures)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from error.__cause__

    def signatures(self) -> dict[str, str]:
        function = self._objectives and self._objectives.function
        code = getattr(getattr(function, "py_func", function), "__code__", None)
        texts = {"variables": self._variables_text(), "code": _code_text(code) if code else ""}
        return {
            name: hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
            for name, text in texts.items()
        }

    @cached_property
    def _known_violations(self) -> dict[bytes, float]:
        return {}

    def _presented(self, solutions: Array) -> Solutions:
        return Solutions(solutions, self.arguments, self._as_array)

    def _finished(self, values: Floats) -> Floats:
        """Turn a user's values into the search's, which are all minimised."""
        return values * self.signs + 0.0


def total_violation(values: Sequence[float]) -> float:
    return max(values[0], 0) if len(values) == 1 else sum(value for value in values if value > 0)


def _code_text(code: CodeType) -> str:
    """Spell what a function does, leaving out where it stands in its file."""
    constants = [
        _code_text(each) if isinstance(each, CodeType) else repr(each)
        for each in code.co_consts
        if not isinstance(each, frozenset)  # whose order differs between processes
    ]
    return repr([code.co_code, code.co_names, constants])
