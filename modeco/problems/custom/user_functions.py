"""Calling a user's objectives and constraints, and checking what they return."""

import math
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numba.extending import is_jitted

from modeco.core.arrays import Array, Floats
from modeco.core.black_box import EvaluationError
from modeco.core.infeasibility import MAX_VALUE
from modeco.core.rounding import LARGEST_WHOLE_FLOAT
from modeco.core.user_code import FAULTS, shown, whence
from modeco.errors import InputError
from modeco.problems.custom.compiled_calls import results_by_row
from modeco.problems.custom.rule_calls import Failure

_PLAIN_NUMBERS = frozenset({int, float, np.float64, np.int64})
_LARGEST_PLAIN = float(LARGEST_WHOLE_FLOAT)
_NAN = Failure("returned nan")


class Solutions(NamedTuple):
    """Some rows, with the two ways of presenting them to a function."""

    rows: Array
    as_objects: Callable[[Array], list[Any]]
    as_array: Callable[[Array], Array]

    def shown(self, row: int) -> str:
        return shown(self.as_objects(self.rows[row : row + 1])[0])

    def one(self, row: int) -> "Solutions":
        return self._replace(rows=self.rows[row : row + 1])


class UserFunction:
    """A function of one solution in plain Python, of one row in Numba, or of a whole array."""

    def __init__(self, function: Callable[[Any], Any], role: str, takes_batch: bool) -> None:
        if not callable(function):
            raise InputError(f"{role} must be a function, not {shown(function)}")
        self.function, self.role, self._takes_batch = function, role, takes_batch
        self._is_compiled = is_jitted(function)

    def _arguments(self, solutions: Solutions) -> Sequence[Any]:
        """Return the argument of a call for each solution alone."""
        if self._takes_batch:
            return list(solutions.as_array(solutions.rows)[:, np.newaxis])
        return (
            list(solutions.as_array(solutions.rows))
            if self._is_compiled
            else solutions.as_objects(solutions.rows)
        )

    def _all_at_once(self, solutions: Solutions, width: int | None) -> Floats | None:
        """Return a row of numbers for each solution, or None if they must be tried one by one.

        A compiled function's rows end before the first that raised or had another width.
        """
        if not self._takes_batch:
            return (
                results_by_row(self.function, solutions.as_array(solutions.rows), width)
                if self._is_compiled
                else None
            )
        if len(solutions.rows) == 1:
            return None
        try:
            result = self.function(solutions.as_array(solutions.rows))
        except FAULTS:  # The calls that follow find out which solution is at fault.
            return None
        return self._table(result, len(solutions.rows), width)

    def _table(self, result: Any, count: int, width: int | None) -> Floats:
        """Read a batch's result: an array with a row per solution, or a tuple with a column per value."""
        try:
            table = np.column_stack(result) if isinstance(result, tuple) else np.asarray(result)
        except ValueError:
            table = np.empty(0, object)
        table = table[:, np.newaxis] if table.ndim == 1 else table
        if (
            table.dtype.kind not in "iuf"
            or table.ndim != 2
            or table.shape != (count, width or table.shape[1])
        ):
            raise EvaluationError(
                f"{self.role} returned {shown(result)} for a batch of {count}, not an array of numbers with "
                f"a row for each solution{f' and {width} columns' if width else ''}",
                is_skippable=False,
            )
        return table.astype(np.float64)


