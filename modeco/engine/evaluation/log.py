"""What a run has evaluated. It is part of the checkpoint, so that no call is repeated after a resume."""

import logging
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Floats
from modeco.core.black_box import Incidents, took_a_call
from modeco.core.infeasibility import FAILED
from modeco.core.solution_table import SolutionTable, keys_of


class Evaluation(NamedTuple):
    solution: Array
    values: Floats


@dataclass
class EvaluationLog:
    """The search sees only `known`, which holds whole generations.

    A generation that is cut short leaves its evaluations in `pending`. When the run goes on, the generation
    is made again from its start and finds them there. So where a run is stopped never shows in its result.
    The values of trials in flight wait there too.
    """

    known: SolutionTable
    """Its values are as the objectives gave them, with any rounding noise."""
    pending: dict[bytes, Evaluation] = field(default_factory=dict)
    calls: int = 0
    failures: int = 0
    """Like the calls, this includes the pending ones."""
    failed_rules: set[bytes] = field(default_factory=set)
    """The solutions for which `constraints`, `feasible` or `fits` failed. These calls are no evaluations."""
    overlong_objectives: set[str] = field(default_factory=set)
    """Those that returned a whole number with more digits than a float holds."""
    earlier_scale: Floats = field(default_factory=lambda: np.empty(0))
    """If release 0.2 began the run, the size of each objective against which it judged rounding errors."""

    @property
    def all_failures(self) -> int:
        return self.failures + len(self.failed_rules)

    def note(self, incidents: Incidents) -> None:
        """A failed solution counts once, however often and in whichever process it was tried."""
        self.overlong_objectives |= incidents.overlong_objectives
        causes = incidents.failed_rules
        if causes and not self.failed_rules:
            warn_of_skipping(next(iter(causes.values())))
        room = limits.MAX_REMEMBERED - len(self.failed_rules)
        self.failed_rules.update(list(causes)[:room])

    def add(self, names: list[bytes], solutions: Array, values: Floats) -> None:
        self.pending.update(zip(names, map(Evaluation, solutions, values), strict=True))
        self.calls += int(took_a_call(values).sum())
        self.failures += int((values[:, 0] == FAILED).sum())

    def forget(self, names: list[bytes]) -> None:
        for name in names:
            del self.pending[name]

    def committed_calls(self) -> int:
        """Return the calls less the pending ones, whose number depends on how far the workers have got."""
        values = np.array([each.values for each in self.pending.values()])
        return self.calls - (int(took_a_call(values).sum()) if len(values) else 0)

    def pending_arrays(self, names: list[bytes]) -> tuple[Array, Array, Floats]:
        """Return the keys, solutions and values of some pending evaluations."""
        solutions, values = zip(*map(self.pending.__getitem__, names), strict=True)
        return keys_of(names), np.array(solutions), np.array(values)


def warn_of_skipping(cause: str) -> None:
    logging.getLogger("modeco").warning("%s. Such solutions count as infeasible.", cause)
