"""A run as JSON and named arrays, for run.json, checkpoints and the keys of a study's runs.

Every string here is part of a released format, and is spelled out so that renaming a field cannot change it.
Settings are stored under the names of their options, which are public.
"""

import hashlib
import json
import math
import platform
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from itertools import count, takewhile
from typing import Any

import numpy as np
from deap.tools import Logbook

from modeco.core.arrays import Array
from modeco.core.exact import ExactState, Status
from modeco.core.population import Population, joined
from modeco.core.settings import OPTIONS, Settings
from modeco.core.solution_table import SolutionTable, as_fingerprints, as_keys
from modeco.core.sources import Source
from modeco.core.state import Island, Islands, State
from modeco.engine.evaluation_log import EvaluationLog
from modeco.engine.run import ProblemRecord, Run
from modeco.version import VERSION

_LIBRARIES = ("numpy", "numba", "deap", "scoop", "moocore")
_WHOLE_COLUMNS = ("generation", "evaluations", "front_size")


def run_description(run: Run) -> dict[str, Any]:
    """Return what run.json and the checkpoint both say."""
    settings = {name: getattr(run.settings, name) for name in OPTIONS}
    description: dict[str, Any] = {
        "reference_point": run.reference_point,
        "problem": _problem_entry(run.problem),
        "inputs": [_source_entry(source) for source in run.problem.sources],
        "settings": settings,
        "toolbox": None if run.toolbox_file is None else _source_entry(run.toolbox_file),
        "customised": run.customised,
        "parallel": {"backend": run.backend, "hosts": _tasks_by_host(run.tasks), "tasks": run.tasks},
    }
    if run.algorithm_class is not None:
        description["algorithm_class"] = run.algorithm_class
        settings["parameters"] = run.settings.parameters
    return description


def run_arrays(run: Run) -> dict[str, Array]:
    """Return the rest of a checkpoint."""
    arrays = {} if run.log is None else _log_arrays(run.log)
    if not run.may_have_penalties:
        arrays["has_no_penalties"] = np.array(True)
    if run.element_costs is not None:
        arrays["element_costs"] = run.element_costs
    if run.state is not None:
        return arrays | _history_arrays(run.history) | _state_arrays(run.state)
    if run.start_solutions is not None:
        arrays["start_solutions"] = run.start_solutions
    return arrays


@cache
def versions() -> dict[str, str]:
    libraries = {library: version(library) for library in _LIBRARIES}
    return {"modeco": VERSION, "python": platform.python_version(), **libraries}


def restored_run(description: Mapping[str, Any], arrays: Mapping[str, Array]) -> Run:
    """Undo `run_description` and `run_arrays`. A setting that is newer than the run is None."""
    run = Run(
        settings=Settings(**description["settings"]),
        problem=restored_problem(description),
        toolbox_file=_source(description["toolbox"]) if description.get("toolbox") else None,
        algorithm_class=description.get("algorithm_class"),
        history=restored_history(_within("history", arrays)),
        reference_point=tuple(description["reference_point"]),
        customised=description["customised"],
        tasks=description["parallel"]["tasks"],
        start_solutions=arrays.get("start_solutions"),
        log=_log(arrays) if "known.keys" in arrays else None,
        element_costs=arrays.get("element_costs"),
    )
    # Only a problem with signatures has always had the code for infeasibility.
    run.may_have_penalties = "has_no_penalties" not in arrays and not run.problem.signatures
    if run.history:
        run.state = _state(run, arrays)
    return run


def restored_problem(description: Mapping[str, Any]) -> ProblemRecord:
    """The earliest files of version 1 are all of tours, and lack the keys that have a default here."""
    problem = description["problem"]
    return ProblemRecord(
        name=problem["name"],
        kind=problem.get("kind", "tsp"),
        size=int(problem["size"]),
        objective_names=tuple(map(str, problem["objectives"])),
        maximised=problem.get("maximised", ()),
        sources=tuple(map(_source, description["inputs"])),
        options=problem.get("options", {}),
        places=tuple(problem.get("places", ())),
        signatures=problem.get("signatures", {}),
        understood=problem.get("understood", ()),
    )


