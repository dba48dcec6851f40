"""The solutions that `start_from` gives, from a list, a `Result` or a run folder."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core.arrays import Array
from modeco.core.problem import Problem
from modeco.core.solution_table import fingerprints, first_occurrences
from modeco.core.user_code import encoded_solutions, short_repr
from modeco.errors import InputError
from modeco.session.result import Result
from modeco.storage.stored_run import read_run


def start_solutions(given: Any, problem: Problem) -> Array:
    """Return the distinct solutions in the problem's encoding. Raise InputError for any that is unfit."""
    source = "start_from"
    if isinstance(given, str | os.PathLike):
        source = os.fspath(given)
        stored = read_run(Path(given))
        given = list(map(stored.kind.as_given, stored.solutions()))
    elif isinstance(given, Result):
        given = given.solutions
    elif isinstance(given, Mapping | set | frozenset) or not isinstance(given, Iterable):
        raise InputError(
            f"start_from must be a list of solutions, a Result or a run folder, not {short_repr(given)}"
        )
    rows = encoded_solutions(given, problem, source)
    return rows[first_occurrences(fingerprints(rows))]


def checksum(solutions: Array) -> str:
    return hashlib.sha256(np.ascontiguousarray(solutions).tobytes()).hexdigest()[:24]
