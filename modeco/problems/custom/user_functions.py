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
from modeco.core.user_code import FAULTS, describe_error, short_repr
from modeco.errors import InputError
from modeco.problems.custom.compiled_calls import call_compiled
from modeco.problems.custom.rule_calls import Failure

_PLAIN_NUMBERS = frozenset({int, float, np.float64, np.int64})
_LARGEST_PLAIN = float(LARGEST_WHOLE_FLOAT)  # Floats compare faster with a float.
_NAN = Failure("returned nan")


class Solutions(NamedTuple):
    """Some rows, with the two ways of presenting them to a function."""

    rows: Array
    as_objects: Callable[[Array], list[Any]]
    as_array: Callable[[Array], Array]

    def shown(self, row: int) -> str:
        return short_repr(self.as_objects(self.rows[row : row + 1])[0])

    def one(self, row: int) -> "Solutions":
        return self._replace(rows=self.rows[row : row + 1])


class UserFunction:
    """A function of one solution in plain Python, of one row in Numba, or of a whole array."""

    def __init__(self, function: Callable[[Any], Any], role: str, takes_batch: bool) -> None:
        if not callable(function):
            raise InputError(f"{role} must be a function, not {short_repr(function)}")
        self.function = function
        self.role = role
        self._takes_batch = takes_batch
        self._is_compiled = is_jitted(function)

    def _arguments(self, solutions: Solutions) -> Sequence[Any]:
        """Return the argument of a call for each solution alone."""
        if self._takes_batch:
            return list(solutions.as_array(solutions.rows)[:, np.newaxis])
        if self._is_compiled:
            return list(solutions.as_array(solutions.rows))
        return solutions.as_objects(solutions.rows)

    def _call_at_once(self, solutions: Solutions, width: int | None) -> Floats | None:
        """Return a row of numbers for each solution, or None if they must be tried one by one.

        A compiled function's rows end before the first that raised or had another width.
        """
        if not self._takes_batch:
            if not self._is_compiled:
                return None
            return call_compiled(self.function, solutions.as_array(solutions.rows), width)
        if len(solutions.rows) == 1:
            return None
        try:
            result = self.function(solutions.as_array(solutions.rows))
        except FAULTS:  # The calls that follow find out which solution is at fault.
            return None
        return self._as_table(result, len(solutions.rows), width)

    def _as_table(self, result: Any, count: int, width: int | None) -> Floats:
        """Read a batch's result: an array with a row per solution, or a tuple with a column per value."""
        try:
            table = np.column_stack(result) if isinstance(result, tuple) else np.asarray(result)
        except ValueError:  # The rows or columns differ in length.
            table = np.empty(0, object)
        if table.ndim == 1:
            table = table[:, np.newaxis]
        has_shape = table.ndim == 2 and table.shape == (count, width or table.shape[1])
        if not has_shape or table.dtype.kind not in "iuf":
            columns = f" and {width} columns" if width else ""
            raise EvaluationError(
                f"{self.role} returned {short_repr(result)} for a batch of {count}, not an array of "
                f"numbers with a row for each solution{columns}",
                is_skippable=False,
            )
        return table.astype(np.float64)


