"""What many workers gain on costly objectives, for a fixed number of calls."""

import os
import tempfile
import time
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import click
import numpy as np

from bench import sleeping_knapsack
from bench.plain_scores import best_of
from bench.tools import print_header, print_row, run_in_subprocess
from modeco.core.arrays import Floats

MEAN_SLEEP = 0.1
_CALLS_PER_WORKER = 250
_BACK_ENDS = {"SCOOP": ("--scoop",), "processes": ()}


class SleepingRun(NamedTuple):
    """A run on the sleeping knapsack. The arrays have a row for each call, in the order of their ends.

    Times are seconds from the start of the command.
    """

    processes: Floats
    starts: Floats
    ends: Floats
    relative_sleeps: Floats
    values: Floats
    """The profits, negated."""
    seconds: float
    utilisation: float


def run_sleeping(*options: object, sleep: float, calls: int, seed: int = 1) -> SleepingRun:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "calls")
        with patch.dict(os.environ, SLEEP=str(sleep), CALLS=str(log)):
            started = time.time()
            run = run_in_subprocess(
                sleeping_knapsack.__file__, "--seed", seed, "--max-evaluations", calls, *options
            )
            seconds = time.time() - started
        rows = np.loadtxt(log, ndmin=2)
    processes, starts, ends, relative_sleeps, *profits = rows[rows[:, 2].argsort()].T
    return SleepingRun(
        processes=processes,
        starts=starts - started,
        ends=ends - started,
        relative_sleeps=relative_sleeps,
        values=-np.column_stack(profits),
        seconds=seconds,
        utilisation=run.description.get("utilisation", 1.0),
    )


@click.command()
@click.option("--workers", "counts", type=int, multiple=True, default=(4, 8, 16, 32), show_default=True)
@click.option("--window", type=int, help="In place of the default.")
def costly(counts: tuple[int, ...], window: int | None) -> None:
    """The gain over one worker on calls of about 0.1 s, and the front beside that of a window of 1."""
    print_header(
        "Workers",
        "Back end",
        "Calls",
        "Gain once all are up",
        "Gain with start-up",
        "Busy",
        "Most calls by one process",
        "Hypervolume over that of window 1",
    )
    window_flags = ("--window", window) if window else ()
    for count in counts:
        calls = _CALLS_PER_WORKER * count
        one_at_a_time = run_sleeping("--window", 1, sleep=0, calls=calls)  # also compiles the kernels
        reference = best_of([one_at_a_time.values])
        for name, flags in _BACK_ENDS.items():
            run = run_sleeping("--jobs", count, *flags, *window_flags, sleep=MEAN_SLEEP, calls=calls)
            on_one_worker = (run.ends - run.starts).sum()
            _, calls_by_process = np.unique(run.processes, return_counts=True)
            print_row(
                count,
                name,
                f"{calls:,}",
                f"{on_one_worker / (run.ends.max() - run.starts.min()):.1f}",
                f"{on_one_worker / run.seconds:.1f}",
                f"{run.utilisation:.0%}",
                f"{calls_by_process.max() / calls_by_process.sum():.1%}",
                f"{reference.ratio(run.values):.3f}",
            )
