"""What the operators are given to work on."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.population import Population
from modeco.core.records import changed


@dataclass(frozen=True, kw_only=True)
class SearchPlan(ABC):
    """What local search is to do with each trial. A subclass adds arrays that have a row for each."""

    front: Floats
    """The points that are known, for all trials alike, in the order of `along_front`."""

    @property
    @abstractmethod
    def budgets(self) -> Integers:
        """The steps that each trial takes in all."""

    def part(self, rows: slice) -> Self:
        per_trial = {name: column[rows] for name, column in vars(self).items() if name != "front"}
        return changed(self, **per_trial)


@dataclass(frozen=True)
class MatingBatch:
    """The trials to be made from some parents.

    Attributes
    ----------
    parents : Population
        The members that the rows below refer to.
    targets : numpy.ndarray
        For each trial, the parent that it is crossed with and inherits from.
    donors : numpy.ndarray
        For each trial, the parents r1, r2 and r3 of its mutation; r1 is the base.
    scale_factor, crossover_rate : numpy.ndarray
        For each trial, F and CR.
    streams : numpy.ndarray
        For each trial, its stream of random numbers.
    generation : int
        The generation that is being made, counted from 1.
    memory : numpy.ndarray or dict of numpy.ndarray
        What `learn` last returned. At first it is an empty array.
    """

    parents: Population
    targets: Integers
    donors: Integers
    scale_factor: Floats
    crossover_rate: Floats
    streams: Streams
    search_plan: SearchPlan | None = None
    by_variable: Floats | None = None
    """A row of F and a row of CR, where each variable has its own."""
    generation: int = 0
    memory: Any = field(default_factory=lambda: np.empty(0))
    trial_plan: Any = None
    """What an algorithm's operators pass to one another. A batch that has it is varied in the root process.

    It is a dataclass whose attribute `per_trial` names the fields that have a row for each trial.
    """

    def __len__(self) -> int:
        return len(self.targets)

    @property
    def budgets(self) -> Integers:
        """How much work each trial is, compared with the others."""
        if self.search_plan is None:
            return np.ones(len(self), np.int64)
        return self.search_plan.budgets

    def part(self, start: int, stop: int) -> "MatingBatch":
        """Return some of the trials with only the parents that they need, to be sent to a worker."""
        if stop - start == len(self.parents) == len(self):
            return self
        rows = slice(start, stop)
        is_needed = np.zeros(len(self.parents), np.bool_)
        is_needed[self.targets[rows]] = True
        is_needed[self.donors[rows]] = True
        renumbered = np.cumsum(is_needed) - 1
        return MatingBatch(
            parents=self.parents[np.flatnonzero(is_needed)],
            targets=renumbered[self.targets[rows]],
            donors=renumbered[self.donors[rows]],
            scale_factor=self.scale_factor[rows],
            crossover_rate=self.crossover_rate[rows],
            streams=self.streams[rows],
            search_plan=None if self.search_plan is None else self.search_plan.part(rows),
            by_variable=self.by_variable,
            generation=self.generation,
            memory=self.memory,
        )


class Feedback(NamedTuple):
    """What the slot `learn` is told at the end of a generation.

    Attributes
    ----------
    generation : int
        The generation that is ending, counted from 1.
    memory : numpy.ndarray or dict of numpy.ndarray
        What `learn` returned the last time. At first it is an empty array.
    before, after : Population
        The population before and after survival selection.
    archive : Population
        All non-dominated solutions so far.
    trial_values : list of numpy.ndarray
        The values of the trials of each mating pool, of which there usually is one.
    """

    memory: Any
    batches: Sequence[MatingBatch]
    trials: Sequence[Population]
    before: Population
    after: Population
    archive: Population

    @property
    def generation(self) -> int:
        return self.batches[0].generation

    @property
    def trial_values(self) -> list[Floats]:
        return [trials.values for trials in self.trials]
