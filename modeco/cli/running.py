"""What `solve` and `resume` do once they have a run and its folder."""

import signal
from contextlib import closing
from pathlib import Path

from modeco.cli.progress import Display
from modeco.core.problem import Problem
from modeco.engine.checkpointer import Checkpointer
from modeco.engine.planning import customiser, workers_for
from modeco.engine.run import Run
from modeco.engine.session import run_session
from modeco.engine.signals import deferring_signals
from modeco.parallel.hosts import Host


def carry_out(run: Run, problem: Problem, folder: Path, hosts: list[Host] | None, display: Display) -> int:
    """Work on a run whose folder is locked, and return the exit status."""
    with (
        deferring_signals(signal.SIGINT, signal.SIGTERM) as signals,
        closing(workers_for(run, problem, hosts)) as workers,
        display.searching(run) as report,
    ):
        result = run_session(
            run,
            problem,
            workers,
            signals,
            checkpointer=Checkpointer(folder),
            customise=customiser(run),
            report=report,
        )
    display.summarise(result, folder)
    return 128 + signals[0] if result.stop_reason == "interrupted" else 0
