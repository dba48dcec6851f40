"""A run as data: all that is needed to carry it on or to report it."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from itertools import compress
from typing import Any

import numpy as np
from deap.tools import Logbook

from modeco.algorithms.settings import Settings
from modeco.algorithms.state import State
from modeco.arrays import Array
from modeco.population import Population
from modeco.problems.protocol import Problem, Source

_GROUPS = ("population", "archive")
_COUNTS = ("generation", "evaluations", "front_size")


@dataclass(frozen=True)
class Traits:
    """What else a report needs to know of the problem."""

    kind: str = "tsp"
    maximised: Sequence[str] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    places: Sequence[str] = ()


@dataclass
class Run:
    settings: Settings
    problem_name: str
    size: int
    objective_names: tuple[str, ...]
    sources: tuple[Source, ...]
    traits: Traits
    toolbox_file: Source | None = None
    state: State | None = None
    """None until generation 0 has been made."""
    history: Logbook = field(default_factory=Logbook)
    reference_point: tuple[float, ...] = ()
    """Like the history, in the objectives' own signs."""
    customised: list[str] = field(default_factory=list)
    """The toolbox slots that differ from the preset's."""
    backend: str = "serial"
    tasks: dict[str, int] = field(default_factory=dict)
    """How many each worker has done, in all sittings."""

    @classmethod
    def planned(cls, problem: Problem, settings: Settings, toolbox_file: Source | None = None) -> "Run":
        names = problem.objective_names
        traits = Traits(
            problem.kind, list(compress(names, problem.signs < 0)), problem.options, problem.places
        )
        return cls(settings, problem.name, problem.size, names, problem.sources, traits, toolbox_file)

    def description(self) -> dict[str, Any]:
        """Return what run.json and the checkpoint both say."""
        hosts: Counter[str] = Counter()
        for worker, count in self.tasks.items():
            hosts[worker.split("/")[0]] += count
        return {
            "reference_point": self.reference_point,
            "problem": {
                "name": self.problem_name,
                "size": self.size,
                "objectives": self.objective_names,
                **vars(self.traits),
            },
            "inputs": [asdict(source) for source in self.sources],
            "settings": asdict(self.settings),
            "toolbox": self.toolbox_file and asdict(self.toolbox_file),
            "customised": self.customised,
            "parallel": {"backend": self.backend, "hosts": hosts, "tasks": self.tasks},
        }

    def arrays(self) -> dict[str, Array]:
        if self.state is None:
            return {}
        # None, which a hypervolume may be, becomes NaN.
        arrays = {f"history.{name}": np.array(self.history.select(name), float) for name in self.history[0]}
        for group in _GROUPS:
            arrays |= {f"{group}.{name}": column for name, column in vars(getattr(self.state, group)).items()}
        return arrays | ({"memory": self.state.memory} if len(self.state.memory) else {})

    @classmethod
    def restored(cls, description: dict[str, Any], arrays: dict[str, Array]) -> "Run":
        """Undo `description` and `arrays`."""
        problem, settings = description["problem"], dict(description["settings"])
        settings["reference_point"] = settings["reference_point"] and tuple(settings["reference_point"])
        run = cls(
            Settings(**settings),
            problem["name"],
            problem["size"],
            tuple(problem["objectives"]),
            tuple(Source(**source) for source in description["inputs"]),
            Traits(**{part.name: problem[part.name] for part in fields(Traits) if part.name in problem}),
            Source(**description["toolbox"]) if description.get("toolbox") else None,
            reference_point=tuple(description["reference_point"]),
            customised=description["customised"],
            tasks=description["parallel"]["tasks"],
        )
        columns = {
            name.removeprefix("history."): arrays[name].tolist() for name in arrays if "history." in name
        }
        for row in zip(*columns.values(), strict=True):
            run.history.record(**{name: _cell(name, value) for name, value in zip(columns, row, strict=True)})
        if arrays:
            population, archive = (
                Population(*(arrays[f"{group}.{part.name}"] for part in fields(Population)))
                for group in _GROUPS
            )
            last, memory = run.history[-1], arrays.get("memory", np.empty(0))
            run.state = State(
                run.settings.seed, last["generation"], last["evaluations"], population, archive, memory
            )
        return run


def _cell(name: str, value: float) -> float | None:
    return None if math.isnan(value) else int(value) if name in _COUNTS else value
