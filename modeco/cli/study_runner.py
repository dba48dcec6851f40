"""Running the studies of `modeco study` and `modeco reproduce`, and writing their report."""

import signal
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import click

from modeco.cli.progress import Display
from modeco.config.options import Options
from modeco.core.plurals import counted
from modeco.io.tables.writing import Table
from modeco.parallel.backend import start_workers
from modeco.parallel.hosts import Host, cores, planned_hosts
from modeco.parallel.signals import deferring_signals, exit_status
from modeco.storage import run_folder
from modeco.storage.locking import locked
from modeco.storage.run_store import RunStore
from modeco.studies.design import Block, Job, Study, planned
from modeco.studies.reporting import check_no_foreign_files
from modeco.studies.runner import RunTracker

Reporter = Callable[[Sequence[tuple[Study, Sequence[Block]]], RunTracker, Path], Sequence[Table]]

_MOST_PRINTED = 60
_REPORT_SECONDS = 3600.0  # how long to wait for another part that is writing the same report


def run_studies(
    studies: Sequence[Study],
    folder: Path,
    report: Reporter,
    *,
    part: tuple[int, int] | None,
    jobs: int | None,
    scoop: bool,
    hostfile: Path | None,
    checkpoint_every: float | None,
    quiet: bool,
) -> int:
    """Execute the runs that are not yet stored, write the report, and return the exit status."""
    Options(jobs=jobs, checkpoint_every=checkpoint_every)  # raises InputError if they are invalid
    hosts = planned_hosts(scoop, hostfile, jobs)
    with Display(quiet) as display:
        store = RunStore(folder.absolute() / "runs")
        plans = [(study, planned(study, store)) for study in studies]
        run_folder.make(folder)
        check_no_foreign_files(folder)
        run_folder.make(folder / "runs")
        tracker = RunTracker((block for _, blocks in plans for block in blocks), store)
        share = tracker.share(*part or (1, 1))
        signals = _make_missing_runs(tracker, share, jobs, hosts, checkpoint_every, display)
        if signals:
            made = f"{len(tracker.runs):,} of {len(share):,}"
            click.echo(f"Stopped at {made} runs. The same command carries on.")
            return exit_status(signals)
        others = tracker.load_finished(tracker.jobs.values())
        if others:
            awaited = f"{len(others):,} runs of other parts"
            lines = [f"This part has ended. The report waits for {awaited}, if none failed."]
        else:
            with locked(folder, _REPORT_SECONDS):
                tables = report(plans, tracker, folder)
            lines = [replace(table, rows=table.rows[:_MOST_PRINTED]).markdown() for table in tables]
            lines.append(f"The report is {click.format_filename(folder / 'report.html')}")
    if not quiet:
        click.echo("\n".join(lines))
    if tracker.failures:
        raise ChildProcessError(
            f"{len(tracker.failures):,} of {len(share):,} runs failed; the same command tries them again"
        )
    return 0


def _make_missing_runs(
    tracker: RunTracker,
    share: list[Job],
    jobs: int | None,
    hosts: list[Host] | None,
    checkpoint_every: float | None,
    display: Display,
) -> list[int]:
    """Return the signals that interrupted it, if any did."""
    missing = tracker.load_finished(share)
    if not missing:
        return []
    count = min(jobs or cores(), len(missing))
    kept = len(share) - len(missing)
    heading = f"{counted(len(share), 'run')}, of which {kept:,} are already made"
    with (
        deferring_signals(signal.SIGINT, signal.SIGTERM) as signals,
        closing(start_workers(count, hosts, threads=jobs == 1)) as workers,
        display.counting(heading, "runs", kept, len(share)) as tick,
    ):
        tracker.execute(missing, workers, signals, checkpoint_every, tick)
    return signals
