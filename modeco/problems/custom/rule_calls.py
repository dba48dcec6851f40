"""Calling a user's `constraints`, `feasible` and `fits`, so that each fails as the objectives do.

An exception, `sys.exit()`, NaN, a crash and a timeout all stop the run, or are all skipped and counted.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from modeco.core.arrays import Array
from modeco.core.black_box import FailurePolicy, TimedFunction
from modeco.core.solution_table import fingerprints, names_of
from modeco.errors import InputError, NoAnswerError

_MOST_REMEMBERED = 500_000  # failures, which are not tried again


class Failure(NamedTuple):
    """What stands for the answer of a call that gave none."""

    cause: str
    error: BaseException | None = None

    def __reduce__(self) -> tuple[type, tuple[str]]:
        """Leave the exception behind, as it may not be picklable."""
        return Failure, (self.cause,)


Answers = Callable[[str, Array], Iterator[Any]]
"""Calls the function with this name on each solution in turn, and yields its answer or a `Failure`."""


class RuleCalls:
    """One process's calls for one run."""

    def __init__(
        self, name: str, answers: Answers, shown: Callable[[Array], str], policy: FailurePolicy
    ) -> None:
        self._name = name
        self._answers = answers
        self._shown = shown
        self._skips_failures = policy.skips_failures
        self._timed: TimedFunction | None = None
        if policy.with_timeout is not None:
            self._timed = policy.with_timeout(partial(_only_answer, answers))
        self._causes: dict[tuple[str, bytes], str] = {}
        self.unreported: dict[bytes, str] = {}
        """The cause of each skipped failure that the run has not counted yet, by the solution's key."""

    @property
    def is_direct(self) -> bool:
        """Whether a caller may call a function itself, which is quicker, and report only a failure."""
        return self._timed is None and not self._causes

    def answers(self, role: str, solutions: Array) -> list[Any]:
        """Return each solution's answer, or None for a failure that is skipped."""
        if not self._causes:
            return self._new_answers(role, solutions)
        keys = names_of(fingerprints(solutions))
        # Earlier failures are reported again, since a task's outcome may have been thrown away.
        self.unreported |= {key: self._causes[role, key] for key in keys if (role, key) in self._causes}
        rows = [row for row, key in enumerate(keys) if (role, key) not in self._causes]
        by_row = dict(zip(rows, self._new_answers(role, solutions[rows]), strict=True))
        return [by_row.get(row) for row in range(len(solutions))]

    def report(self, role: str, solution: Array, failure: Failure) -> None:
        """Raise InputError, unless failures are skipped."""
        cause = f"{self._name}: {role} {failure.cause}, for {self._shown(solution)}"
        if not self._skips_failures:
            raise InputError(cause) from failure.error
        if len(self._causes) == _MOST_REMEMBERED:
            self._causes.clear()
        (key,) = names_of(fingerprints(solution.reshape(1, -1)))
        self._causes[role, key] = cause
        self.unreported[key] = cause

    def close(self) -> None:
        if self._timed is not None:
            self._timed.close()

    def _new_answers(self, role: str, solutions: Array) -> list[Any]:
        if not len(solutions):
            return []
        answers = self._answers if self._timed is None else self._answers_in_time
        found: list[Any] = []
        for answer in answers(role, solutions):
            if isinstance(answer, Failure):
                self.report(role, solutions[len(found)], answer)
                answer = None
            found.append(answer)
        return found

    def _answers_in_time(self, role: str, solutions: Array) -> Iterator[Any]:
        assert self._timed is not None
        for solution in solutions:
            try:
                yield self._timed((role, solution))
            except NoAnswerError as error:
                yield Failure(str(error))


def _only_answer(answers: Answers, task: tuple[str, Array]) -> Any:
    role, solution = task
    return next(answers(role, solution.reshape(1, -1)))
