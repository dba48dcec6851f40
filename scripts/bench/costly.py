"""What many workers gain on costly objectives."""

import os
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import click
import moocore
import numpy as np

from bench.tools import print_header, print_row, run_apart
from modeco.core.arrays import Floats

_PROBLEM = Path(__file__).with_name("sleeping_knapsack.py")
_CALLS_PER_WORKER, _SLEEP = 250, 0.1


class _Measured(NamedTuple):
    front: Floats
    gain: float
    """The seconds in all calls, the least that one worker needs, over those from first call to last."""
    overall_gain: float
    largest_share: float
    utilisation: float


def _measured(sleep: float, evaluations: int, *options: object) -> _Measured:
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"SLEEP": str(sleep), "CALLS": (log := f"{folder}/calls")}
        started = time.time()
        run = run_apart(_PROBLEM, "--seed", 1, "--max-evaluations", evaluations, *options)
        seconds, (processes, starts, ends) = time.time() - started, np.loadtxt(log).T
    work, most = (ends - starts).sum(), np.unique(processes, return_counts=True)[1].max()
    busy = run.description.get("utilisation", 1.0)
    return _Measured(run.front, work / (ends.max() - starts.min()), work / seconds, most / len(starts), busy)


@click.command()
@click.option("--workers", "counts", type=int, multiple=True, default=(4, 8, 16, 32), show_default=True)
@click.option("--window", type=int, help="In place of the default.")
def costly(counts: tuple[int, ...], window: int | None) -> None:
    """The gain over one worker on calls of about 0.1 s, and the front beside that of a window of 1."""
    print_header(
        *("Workers", "Back end", "Calls", "Gain once all are up", "Gain with start-up", "Busy"),
        *("Most calls by one process", "Hypervolume over that of window 1"),
    )
    given = ("--window", window) if window else ()
    for count in counts:
        calls = _CALLS_PER_WORKER * count
        smallest = _measured(0, calls, "--window", 1).front  # It also compiles the kernels.
        for name, pool in (("SCOOP", ("--scoop",)), ("processes", ())):
            run = _measured(_SLEEP, calls, "--jobs", count, *pool, *given)
            corner = 1.1 * smallest.min(axis=0) - 0.1 * smallest.max(axis=0)
            own, best = (moocore.hypervolume(-front, ref=-corner) for front in (run.front, smallest))
            gains = f"{run.gain:.1f}", f"{run.overall_gain:.1f}"
            shares = f"{run.utilisation:.0%}", f"{run.largest_share:.1%}", f"{own / best:.3f}"
            print_row(count, name, f"{calls:,}", *gains, *shares)
