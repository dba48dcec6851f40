"""What the four kinds of user-defined problem share: their objectives and constraints."""

import copy
import hashlib
import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import cached_property, partial
from types import CodeType
from typing import Any, Self

import numpy as np

from modeco.core.arrays import Array, Floats
from modeco.core.black_box import BlackBox, EvaluationError, FailurePolicy, Incidents
from modeco.core.infeasibility import FAILED, infeasible_values
from modeco.core.settings import Settings
from modeco.errors import InputError
from modeco.problems.custom.near_misses import NearMisses, total_violation
from modeco.problems.custom.rule_calls import RuleCalls
from modeco.problems.custom.user_functions import Constraints, Objectives, Solutions, objective_values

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
        self.is_constrained = constraints is not None
        self._policy = FailurePolicy()

    @abstractmethod
    def _as_array(self, solutions: Array) -> Array:
        """Return a new array of the solutions, for a function that takes a batch or is compiled."""

    @abstractmethod
    def _variables_text(self) -> str:
        """Describe what is chosen, alike in every process."""

    def for_run(self, settings: Settings) -> Self:
        mine = copy.copy(self)
        mine._policy = _failure_policy(settings)
        with closing(mine):
            mine.prepare()
        return mine

    def prepare(self) -> None:
        """Do, before any worker is sent the problem, what all runs on it share."""

    def evaluate(self, solutions: Array) -> Floats:
        if self._objectives is None:
            raise InputError(f"{self.name}: it has no objectives; give a function as `objectives=`")
        violations = self.violations(solutions)
        values = infeasible_values(violations, len(self.signs))
        feasible = np.flatnonzero(violations == 0)
        try:
            if len(feasible):
                presented = self._presented(solutions[feasible])
                values[feasible] = self._finished(self._objectives(presented, self._overlong_objectives))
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
            checked = objective_values(
                values, self.objective_names, "tell was given", self._overlong_objectives
            )
        except EvaluationError as error:
            if error.is_skippable and self._policy.skips_failures:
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
        violations = [known.get(name, math.inf) for name in names]
        new = [row for row, name in enumerate(names) if name not in known]
        for row, values in zip(new, self.constraint_values(solutions[new]) if new else (), strict=True):
            violations[row] = total_violation(values)
            if violations[row] < math.inf:  # A failure is reported each time that it is met.
                known[names[row]] = violations[row]
        return np.array(violations, np.float64)

    def constraint_values(self, solutions: Array) -> list[Sequence[float]]:
        """Return what `constraints` gives for each solution. A failure that is skipped is infinite."""
        if self._constraints is None:
            return [()] * len(solutions)
        answers = self._rule_calls.answers("constraints", solutions)
        if not self._near_misses.has_seen_feasible:
            for solution, values in zip(solutions, answers, strict=True):
                if values is not None:
                    self._near_misses.note(solution, values)
        return [(math.inf,) if values is None else values for values in answers]

    def take_incidents(self) -> Incidents:
        incidents = Incidents(self._rule_calls.unreported, set(self._overlong_objectives))
        self._rule_calls.unreported = {}
        return incidents

    def add_incidents(self, incidents: Incidents) -> None:
        self._rule_calls.unreported |= incidents.failed_rules
        self._overlong_objectives.update(incidents.overlong_objectives)

    def why_infeasible(self, solutions: Array) -> str:
        with closing(self):
            self.constraint_values(solutions)
        return self._near_misses.described(self._shown)

    def close(self) -> None:
        self._rule_calls.close()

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

    @cached_property
    def _rule_calls(self) -> RuleCalls:
        return RuleCalls(self.name, self._answers, self._shown, self._policy)

    @cached_property
    def _overlong_objectives(self) -> set[str]:
        return set()

    @cached_property
    def _near_misses(self) -> NearMisses:
        return NearMisses()

    def _answers(self, role: str, solutions: Array) -> Iterator[Any]:
        """Call the function with this name on each solution, in this process."""
        assert self._constraints is not None
        try:
            yield from self._constraints(self._presented(solutions))
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def _shown(self, solution: Array) -> str:
        return self._presented(solution[np.newaxis]).shown(0)

    def _presented(self, solutions: Array) -> Solutions:
        return Solutions(solutions, self.arguments, self._as_array)

    def _finished(self, values: Floats) -> Floats:
        """Turn a user's values into the search's, which are all minimised."""
        return values * self.signs + 0.0


def _failure_policy(settings: Settings) -> FailurePolicy:
    skips_failures = settings.on_failure == "skip"
    if settings.evaluation_timeout is None:
        return FailurePolicy(skips_failures)
    from modeco.parallel.time_limits import TimeLimited  # Loky is slow to import.

    return FailurePolicy(skips_failures, partial(TimeLimited, seconds=settings.evaluation_timeout))


def _code_text(code: CodeType) -> str:
    """Spell what a function does, leaving out where it stands in its file."""
    constants = [
        _code_text(each) if isinstance(each, CodeType) else repr(each)
        for each in code.co_consts
        if not isinstance(each, frozenset)  # whose order differs between processes
    ]
    return repr([code.co_code, code.co_names, constants])