def run_key(run: Run) -> str:
    """Return a hash of all that a run's front depends on. A study stores the run under it."""
    affecting = {name: getattr(run.settings, name) for name in OPTIONS if OPTIONS[name].affects_front}
    settings = {name: value for name, value in affecting.items() if value is not None}
    if run.toolbox_file is not None:
        settings["toolbox"] = run.toolbox_file.sha256
    if run.algorithm_class is not None:
        settings |= {"algorithm_class": run.algorithm_class, "parameters": run.settings.parameters}
    inputs = [(source.sha256, source.leading_rows) for source in run.problem.sources] or run.problem.name
    whole: list[object] = [inputs, settings]
    if run.problem.options:
        whole.append(run.problem.options)
    return hashlib.sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()[:24]


def _problem_entry(problem: ProblemRecord) -> dict[str, Any]:
    entry = {
        "name": problem.name,
        "size": problem.size,
        "objectives": problem.objective_names,
        "kind": problem.kind,
        "maximised": problem.maximised,
        "options": problem.options,
        "places": problem.places,
    }
    if problem.understood:
        entry["understood"] = problem.understood
    if problem.signatures:
        entry["signatures"] = problem.signatures
    return entry


def _tasks_by_host(tasks_by_worker: Mapping[str, int]) -> Counter[str]:
    hosts = Counter[str]()
    for worker, tasks in tasks_by_worker.items():
        hosts[worker.split("/")[0]] += tasks
    return hosts


def _history_arrays(history: Logbook) -> dict[str, Array]:
    """None, which a hypervolume may be, becomes NaN."""
    return {f"history.{name}": np.array(history.select(name), float) for name in history[0]}


def _state_arrays(state: State) -> dict[str, Array]:
    arrays = {
        **_member_arrays("population", state.population),
        **_member_arrays("archive", state.archive),
        "last_improvement": np.array(state.last_improvement),
        **_memory_arrays("memory", state.memory),
        **_island_arrays(state),
        **_exact_arrays(state.exact),
    }
    for number, trials in enumerate(state.in_flight):
        arrays |= {f"in_flight.{number}.{name}": array for name, array in trials.items()}
    return arrays


def _state(run: Run, arrays: Mapping[str, Array]) -> State:
    batches_in_flight = (_within(f"in_flight.{number}", arrays) for number in count())
    state = State(
        seed=run.settings.seed,
        generation=run.history[-1]["generation"],
        evaluations=run.history[-1]["evaluations"],
        population=_members("population", arrays),
        archive=_members("archive", arrays),
        memory=_memory("memory", arrays),
        last_improvement=int(arrays.get("last_improvement", arrays["archive.born"].max())),
        exact=_exact(arrays) if "exact.status" in arrays else None,
        in_flight=tuple(takewhile(bool, batches_in_flight)),
    )
    if "islands.front" not in arrays:
        return state
    return replace(state, islands=_islands(state, run.settings.islands or 0, arrays))


def _source_entry(source: Source) -> dict[str, Any]:
    return {"path": source.path, "sha256": source.sha256, "cities": source.leading_rows}


def _source(entry: Mapping[str, Any]) -> Source:
    return Source(path=entry["path"], sha256=entry["sha256"], leading_rows=entry.get("cities"))


def _exact_arrays(exact: ExactState | None) -> dict[str, Array]:
    if exact is None:
        return {}
    own = {"status": int(exact.status), "waiting": exact.waiting, "was_thinned": exact.was_thinned}
    if not exact.is_from_earlier_release:
        own["doubt"] = exact.flaw
    own |= {f"memory.{name}": array for name, array in exact.memory.items()}
    return {f"exact.{name}": np.asarray(value) for name, value in own.items()}


def _exact(arrays: Mapping[str, Array]) -> ExactState:
    own = _within("exact", arrays)
    return ExactState(
        memory=_within("memory", own),
        status=Status(int(own["status"])),
        waiting=own["waiting"],
        was_thinned=bool(own["was_thinned"]),
        flaw=str(own.get("doubt", "")),
        is_from_earlier_release="doubt" not in own,
    )


