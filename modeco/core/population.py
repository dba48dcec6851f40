"""A batch of solutions with what the search knows about each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from modeco.core.arrays import Array, Floats, Integers

_CHEAP_TO_COPY = 2**19  # bytes


@dataclass(frozen=True)
class Population:
    """Solutions with their values. ``len`` counts them, and an array of rows or a slice selects some.

    Attributes
    ----------
    solutions : numpy.ndarray
        A row for each member, in the problem's encoding. It must not be changed in place.
    values : numpy.ndarray
        A row for each member, with its objective values. All are minimised.
    """

    solutions: Array
    values: Floats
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


def plain_members(solutions: Array, values: Floats) -> Population:
    """Return members that no mutation made. Their F and CR are 1, and their objective is the first."""
    ones = np.ones(len(values))
    return new_members(solutions, values, np.zeros(len(values), np.int64), ones, ones)


def merged(old: Population, new: Population, rows: Integers) -> Population:
    """Return `joined([old, new])[rows]`. If the solutions are many, it copies each only once."""
    if not len(old):
        return new[rows]
    if old.solutions.nbytes + new.solutions.nbytes <= _CHEAP_TO_COPY:
        pairs = zip(vars(old).values(), vars(new).values(), strict=True)
        columns = [np.concatenate(pair, dtype=pair[0].dtype, casting="unsafe") for pair in pairs]
        return Population(*[column.take(rows, axis=0) for column in columns])
    is_new = rows >= len(old)
    result = old[np.where(is_new, 0, rows)]
    for column, fresh in zip(vars(result).values(), vars(new[rows[is_new] - len(old)]).values(), strict=True):
        column[is_new] = fresh
    return result


def gathered(parts: Sequence[Population], rows: Integers) -> Population:
    """Return `joined(parts)[rows]`, without a copy of all the parts' solutions in between."""
    without_solutions = joined([replace(part, solutions=part.solutions[:, :0]) for part in parts])[rows]
    solutions = np.empty((len(rows), parts[0].solutions.shape[1]), parts[0].solutions.dtype)
    starts = np.cumsum([0, *map(len, parts)])
    order = rows.argsort()
    cuts = np.searchsorted(rows[order], starts[1:-1])
    for part, start, places in zip(parts, starts[:-1], np.split(order, cuts), strict=True):
        solutions[places] = part.solutions.take(rows[places] - start, axis=0)
    return replace(without_solutions, solutions=solutions)


def joined(parts: Sequence[Population]) -> Population:
    """Return the members of all parts, in order."""
    parts = [part for part in parts if len(part)] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Population(*map(np.concatenate, columns))
