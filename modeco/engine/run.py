"""A run as data: all that is needed to carry it on or to report it."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, NamedTuple

from deap.tools import Logbook

from modeco.core.arrays import Array, Floats
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.core.sources import Source
from modeco.core.state import State
from modeco.engine.evaluation_log import EvaluationLog


class Utilisation(NamedTuple):
    workers: int
    share: float
    """Of the workers' time, that which went on tasks."""
    seconds: float
    evaluations: int


@dataclass(frozen=True)
class ProblemRecord:
    """What a run keeps of its problem, to report on it and to recognise it on a resume."""

    name: str
    kind: str
    size: int
    objective_names: tuple[str, ...]
    maximised: Sequence[str]
    sources: tuple[Source, ...]
    options: Mapping[str, Any]
    places: Sequence[str]
    signatures: Mapping[str, str]
    """Those of a user-defined problem, which cannot be recognised by evaluating it again."""
    understood: Sequence[str] = ()
    """The lines of `Problem.understood`. Runs of release 0.1 have none."""

    def has_shape_of(self, problem: Problem) -> bool:
        return problem.input_size == self.size and len(problem.objective_names) == len(self.objective_names)

    @classmethod
    def of(cls, problem: Problem) -> "ProblemRecord":
        return cls(
            name=problem.name,
            kind=problem.kind,
            size=problem.input_size,
            objective_names=problem.objective_names,
            maximised=list(compress(problem.objective_names, problem.signs < 0)),
            sources=problem.sources,
            options=problem.options,
            places=problem.places,
            signatures=problem.signatures(),
            understood=problem.understood.split("\n"),
        )


@dataclass
class Run:
    settings: Settings
    problem: ProblemRecord
    toolbox_file: Source | None = None
    algorithm_class: str | None = None
    """The name of the algorithm's class, unless it is built in."""
    state: State | None = None
    """None until generation 0 has been made."""
    history: Logbook = field(default_factory=Logbook)
    reference_point: tuple[float, ...] = ()
    """Like the history, in the objectives' own signs."""
    customised: list[str] = field(default_factory=list)
    """The toolbox slots that differ from the algorithm's."""
    backend: str = "serial"
    tasks: dict[str, int] = field(default_factory=dict)
    """How many tasks each worker has done, in all sessions."""
    utilisation: Utilisation | None = None
    """Of the last session, if it had several workers and made a generation."""
    start_solutions: Array | None = None
    """What `start_from` gave, encoded."""
    log: EvaluationLog | None = None
    """Only where the root counts the evaluations."""
    element_costs: Floats | None = None
    """What probing a user-defined problem found, for greedy repair."""
    may_have_penalties: bool = False
    """Whether its checkpoint may give infeasible solutions large values, and not their code."""

    @property
    def evaluation_log(self) -> EvaluationLog:
        """The log, of a run that is known to keep one."""
        assert self.log is not None
        return self.log

    def calls_left(self) -> int:
        """Return how many evaluations the budget still allows."""
        budget = self.settings.max_evaluations
        return sys.maxsize if budget is None else budget - self.evaluation_log.calls
