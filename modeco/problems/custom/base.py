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
from modeco.problems.custom.user_functions import Constraints, Objectives, Solutions, check_values

Function = Callable[[Any], Any]

LARGEST_SPACE = 2**64  # No `space_size` is counted further.

_REMEMBERED_BYTES = 2**26  # of solutions whose violation is kept, to save calls of the constraints
_BYTES_PER_ENTRY = 100  # that a dictionary needs beside each such solution
_CHECKSUM_DIGITS = 16


class CustomProblem(BlackBox):
    """A subclass's constructor calls that of `Problem`, and then `_set_functions`."""

    def _set_functions(
        self, objectives: Function | None, constraints: Function | None, *, batch: bool, noisy: bool
    ) -> None:
        self._objectives: Objectives | None = None
        self._constraints: Constraints | None = None
        try:
            if objectives is not None:
                self._objectives = Objectives(objectives, batch, self.objective_names)
            if constraints is not None:
                self._constraints = Constraints(constraints, batch)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        self.noisy = bool(noisy)
        self.has_objectives = objectives is not None
        self.is_constrained = constraints is not None
        self._policy = FailurePolicy()

    @abstractmethod
    def _as_array(self, solutions: Array) -> Array:
        """Return a new array of the solutions, for a function that takes a batch or is compiled."""

    @abstractmethod
    def _variables_text(self) -> str:
        """Describe what is chosen, alike in every process."""

    def for_run(self, settings: Settings) -> Self:
        own_copy = copy.copy(self)
        own_copy._policy = _failure_policy(settings)
        with closing(own_copy):
            own_copy.prepare()
        return own_copy

    def prepare(self) -> None:
        """Do, before any worker is sent the problem, what all runs on it share."""

    def evaluate(self, solutions: Array) -> Floats:
        if self._objectives is None:
            raise InputError(f"{self.name}: it has no objectives; give a function as `objectives=`")
        violations = self.violations(solutions)
        values = infeasible_values(violations, len(self.signs))
        feasible = np.flatnonzero(violations == 0)
        if not len(feasible):
            return values
        try:
            found = self._objectives.evaluate(self._presented(solutions[feasible]), self._overlong_objectives)
        except EvaluationError as error:
            tried = error.values if len(error.values) else np.full((1, len(self.signs)), np.nan)
            tried_rows = feasible[: len(tried)]
            values[tried_rows] = self._minimised(tried)
            so_far = values[: tried_rows[-1] + 1]
            raise EvaluationError(f"{self.name}: {error}", so_far, error.is_skippable) from error.__cause__
        values[feasible] = self._minimised(found)
        return values

    def told_values(self, values: Any) -> Floats:
        if values is None:
            return np.full(len(self.signs), FAILED)
        try:
            checked = check_values(values, self.objective_names, "tell was given", self._overlong_objectives)
        except EvaluationError as error:
            if error.is_skippable and self._policy.skips_failures:
                return np.full(len(self.signs), FAILED)
            advice = "; give None for a failure" if error.is_skippable else ""
            raise InputError(f"{self.name}: {error}{advice}") from None
        return self._minimised(np.array(checked, np.float64))

    def violations(self, solutions: Array) -> Floats:
        if not self.is_constrained:
            return np.zeros(len(solutions))
        known = self._known_violations
        if len(known) * (solutions[:1].nbytes + _BYTES_PER_ENTRY) > _REMEMBERED_BYTES:
            known.clear()
        keys = [row.tobytes() for row in solutions]
        violations = [known.get(key, math.inf) for key in keys]
        new_rows = [row for row, key in enumerate(keys) if key not in known]
        if new_rows:
            for row, values in zip(new_rows, self.constraint_values(solutions[new_rows]), strict=True):
                violations[row] = total_violation(values)
                if violations[row] < math.inf:  # A failure is not kept, so that it is reported each time.
                    known[keys[row]] = violations[row]
        return np.array(violations, np.float64)

    def constraint_values(self, solutions: Array) -> list[Sequence[float]]:
        """Return what `constraints` gives for each solution. A failure that is skipped is infinite."""
        if self._constraints is None:
            return [()] * len(solutions)
        answers = self._rule_calls.call("constraints", solutions)
        if not self._near_misses.has_seen_feasible:
            for solution, values in zip(solutions, answers, strict=True):
                if values is not None:
                    self._near_misses.record(solution, values)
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
        return self._near_misses.description(self._shown)

    def close(self) -> None:
        self._rule_calls.close()

    def signatures(self) -> dict[str, str]:
        code_text = "" if self._objectives is None else _function_text(self._objectives.function)
        return {"variables": _checksum(self._variables_text()), "code": _checksum(code_text)}

    # What changes during a run is made on first use, so that each run's copy of the problem has its own.

    @cached_property
    def _known_violations(self) -> dict[bytes, float]:
        return {}

    @cached_property
    def _rule_calls(self) -> RuleCalls:
        return RuleCalls(self.name, self._call_rule, self._shown, self._policy)

    @cached_property
    def _overlong_objectives(self) -> set[str]:
        return set()

    @cached_property
    def _near_misses(self) -> NearMisses:
        return NearMisses()

    def _call_rule(self, role: str, solutions: Array) -> Iterator[Any]:
        """Call the function with this role on each solution, in this process. A subclass may add roles."""
        assert self._constraints is not None
        try:
            yield from self._constraints.call(self._presented(solutions))
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def _shown(self, solution: Array) -> str:
        return self._presented(solution[np.newaxis]).shown(0)

    def _presented(self, solutions: Array) -> Solutions:
        return Solutions(solutions, self.arguments, self._as_array)

    def _minimised(self, values: Floats) -> Floats:
        """Turn a user's values into the search's, which are all minimised."""
        return values * self.signs + 0.0  # The addition turns -0.0 into 0.0.


def _failure_policy(settings: Settings) -> FailurePolicy:
    skips_failures = settings.on_failure == "skip"
    if settings.evaluation_timeout is None:
        return FailurePolicy(skips_failures)
    from modeco.parallel.time_limits import TimeLimited  # Loky is slow to import.

    return FailurePolicy(skips_failures, partial(TimeLimited, seconds=settings.evaluation_timeout))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:_CHECKSUM_DIGITS]


def _function_text(function: Function) -> str:
    """Spell a function's code, or return "" for a callable that has none."""
    plain_function = getattr(function, "py_func", function)  # Numba keeps the original there.
    code = getattr(plain_function, "__code__", None)
    return _code_text(code) if code else ""


def _code_text(code: CodeType) -> str:
    """Spell what a function does, leaving out where it stands in its file."""
    constants = [
        _code_text(each) if isinstance(each, CodeType) else repr(each)
        for each in code.co_consts
        if not isinstance(each, frozenset)  # whose order differs between processes
    ]
    return repr([code.co_code, code.co_names, constants])
