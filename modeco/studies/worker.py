"""One run of a study, from start to end. This is what a study's workers do."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Sets
from modeco.engine.driver import Record
from modeco.engine.long_tasks import saving_if_held_up
from modeco.engine.run import ProblemRecord, Run
from modeco.engine.searches import search_for
from modeco.engine.toolboxes import toolbox_for, unused_warning
from modeco.errors import InputError
from modeco.parallel.maps import Workers
from modeco.session.concluding import result_of
from modeco.session.saving import description_of
from modeco.storage.run_folder import solution_lines
from modeco.storage.run_store import RunStore, StudyRun
from modeco.storage.serialisation import restored_run, run_arrays, run_description
from modeco.studies.design import Job

_LOOK_SECONDS = 0.5


@dataclass
class Stop:
    """Tells whether the study is to stop. Other processes learn of that from a file."""

    signals: list[int]
    path: Path
    _looked: float = 0.0

    def __call__(self) -> bool:
        if not self.signals and time.monotonic() - self._looked > _LOOK_SECONDS:
            self._looked = time.monotonic()
            if self.path.exists():
                self.signals.append(0)
        return bool(self.signals)

    def announce(self) -> bool:
        if self.signals:
            with suppress(OSError):
                self.path.touch()
        return bool(self.signals)


class Outcome(NamedTuple):
    """With neither a run nor a fault, the run was interrupted."""

    key: str
    run: StudyRun | None = None
    fault: str | None = None
    warning: str | None = None


def perform(job: Job | None, *, store: RunStore, stop: Stop) -> Outcome | None:
    """Carry a run on from its checkpoint, if it has one. Workers are tried out with no job."""
    if job is None:
        return None
    try:
        return Outcome(job.key) if stop() else _outcome(job, store, stop)
    except (Exception, SystemExit) as error:
        fault = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return Outcome(job.key, fault=fault)


def _outcome(job: Job, store: RunStore, stop: Stop) -> Outcome:
    run, workers = (
        Run(job.settings, ProblemRecord.of(job.problem), start_solutions=job.start_solutions),
        Workers(),
    )
    code = job.code
    if unfinished := store.load_checkpoint(job.key):
        code = unfinished[0].get("code", code)
        run = replace(restored_run(*unfinished), settings=job.settings)
    problem = ALGORITHMS[job.settings.algorithm].prepared(job.problem, job.settings)
    toolbox = toolbox_for(run, problem, workers, job.customise)
    toolbox.register("mutate", gauge := _Gauge(toolbox.mutate))
    saved = time.monotonic()

    def save() -> None:
        nonlocal saved
        with suppress(OSError):  # a worker's host may not share the folder
            store.save_checkpoint(job.key, (run_description(run) | {"code": code}, run_arrays(run)))
        saved = time.monotonic()

    def note(record: Record) -> None:
        record.setdefault("mutant_size", gauge.mean())

    def pause() -> str | None:
        if time.monotonic() - saved >= job.settings.checkpoint_every:
            save()
        return "interrupted" if stop() else None

    with saving_if_held_up(stop, save):
        ending = search_for(run, problem, toolbox, workers, pause).advance(note)
    if ending.reason == "interrupted":
        save()
        return Outcome(job.key)
    result = result_of(run, problem, ending)
    solutions = result.solutions
    solutions = np.array(list(solution_lines(solutions))) if solutions.dtype == object else solutions
    history = {name: np.array([row.get(name) for row in result.history], float) for name in result.history[0]}
    kept = StudyRun(description_of(result) | {"code": code}, result.front, solutions, history)
    return Outcome(job.key, kept, warning=unused_warning(run, toolbox) if result.generations else None)


class _Gauge:
    """A mutation that also measures its mutants, where those are sets."""

    def __init__(self, mutate: Callable[[MatingBatch], Any]) -> None:
        self._mutate = mutate
        self._elements = self._mutants = 0

    def __call__(self, batch: MatingBatch) -> Any:
        if isinstance(mutants := self._mutate(batch), Sets):
            self._elements += int(mutants.sizes.sum())
            self._mutants += len(batch)
        return mutants

    def mean(self) -> float | None:
        """Return the mean size since the last call."""
        mean = self._elements / self._mutants if self._mutants else None
        self._elements = self._mutants = 0
        return mean