def _member_arrays(group: str, members: Population) -> dict[str, Array]:
    return {
        f"{group}.solutions": members.solutions,
        f"{group}.values": members.values,
        f"{group}.objective": members.objective,
        f"{group}.scale_factor": members.scale_factor,
        f"{group}.crossover_rate": members.crossover_rate,
        f"{group}.born": members.born,
        f"{group}.visits": members.visits,
    }


def _members(group: str, arrays: Mapping[str, Array]) -> Population:
    return Population(
        solutions=arrays[f"{group}.solutions"],
        values=arrays[f"{group}.values"],
        objective=arrays[f"{group}.objective"],
        scale_factor=arrays[f"{group}.scale_factor"],
        crossover_rate=arrays[f"{group}.crossover_rate"],
        born=arrays[f"{group}.born"],
        visits=arrays[f"{group}.visits"],
    )


def _memory_arrays(group: str, memory: Any) -> dict[str, Array]:
    if isinstance(memory, Mapping):
        return {f"{group}.{name}": array for name, array in memory.items()}
    return {group: memory} if len(memory) else {}


def _memory(group: str, arrays: Mapping[str, Array]) -> Any:
    return _within(group, arrays) or arrays.get(group, np.empty(0))


def _island_arrays(state: State) -> dict[str, Array]:
    islands = state.islands
    if islands is None:
        return {}
    spare = islands.members[len(state.population) + len(state.archive) :]
    arrays = {"islands.front": islands.front} | _member_arrays("islands.spare", spare)
    for number, island in enumerate(islands.each):
        group = f"islands.{number}"
        arrays |= {f"{group}.population": island.population, f"{group}.archive": island.archive}
        arrays |= _memory_arrays(f"{group}.memory", island.memory)
    return arrays


def _islands(state: State, islands: int, arrays: Mapping[str, Array]) -> Islands:
    groups = [f"islands.{number}" for number in range(islands)]
    each = [
        Island(arrays[f"{group}.population"], arrays[f"{group}.archive"], _memory(f"{group}.memory", arrays))
        for group in groups
    ]
    members = joined([state.population, state.archive, _members("islands.spare", arrays)])
    return Islands(members, tuple(each), arrays["islands.front"])


def _log_arrays(log: EvaluationLog) -> dict[str, Array]:
    arrays = dict(zip(("known.keys", "known.values", "known.counts"), log.known.columns, strict=True))
    arrays |= {"calls": np.array(log.calls), "failures": np.array(log.failures), "scale": log.earlier_scale}
    if log.overlong_objectives:
        arrays["overlong_objectives"] = np.array(sorted(log.overlong_objectives))
    if log.failed_rules:
        arrays["failed_rules"] = as_fingerprints(sorted(log.failed_rules))
    if log.pending:
        names = ("pending.keys", "pending.solutions", "pending.values")
        arrays |= dict(zip(names, log.pending_arrays(sorted(log.pending)), strict=True))
    return arrays


def _log(arrays: Mapping[str, Array]) -> EvaluationLog:
    log = EvaluationLog(SolutionTable(arrays["known.keys"], arrays["known.values"], arrays["known.counts"]))
    if "pending.keys" in arrays:
        log.add(as_keys(arrays["pending.keys"]), arrays["pending.solutions"], arrays["pending.values"])
    log.calls = int(arrays["calls"])
    log.failures = int(arrays["failures"])
    log.earlier_scale = arrays["scale"]
    log.overlong_objectives = set(map(str, arrays.get("overlong_objectives", ())))
    if "failed_rules" in arrays:
        log.failed_rules = set(as_keys(arrays["failed_rules"]))
    return log


def _within(group: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    return {
        name.removeprefix(f"{group}."): array
        for name, array in arrays.items()
        if name.startswith(f"{group}.")
    }


def restored_history(arrays: Mapping[str, Array]) -> Logbook:
    """Return the history with these columns, in which NaN stands for None."""
    history = Logbook()
    columns = {name: column.tolist() for name, column in arrays.items()}
    for row in zip(*columns.values(), strict=True):
        history.record(**{name: _cell(name, value) for name, value in zip(columns, row, strict=True)})
    return history


def _cell(name: str, value: float) -> float | None:
    if math.isnan(value):
        return None
    return int(value) if name in _WHOLE_COLUMNS else value
