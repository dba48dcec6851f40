"""What a run has evaluated. It is part of the checkpoint, so that no call is repeated after a resume."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats
from modeco.core.black_box import FAILED, took_a_call
from modeco.core.solution_table import SolutionTable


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
    pending: dict[bytes, Evaluation] = field(default_factory=dict)
    calls: int = 0
    failures: int = 0
    """Like the calls, this includes the pending ones."""
    scale: Floats = field(default_factory=lambda: np.empty(0))
    """The size of each objective in the first solutions, against which rounding errors are judged."""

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
        return (
            np.frombuffer(bytearray().join(names), np.uint64).reshape(-1, 2),
            np.array(solutions),
            np.array(values),
        )


def names_of(keys: Array) -> list[bytes]:
    """Return keys as bytes, which a dictionary can hold."""
    return np.ascontiguousarray(keys).view("V16").ravel().tolist()
