"""Executing the runs of studies on workers, and storing their results."""

import logging
import secrets
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from modeco.parallel.pools import WorkerDied, Workers
from modeco.storage.run_store import RunStore
from modeco.storage.stored_run import StoredRun
from modeco.studies.design import Block, Job
from modeco.studies.provenance import change_warning, stored_code
from modeco.studies.worker import Outcome, StopSignal, perform


class RunTracker:
    """Tracks the runs that a study needs: which are finished, failed or still missing."""

    def __init__(self, blocks: Iterable[Block], store: RunStore) -> None:
        self.store = store
        self.jobs: dict[str, Job] = {}
        for job in (job for block in blocks for row in block.jobs.values() for job in row):
            self.jobs.setdefault(job.key, job)
        self.runs: dict[str, StoredRun] = {}
        self.failures: dict[str, str] = {}
        self._warnings: set[str] = set()

    def share(self, part: int, parts: int) -> list[Job]:
        """Return one part's jobs, dealt round-robin so that each gets some long ones. Parts count from 1."""
        return list(self.jobs.values())[part - 1 :: parts]

    def load_finished(self, jobs: Iterable[Job]) -> list[Job]:
        """Load those of the jobs that the store has, and return the others that have not failed."""
        unread = [job for job in jobs if job.key not in self.runs and job.key not in self.failures]
        for job in unread:
            run = self.store.load(job.key)
            if run is not None:
                self.runs[job.key] = run
        self._warn_once(self.changed_code())
        return [job for job in unread if job.key not in self.runs]

    def changed_code(self) -> str | None:
        """Say which finished runs began with another MODECO or other modules of the user's, if any did."""
        return change_warning(
            (stored_code(run.description), self.jobs[key].code) for key, run in self.runs.items()
        )

    def execute(
        self,
        jobs: list[Job],
        workers: Workers,
        signals: list[int],
        every: float | None,
        tick: Callable[[], None],
    ) -> None:
        """Execute and store these runs, until they are done or a signal is appended to `signals`.

        `every` overrides the interval between checkpoints, and `tick` is called after each run.
        """
        if every is not None:
            jobs = [replace(job, settings=replace(job.settings, checkpoint_every=every)) for job in jobs]
        stop = StopSignal(signals, self.store.folder / f".stop-{secrets.token_hex(8)}")
        try:
            for outcome in workers.stream(partial(perform, store=self.store, stop=stop), jobs, stop.pass_on):
                if isinstance(outcome, WorkerDied):
                    outcome = Outcome(outcome.task.key, fault="its process died, perhaps for lack of memory")
                assert outcome is not None
                self._record(outcome)
                tick()
        finally:
            stop.path.unlink(missing_ok=True)

    def _record(self, outcome: Outcome) -> None:
        """Store a finished run or record its failure, and log each distinct warning once."""
        self._warn_once(outcome.warning)
        if outcome.run is not None:
            self.runs[outcome.key] = self.store.save(outcome.key, outcome.run)
        elif outcome.fault is not None:
            self.failures[outcome.key] = outcome.fault
            logging.getLogger("modeco").warning("%s failed: %s", self.jobs[outcome.key].label, outcome.fault)

    def _warn_once(self, warning: str | None) -> None:
        if warning and warning not in self._warnings:
            self._warnings.add(warning)
            logging.getLogger("modeco").warning("%s", warning)
