"""Describing a user's values and errors in a line, and encoding the solutions that a user gives."""

import reprlib
import traceback
from collections.abc import Iterable
from typing import Any

import numpy as np

from modeco.core.arrays import Array
from modeco.core.problem import Problem
from modeco.errors import InputError

FAULTS = (Exception, SystemExit)
"""What a user's function may raise. A wrapped program's `main` often ends in `sys.exit()`."""


def describe_error(error: BaseException) -> str:
    """Describe an exception in a line, with the innermost place in the file that the catcher called."""
    called = traceback.extract_tb(error.__traceback__)[1:]
    in_first_file = [frame for frame in called if frame.filename == called[0].filename]
    place = ""
    if in_first_file:
        innermost = in_first_file[-1]
        place = f" at {innermost.filename}, line {innermost.lineno}"
    message = " ".join(str(error).split())
    if isinstance(error, SystemExit):
        message = f"it called sys.exit({message})"
    return f"{type(error).__name__} ({message}){place}"


def short_repr(thing: Any) -> str:
    """Return a value as a message quotes it: on one line, and shortened if it is long."""
    if isinstance(thing, frozenset):
        thing = set(thing)
    elif hasattr(thing, "tolist"):
        thing = thing.tolist()
    return " ".join(reprlib.repr(thing).split())


def encoded_solutions(solutions: Iterable[Any], problem: Problem, source: str) -> Array:
    """Turn solutions as users write them into the problem's rows. An error begins with their `source`."""
    rows = []
    for solution in solutions:
        try:
            rows.append(problem.encoded(solution))
        except ValueError as error:
            raise InputError(
                f"{source}: {short_repr(solution)} is not a solution of {problem.name}: {error}"
            ) from None
    if not rows:
        raise InputError(f"{source}: it has no solutions")
    return np.array(rows)
