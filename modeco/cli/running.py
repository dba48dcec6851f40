"""What `solve` and `resume` do once they have a run and its folder."""

import signal
from contextlib import closing
from pathlib import Path

from modeco.algorithms.run import Run
from modeco.cli.progress import Display
from modeco.parallel.hosts import Host
from modeco.planning import customiser, workers_for
from modeco.problems.protocol import Problem
from modeco.sitting import Keeper, deferring, sit


def carry_out(run: Run, problem: Problem, folder: Path, hosts: list[Host] | None, display: Display) -> int:
    """Work on a run whose folder is locked, and return the exit status."""
    with (
        deferring(signal.SIGINT, signal.SIGTERM) as signals,
        closing(workers_for(run, problem, hosts)) as workers,
        display.searching(run) as report,
    ):
        result = sit(
            run, problem, workers, signals, keeper=Keeper(folder), customise=customiser(run), report=report
        )
    display.summarise(result, folder)
    return 128 + signals[0] if result.stop_reason == "interrupted" else 0
