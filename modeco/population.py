"""A batch of solutions with what the search knows about each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from modeco.arrays import Array, Floats, Integers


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

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Integers | slice) -> "Population":
        if isinstance(rows, slice):
            return Population(*(column[rows] for column in vars(self).values()))
        return Population(*(column.take(rows, axis=0) for column in vars(self).values()))


def joined(parts: Sequence[Population]) -> Population:
    """Return the members of all parts, in order."""
    if len(parts) == 1:
        return parts[0]
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Population(*map(np.concatenate, columns))
