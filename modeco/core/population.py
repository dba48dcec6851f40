"""A batch of solutions with what the search knows about each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from modeco.core.arrays import Array, Floats, Integers


@dataclass(frozen=True)
class Population:
    """Parallel arrays with one row per member. They are never changed in place."""

    solutions: Array
    values: Floats
    """Objective values, one column each, all minimised."""
    objective: Integers
    """The objective that a mutant of this member is repaired on (thesis, equation 4.3.1)."""
    scale_factor: Floats
    crossover_rate: Floats
    """The F and CR that made this member (equation 4.6.3)."""
    born: Integers
    """The generation that made this member."""
    visits: Integers
    """How often it has been a target in the archive."""

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Integers | slice) -> "Population":
        if isinstance(rows, slice):
            return Population(*[column[rows] for column in vars(self).values()])
        return Population(*[column.take(rows, axis=0) for column in vars(self).values()])


def new_members(
    solutions: Array, values: Floats, objective: Integers, scale_factor: Floats, crossover_rate: Floats
) -> Population:
    """Return members that have never been a target. The loop sets their generation."""
    zeros = np.zeros(len(values), np.int64)
    return Population(solutions, values, objective, scale_factor, crossover_rate, zeros, zeros)


def merged(old: Population, new: Population, rows: Integers) -> Population:
    """Return `joined([old, new])[rows]`, copying each solution only once."""
    if not len(old):
        return new[rows]
    is_new = rows >= len(old)
    result = old[np.where(is_new, 0, rows)]
    for column, fresh in zip(vars(result).values(), vars(new[rows[is_new] - len(old)]).values(), strict=True):
        column[is_new] = fresh
    return result


def joined(parts: Sequence[Population]) -> Population:
    """Return the members of all parts, in order."""
    parts = [part for part in parts if len(part)] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Population(*map(np.concatenate, columns))
