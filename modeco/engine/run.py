"""A run as data: all that is needed to carry it on or to report it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, NamedTuple, cast

from deap.tools import Logbook

from modeco.core.arrays import Array, Floats
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.core.sources import Source
from modeco.core.state import State
from modeco.engine.evaluation.log import EvaluationLog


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
            signatures=cast(BlackBox, problem).signatures() if Feature.BLACK_BOX in problem.features else {},
            understood=problem.understood.split("\n"),
        )


@dataclass
class Run:
    settings: Settings
    problem: ProblemRecord
    toolbox_file: Source | None = None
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
