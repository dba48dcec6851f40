"""Calling a user's `constraints`, `feasible` and `fits`, so that each fails as the objectives do.

An exception, `sys.exit()`, NaN, a crash and a timeout all stop the run, or are all skipped and counted.
A function's "role" is the name of the argument that it was given as.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from modeco.core.arrays import Array
from modeco.core.black_box import FailurePolicy, TimedFunction
from modeco.core.solution_table import as_keys, fingerprints
from modeco.errors import InputError, NoAnswerError

_MOST_REMEMBERED = 500_000  # failures, which are not tried again


class Failure(NamedTuple):
    """What stands for the answer of a call that gave none."""

    cause: str
    error: BaseException | None = None

    def __reduce__(self) -> tuple[type, tuple[str]]:
        """Leave the exception behind, as it may not be picklable."""
        return Failure, (self.cause,)


CallRule = Callable[[str, Array], Iterator[Any]]
"""Calls the function with this role on each solution in turn, and yields its answer or a `Failure`."""


class RuleCalls:
    """One process's calls for one run."""

    def __init__(
        self, name: str, call_rule: CallRule, shown: Callable[[Array], str], policy: FailurePolicy
    ) -> None:
        self._name = name
        self._call_rule = call_rule
        self._shown = shown
        self._skips_failures = policy.skips_failures
        self._timed: TimedFunction | None = None
        if policy.with_timeout is not None:
            self._timed = policy.with_timeout(partial(_call_on_one, call_rule))
        self._causes: dict[tuple[str, bytes], str] = {}
        """The cause of each skipped failure, by the role and the solution's key."""
        self.unreported: dict[bytes, str] = {}
        """The cause of each skipped failure that the run has not counted yet, by the solution's key."""

    @property
    def is_direct(self) -> bool:
        """Whether a caller may call a function itself, which is quicker, and report only a failure."""
        return self._timed is None and not self._causes

    def call(self, role: str, solutions: Array) -> list[Any]:
        """Return each solution's answer, or None for a failure that is skipped."""
        if not self._causes:
            return self._call_and_report(role, solutions)
        keys = as_keys(fingerprints(solutions))
        # Earlier failures are reported again, since a task's outcome may have been thrown away.
        self.unreported |= {key: self._causes[role, key] for key in keys if (role, key) in self._causes}
        rows = [row for row, key in enumerate(keys) if (role, key) not in self._causes]
        answers_by_row = dict(zip(rows, self._call_and_report(role, solutions[rows]), strict=True))
        return [answers_by_row.get(row) for row in range(len(solutions))]

    def report(self, role: str, solution: Array, failure: Failure) -> None:
        """Raise InputError, or else remember the failure if failures are skipped."""
        cause = f"{self._name}: {role} {failure.cause}, for {self._shown(solution)}"
        if not self._skips_failures:
            raise InputError(cause) from failure.error
        if len(self._causes) == _MOST_REMEMBERED:
            self._causes.clear()
        (key,) = as_keys(fingerprints(solution.reshape(1, -1)))
        self._causes[role, key] = cause
        self.unreported[key] = cause

    def close(self) -> None:
        if self._timed is not None:
            self._timed.close()

    def _call_and_report(self, role: str, solutions: Array) -> list[Any]:
        if not len(solutions):
            return []
        call_rule = self._call_rule if self._timed is None else self._call_with_timeout
        answers: list[Any] = []
        for answer in call_rule(role, solutions):
            if isinstance(answer, Failure):
                self.report(role, solutions[len(answers)], answer)
                answer = None
            answers.append(answer)
        return answers

    def _call_with_timeout(self, role: str, solutions: Array) -> Iterator[Any]:
        assert self._timed is not None
        for solution in solutions:
            try:
                yield self._timed((role, solution))
            except NoAnswerError as error:
                yield Failure(str(error))


def _call_on_one(call_rule: CallRule, task: tuple[str, Array]) -> Any:
    role, solution = task
    return next(call_rule(role, solution.reshape(1, -1)))