class Objectives(UserFunction):
    def __init__(self, function: Callable[[Any], Any], takes_batch: bool, names: Sequence[str]) -> None:
        super().__init__(function, "objectives", takes_batch)
        self._names = names

    def __call__(self, solutions: Solutions, overlong: set[str]) -> Floats:
        """Return the values in the user's signs, or raise EvaluationError with the values so far.

        `overlong` gets the objectives that lost digits as floats. In an array, any so large may have.
        """
        width, done = len(self._names), []
        if (table := self._all_at_once(solutions, width)) is not None:
            self._note_large_values(table, overlong)
            self._check_table(table, solutions)
            if len(table) == len(solutions.rows):
                return table
            done = table.tolist()
        for row, argument in enumerate(self._arguments(solutions)[len(done) :], start=len(done)):
            try:
                result = self.function(argument)
            except FAULTS as error:
                cause = f"objectives raised {whence(error)}, for {solutions.shown(row)}"
                raise EvaluationError(cause, np.array([*done, [np.nan] * width], float)) from error
            try:
                if self._takes_batch:
                    (result,) = self._table(result, 1, width)
                    self._note_large_values(result[np.newaxis], overlong)
                done.append(objective_values(result, self._names, "objectives returned", overlong))
            except EvaluationError as error:
                values = np.array([*done, [np.nan] * width], float)
                raise EvaluationError(
                    f"{error}, for {solutions.shown(row)}", values, error.is_skippable
                ) from None
        return np.array(done, np.float64).reshape(-1, width)

    def _note_large_values(self, table: Floats, overlong: set[str]) -> None:
        for name, sizes in zip(self._names, np.abs(table).T, strict=True):
            if ((sizes >= LARGEST_WHOLE_FLOAT) & (sizes < MAX_VALUE)).any():
                overlong.add(name)

    def _check_table(self, table: Floats, solutions: Solutions) -> None:
        for row in np.flatnonzero(is_bad := ~(np.abs(table) < MAX_VALUE).all(axis=1))[:1]:
            try:
                objective_values(table[row], self._names, "objectives returned", set())
            except EvaluationError as error:
                table[is_bad] = np.nan
                raise EvaluationError(f"{error}, for {solutions.shown(row)}", table) from None


def objective_values(result: Any, names: Sequence[str], source: str, overlong: set[str]) -> Sequence[float]:
    """Return one solution's result, which must be a finite number for each name, as a sequence."""
    if type(result) is tuple and len(result) == len(names):  # the usual case, which must be quick
        for value in result:
            if type(value) not in _PLAIN_NUMBERS or not -_LARGEST_PLAIN < value < _LARGEST_PLAIN:
                break
        else:
            return result
    if isinstance(result, dict) and result.keys() == set(names):
        result = [result[name] for name in names]
    values = _as_list(result)
    if not all(isinstance(value, Real | Decimal) for value in values):
        raise EvaluationError(
            f"{source} {shown(result)}, not a number for each objective", is_skippable=False
        )
    if len(values) != len(names):
        # A lone NaN is a common way to report a failure.
        is_failure = len(values) == 1 and isinstance(values[0], float) and not math.isfinite(values[0])
        cause = f"{source} {len(values)} values, not {len(names)} ({', '.join(names)})"
        raise EvaluationError(cause, is_skippable=is_failure)
    for name, value in zip(names, values, strict=True):
        if value != value or not -MAX_VALUE < value < MAX_VALUE:
            cause = "too large a number" if isinstance(value, int) or math.isfinite(value) else str(value)
            raise EvaluationError(f"{source} {cause} as {name}")
        if abs(value) >= LARGEST_WHOLE_FLOAT and int(float(value)) != int(value):
            overlong.add(name)
    return list(map(float, values))


class Constraints(UserFunction):
    def __init__(self, function: Callable[[Any], Any], takes_batch: bool) -> None:
        super().__init__(function, "constraints", takes_batch)

    def __call__(self, solutions: Solutions) -> Iterator[Sequence[float] | Failure]:
        """Yield each solution's violations in turn."""
        table = self._all_at_once(solutions, None)
        if table is not None and len(table) == len(solutions.rows):
            answers = table.tolist()
            for failed in np.flatnonzero(np.isnan(table).any(axis=1)):
                answers[failed] = _NAN
            yield from answers
            return
        for row, argument in enumerate(self._arguments(solutions)):
            try:
                result = self.function(argument)
            except FAULTS as error:
                yield Failure(f"raised {whence(error)}", error)
                continue
            if type(result) in _PLAIN_NUMBERS and result == result:
                yield (result,)
            else:
                yield self._checked(result, solutions.one(row))

    def _checked(self, result: Any, solution: Solutions) -> Sequence[float] | Failure:
        values = _as_list(self._table(result, 1, None)[0] if self._takes_batch else result)
        # True could mean either satisfied or violated.
        if not all(isinstance(value, Real | Decimal) and not isinstance(value, bool) for value in values):
            raise InputError(
                f"constraints returned {shown(result)}, for {solution.shown(0)}; it must return one number "
                "or several, each 0 or less if satisfied, and never True or False"
            )
        return _NAN if any(value != value for value in values) else list(map(float, values))


def _as_list(result: Any) -> list[Any]:
    result = result.tolist() if hasattr(result, "tolist") else result
    return list(result) if isinstance(result, list | tuple) else [result]
