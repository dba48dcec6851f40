"""What the operators are given to work on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from modeco.arrays import Floats, Integers, Streams
from modeco.population import Population


@dataclass(frozen=True)
class Aims:
    """What local search is to do with each trial."""

    weights: Floats
    descending: Integers
    """The steps to spend on lowering the weighted sum."""
    exploring: Integers
    """The steps to spend after that on neighbours."""
    ceilings: Floats
    """The weighted sum above which neighbours are unlikely to be new."""
    front: Floats
    """The points that are known, for all trials alike, in the order of `along_front`."""

    def part(self, rows: slice) -> "Aims":
        return Aims(
            self.weights[rows], self.descending[rows], self.exploring[rows], self.ceilings[rows], self.front
        )


@dataclass(frozen=True)
class Brood:
    """The trials to be made from some parents. The arrays up to `streams` have one row per trial."""

    parents: Population
    targets: Integers
    """The parent that each trial is crossed with and inherits from."""
    donors: Integers
    """The parents r1, r2 and r3 of each mutation; r1 is the base."""
    scale_factor: Floats
    crossover_rate: Floats
    streams: Streams
    aims: Aims | None = None
    by_variable: Floats | None = None
    """A row of F and a row of CR, where each variable has its own."""
    generation: int = 0
    memory: Floats = field(default_factory=lambda: np.empty(0))
    """With the generation, this is for the control alone, and goes to no worker."""

    def __len__(self) -> int:
        return len(self.targets)

    @property
    def efforts(self) -> Integers:
        """How much work each trial is, compared with the others."""
        return (
            np.ones(len(self), np.int64) if self.aims is None else self.aims.descending + self.aims.exploring
        )

    def part(self, start: int, stop: int) -> "Brood":
        """Return some of the trials with only the parents that they need, to be sent to a worker."""
        if stop - start == len(self.parents) == len(self):
            return self
        rows = slice(start, stop)
        needed = np.zeros(len(self.parents), np.bool_)
        needed[self.targets[rows]] = needed[self.donors[rows]] = True
        renumbered = np.cumsum(needed) - 1
        return Brood(
            self.parents[np.flatnonzero(needed)],
            renumbered[self.targets[rows]],
            renumbered[self.donors[rows]],
            self.scale_factor[rows],
            self.crossover_rate[rows],
            self.streams[rows],
            self.aims and self.aims.part(rows),
            self.by_variable,
        )


class Lesson(NamedTuple):
    """What a control may learn from, once a generation is over."""

    memory: Floats
    broods: Sequence[Brood]
    trial_values: Sequence[Floats]
    before: Population
    after: Population
