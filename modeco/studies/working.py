"""Getting the runs of studies made, and kept."""

import logging
import secrets
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from modeco.engine.storage.run_store import KeptRun, RunStore
from modeco.parallel.maps import Died, Workers
from modeco.studies.design import Block, Job
from modeco.studies.performing import Outcome, Stop, perform


class Ledger:
    """The runs that some blocks ask for, and what has become of each."""

    def __init__(self, blocks: Iterable[Block], store: RunStore) -> None:
        self.store = store
        self.jobs: dict[str, Job] = {}
        for job in (job for block in blocks for row in block.jobs.values() for job in row):
            self.jobs.setdefault(job.key, job)
        self.runs: dict[str, KeptRun] = {}
        self.faults: dict[str, str] = {}
        self._warnings: set[str] = set()

    def share(self, part: int, parts: int) -> list[Job]:
        """Deal the jobs out like cards, so that each part gets some of the long ones. Parts count from 1."""
        return list(self.jobs.values())[part - 1 :: parts]

    def missing(self, jobs: Iterable[Job]) -> list[Job]:
        """Read what the store has of these, and return the others that have not failed."""
        unread = [job for job in jobs if job.key not in self.runs and job.key not in self.faults]
        for job in unread:
            if run := self.store.kept(job.key):
                self._hold(job.key, run)
        return [job for job in unread if job.key not in self.runs]

    def work_through(
        self,
        jobs: list[Job],
        workers: Workers,
        signals: list[int],
        every: float | None,
        tick: Callable[[], None],
    ) -> None:
        """Make and keep these runs, with checkpoints `every` so often, until `signals` holds something."""
        if every is not None:
            jobs = [replace(job, settings=replace(job.settings, checkpoint_every=every)) for job in jobs]
        stop = Stop(signals, self.store.folder / f".stop-{secrets.token_hex(8)}")
        try:
            for outcome in workers.stream(partial(perform, store=self.store, stop=stop), jobs, stop.announce):
                if isinstance(outcome, Died):
                    outcome = Outcome(outcome.task.key, fault="its process died, perhaps for lack of memory")
                assert outcome is not None
                self._note(outcome)
                tick()
        finally:
            stop.path.unlink(missing_ok=True)

    def _note(self, outcome: Outcome) -> None:
        if outcome.warning and outcome.warning not in self._warnings:
            self._warnings.add(outcome.warning)
            logging.getLogger("modeco").warning("%s", outcome.warning)
        if outcome.run is not None:
            self.store.keep(outcome.key, outcome.run)
            self._hold(outcome.key, outcome.run)
        elif outcome.fault is not None:
            self.faults[outcome.key] = outcome.fault
            logging.getLogger("modeco").warning("%s failed: %s", self.jobs[outcome.key].label, outcome.fault)

    def _hold(self, key: str, run: KeptRun) -> None:
        """Reports need no solutions, which are most of a run's size."""
        self.runs[key] = run._replace(solutions=run.solutions[:0].copy())
