"""One run of a study, from start to end. This is what a study's workers do."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from modeco.config.resuming import class_name_of
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Sets
from modeco.engine.history import Row
from modeco.engine.run import ProblemRecord, Run
from modeco.engine.stop_reasons import StopReason
from modeco.errors import InputError
from modeco.parallel.pools import Workers
from modeco.session.planning import Setup
from modeco.session.result import description_of
from modeco.session.session import Session
from modeco.storage.bundle import Contents
from modeco.storage.checkpointer import StoreCheckpointer
from modeco.storage.run_store import RunStore, study_run_contents
from modeco.storage.serialisation import restored_run
from modeco.studies.design import Job
from modeco.studies.provenance import Code

_LOOK_SECONDS = 0.5


class StopSignal:
    """Tells whether the study is to stop. Other processes learn of that from a file."""

    def __init__(self, signals: list[int], path: Path) -> None:
        self.path = path
        self._signals = signals
        self._has_seen_file = False
        self._looked_at = 0.0

    def is_set(self) -> bool:
        if not self._has_seen_file and time.monotonic() - self._looked_at > _LOOK_SECONDS:
            self._looked_at = time.monotonic()
            self._has_seen_file = self.path.exists()
        return self._has_seen_file or bool(self._signals)

    def pass_on(self) -> bool:
        """Write the file if this process has had a signal, and tell whether it has."""
        if self._signals:
            with suppress(OSError):
                self.path.touch()
        return bool(self._signals)


class Outcome(NamedTuple):
    """With neither a run nor a fault, the run was interrupted."""

    key: str
    run: Contents | None = None
    fault: str | None = None
    warning: str | None = None


def perform(job: Job | None, *, store: RunStore, stop: StopSignal) -> Outcome | None:
    """Carry a run on from its checkpoint, if it has one. Workers are tried out with no job."""
    if job is None:
        return None
    try:
        return Outcome(job.key) if stop.is_set() else _make_run(job, store, stop)
    except InputError as error:
        return Outcome(job.key, fault=str(error))
    except (Exception, SystemExit) as error:
        return Outcome(job.key, fault=f"{type(error).__name__}: {error}")


def _make_run(job: Job, store: RunStore, stop: StopSignal) -> Outcome:
    run, code = _open_run(job, store)
    warnings: list[str] = []
    session = Session(
        Setup(run, job.problem, job.algorithm, job.customise),
        Workers(),
        checkpointer=StoreCheckpointer(store, job.key, code),
        is_interrupted=stop.is_set,
        warn=warnings.append,
    )
    mutation = _MeasuredMutation(session.toolbox.mutate)
    session.toolbox.register("mutate", mutation)
    snapshot = session.search(mutation.add_to_row)
    if snapshot.stop_reason == StopReason.INTERRUPTED:
        session.save_checkpoint()
        return Outcome(job.key)
    result = session.result(snapshot)
    description = description_of(result) | {"code": code}
    contents = study_run_contents(description, result.front, result.solutions, result.history)
    return Outcome(job.key, contents, warning=warnings[0] if warnings else None)


def _open_run(job: Job, store: RunStore) -> tuple[Run, Code]:
    """Return the run as far as it has got, and the code that it began with."""
    unfinished = store.load_checkpoint(job.key)
    if unfinished is not None:
        description, arrays = unfinished
        run = replace(restored_run(description, arrays), settings=job.settings)
        return run, description.get("code", job.code)
    run = Run(
        job.settings,
        ProblemRecord.of(job.problem),
        algorithm_class=class_name_of(job.algorithm),
        start_solutions=job.start_solutions,
    )
    return run, job.code


class _MeasuredMutation:
    """A mutation that also measures its mutants, where those are sets."""

    def __init__(self, mutate: Callable[[MatingBatch], Any]) -> None:
        self._mutate = mutate
        self._elements = 0
        self._mutants = 0

    def __call__(self, batch: MatingBatch) -> Any:
        mutants = self._mutate(batch)
        if isinstance(mutants, Sets):
            self._elements += int(mutants.sizes.sum())
            self._mutants += len(batch)
        return mutants

    def add_to_row(self, row: Row) -> None:
        """Add the mean size of the mutants since the last row."""
        row.setdefault("mutant_size", self._elements / self._mutants if self._mutants else None)
        self._elements = 0
        self._mutants = 0
