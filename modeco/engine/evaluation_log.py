"""What a run has evaluated. It is part of the checkpoint, so that no call is repeated after a resume."""

import logging
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Floats
from modeco.core.black_box import Incidents, took_a_call
from modeco.core.infeasibility import have_failed
from modeco.core.solution_table import SolutionTable, as_fingerprints


class Evaluation(NamedTuple):
    solution: Array
    values: Floats


@dataclass
class EvaluationLog:
    """The search sees only `known`, which holds whole generations.

    A generation that is cut short leaves its evaluations in `pending`. When the run is resumed, the
    generation is made again from its start and finds them there. So where a run is stopped never shows in its
    result. The values of trials in flight wait there too.
    """

    known: SolutionTable
    """Its values are as the objectives gave them, with any rounding noise."""
    pending: dict[bytes, Evaluation] = field(default_factory=dict)
    calls: int = 0
    failures: int = 0
    """Like the calls, this includes the pending ones."""
    counts_infeasible: bool = False
    """Whether an infeasible solution counts as a call too, as it does where evaluations are cheap."""
    failed_rules: set[bytes] = field(default_factory=set)
    """The solutions for which `constraints`, `feasible` or `fits` failed. These calls are no evaluations."""
    overlong_objectives: set[str] = field(default_factory=set)
    """Those that returned a whole number with more digits than a float holds."""
    earlier_scale: Floats = field(default_factory=lambda: np.empty(0))
    """If release 0.2 began the run, the size of each objective against which it judged rounding errors."""

    @property
    def all_failures(self) -> int:
        return self.failures + len(self.failed_rules)

    def add(self, keys: list[bytes], solutions: Array, values: Floats) -> None:
        self.pending.update(zip(keys, map(Evaluation, solutions, values), strict=True))
        self.calls += self._calls_for(values)
        self.failures += int(have_failed(values).sum())

    def add_incidents(self, incidents: Incidents) -> None:
        """A failed solution counts once, however often and in whichever process it was tried."""
        self.overlong_objectives |= incidents.overlong_objectives
        causes = incidents.failed_rules
        if causes and not self.failed_rules:
            warn_of_skipping(next(iter(causes.values())))
        room = limits.MAX_REMEMBERED - len(self.failed_rules)
        self.failed_rules.update(list(causes)[:room])

    def forget(self, keys: list[bytes]) -> None:
        for key in keys:
            del self.pending[key]

    def committed_calls(self) -> int:
        """Return the calls less the pending ones, whose number depends on how far the workers have got."""
        if not self.pending:
            return self.calls
        return self.calls - self._calls_for(np.array([each.values for each in self.pending.values()]))

    def pending_values(self, keys: list[bytes]) -> Floats:
        return np.array([self.pending[key].values for key in keys])

    def pending_arrays(self, keys: list[bytes]) -> tuple[Array, Array, Floats]:
        """Return the fingerprints, solutions and values of some pending evaluations."""
        solutions = np.array([self.pending[key].solution for key in keys])
        return as_fingerprints(keys), solutions, self.pending_values(keys)

    def _calls_for(self, values: Floats) -> int:
        return len(values) if self.counts_infeasible else int(took_a_call(values).sum())


def remembered_at_most(objectives: int) -> int:
    """Return how many evaluations `known` may hold."""
    return min(limits.MAX_REMEMBERED, limits.MAX_REMEMBERED_VALUES // objectives)


def warn_of_skipping(cause: str) -> None:
    logging.getLogger("modeco").warning("%s. Such solutions count as infeasible.", cause)