class Objectives(UserFunction):
    def __init__(self, function: Callable[[Any], Any], takes_batch: bool, names: Sequence[str]) -> None:
        super().__init__(function, "objectives", takes_batch)
        self._names = names

    def evaluate(self, solutions: Solutions, overlong: set[str]) -> Floats:
        """Return the values in the user's signs, or raise EvaluationError with the values so far.

        `overlong` gets the objectives that lost digits as floats. In an array, any so large may have.
        """
        table = self._call_at_once(solutions, len(self._names))
        if table is None:
            return self._evaluate_rest(solutions, [], overlong)
        self._add_overlong(table, overlong)
        self._check_table(table, solutions)
        if len(table) < len(solutions.rows):
            return self._evaluate_rest(solutions, table.tolist(), overlong)
        return table

    def _evaluate_rest(self, solutions: Solutions, done: list[Sequence[float]], overlong: set[str]) -> Floats:
        """Evaluate one by one the solutions after those that are done, and return the values of all."""
        width = len(self._names)
        first = len(done)
        for row, argument in enumerate(self._arguments(solutions)[first:], start=first):
            try:
                result = self.function(argument)
            except FAULTS as error:
                cause = f"objectives raised {describe_error(error)}, for {solutions.shown(row)}"
                raise EvaluationError(cause, self._with_failed_row(done)) from error
            try:
                if self._takes_batch:
                    table = self._as_table(result, 1, width)
                    self._add_overlong(table, overlong)
                    result = table[0]
                done.append(check_values(result, self._names, "objectives returned", overlong))
            except EvaluationError as error:
                cause = f"{error}, for {solutions.shown(row)}"
                raise EvaluationError(cause, self._with_failed_row(done), error.is_skippable) from None
        return np.array(done, np.float64).reshape(-1, width)

    def _with_failed_row(self, done: list[Sequence[float]]) -> Floats:
        failed_row = [np.nan] * len(self._names)
        return np.array([*done, failed_row], np.float64)

    def _add_overlong(self, table: Floats, overlong: set[str]) -> None:
        for name, sizes in zip(self._names, np.abs(table).T, strict=True):
            if ((sizes >= LARGEST_WHOLE_FLOAT) & (sizes < MAX_VALUE)).any():
                overlong.add(name)

    def _check_table(self, table: Floats, solutions: Solutions) -> None:
        """Raise EvaluationError for the first row that is not finite or is too large. All such become NaN."""
        is_bad = ~(np.abs(table) < MAX_VALUE).all(axis=1)
        if not is_bad.any():
            return
        first_bad = int(is_bad.argmax())
        try:
            check_values(table[first_bad], self._names, "objectives returned", set())
        except EvaluationError as error:
            table[is_bad] = np.nan
            raise EvaluationError(f"{error}, for {solutions.shown(first_bad)}", table) from None


def check_values(result: Any, names: Sequence[str], source: str, overlong: set[str]) -> Sequence[float]:
    """Return one solution's result as a finite number for each name, or raise EvaluationError.

    The error's message begins with `source`. `overlong` gets the objectives that lose digits as floats.
    """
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
        cause = f"{source} {short_repr(result)}, not a number for each objective"
        raise EvaluationError(cause, is_skippable=False)
    if len(values) != len(names):
        # A lone NaN is a common way to report a failure.
        is_failure = len(values) == 1 and isinstance(values[0], float) and not math.isfinite(values[0])
        cause = f"{source} {len(values)} values, not {len(names)} ({', '.join(names)})"
        raise EvaluationError(cause, is_skippable=is_failure)
    for name, value in zip(names, values, strict=True):
        is_nan = value != value  # A Decimal NaN cannot be ordered, and a huge int cannot become a float.
        if is_nan or not -MAX_VALUE < value < MAX_VALUE:
            is_finite = isinstance(value, int) or math.isfinite(value)
            cause = "too large a number" if is_finite else str(value)
            raise EvaluationError(f"{source} {cause} as {name}")
        if abs(value) >= LARGEST_WHOLE_FLOAT and int(float(value)) != int(value):
            overlong.add(name)
    return list(map(float, values))


class Constraints(UserFunction):
    def __init__(self, function: Callable[[Any], Any], takes_batch: bool) -> None:
        super().__init__(function, "constraints", takes_batch)

    def call(self, solutions: Solutions) -> Iterator[Sequence[float] | Failure]:
        """Yield each solution's violations in turn."""
        table = self._call_at_once(solutions, None)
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
                yield Failure(f"raised {describe_error(error)}", error)
                continue
            if type(result) in _PLAIN_NUMBERS and result == result:  # one number that is not NaN
                yield (result,)
            else:
                yield self._checked(result, solutions.one(row))

    def _checked(self, result: Any, solution: Solutions) -> Sequence[float] | Failure:
        """Return one solution's result as a list of violations, or raise InputError."""
        row = self._as_table(result, 1, None)[0] if self._takes_batch else result
        values = _as_list(row)
        # True could mean either satisfied or violated.
        if not all(isinstance(value, Real | Decimal) and not isinstance(value, bool) for value in values):
            raise InputError(
                f"constraints returned {short_repr(result)}, for {solution.shown(0)}; it must return one "
                "number or several, each 0 or less if satisfied, and never True or False"
            )
        has_nan = any(value != value for value in values)
        return _NAN if has_nan else list(map(float, values))


def _as_list(result: Any) -> list[Any]:
    if hasattr(result, "tolist"):
        result = result.tolist()
    return list(result) if isinstance(result, list | tuple) else [result]
