"""What the operators are given to work on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.population import Population


@dataclass(frozen=True)
class LocalSearchPlan:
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
    combining: Integers | None = None
    """For tours: the steps to spend last, on sets of exchanges."""

    def part(self, rows: slice) -> "LocalSearchPlan":
        each = self.weights[rows], self.descending[rows], self.exploring[rows], self.ceilings[rows]
        return LocalSearchPlan(*each, self.front, None if self.combining is None else self.combining[rows])


@dataclass(frozen=True)
class MatingBatch:
    """The trials to be made from some parents. The arrays up to `streams` have one row per trial."""

    parents: Population
    targets: Integers
    """The parent that each trial is crossed with and inherits from."""
    donors: Integers
    """The parents r1, r2 and r3 of each mutation; r1 is the base."""
    scale_factor: Floats
    crossover_rate: Floats
    streams: Streams
    plan: LocalSearchPlan | None = None
    by_variable: Floats | None = None
    """A row of F and a row of CR, where each variable has its own."""
    generation: int = 0
    memory: Any = field(default_factory=lambda: np.empty(0))
    """With the generation, this is for the control alone, and goes to no worker."""
    notes: Any = None
    """What an algorithm's operators pass to one another. A batch with notes is varied in the root process.

    It is a dataclass whose attribute `per_trial` names the fields that have a row for each trial.
    """

    def __len__(self) -> int:
        return len(self.targets)

    @property
    def budgets(self) -> Integers:
        """How much work each trial is, compared with the others."""
        if (plan := self.plan) is None:
            return np.ones(len(self), np.int64)
        return plan.descending + plan.exploring + (0 if plan.combining is None else plan.combining)

    def part(self, start: int, stop: int) -> "MatingBatch":
        """Return some of the trials with only the parents that they need, to be sent to a worker."""
        if stop - start == len(self.parents) == len(self):
            return self
        rows = slice(start, stop)
        needed = np.zeros(len(self.parents), np.bool_)
        needed[self.targets[rows]] = needed[self.donors[rows]] = True
        renumbered = np.cumsum(needed) - 1
        return MatingBatch(
            self.parents[np.flatnonzero(needed)],
            renumbered[self.targets[rows]],
            renumbered[self.donors[rows]],
            self.scale_factor[rows],
            self.crossover_rate[rows],
            self.streams[rows],
            self.plan and self.plan.part(rows),
            self.by_variable,
        )


class Feedback(NamedTuple):
    """What the slot `learn` is told at the end of a generation."""

    memory: Any
    batches: Sequence[MatingBatch]
    trials: Sequence[Population]
    before: Population
    after: Population
    """The population before and after survival selection."""
    archive: Population

    @property
    def trial_values(self) -> list[Floats]:
        return [trials.values for trials in self.trials]
