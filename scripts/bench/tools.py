"""What the benchmarks have in common: the public data, timing, and printing tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import click
import numpy as np
import psutil

from modeco.core.arrays import Floats

ROOT = Path(__file__).parents[2]
DATA_PAGE = "docs/results/public-data.md"
POLL_SECONDS = 0.05
"""How often the memory of another process is read."""
UNLIMITED_GENERATIONS = 10**6
"""For a run that something else stops."""


def data_folder() -> Path:
    return Path(os.environ.get("MODECO_DATA", ""))


def data_file(name: str) -> Path:
    """Return the path of a file or folder of the public data, which must exist."""
    path = data_folder() / name
    if not path.exists():
        raise click.ClickException(f"there is no file $MODECO_DATA/{name}; {DATA_PAGE} says where to get it")
    return path


def seeds_option(default: int, meaning: str = "How many seeds to run.") -> Callable[[Any], Any]:
    """Return the option `--seeds N`. The command gets the seeds from 1 to N."""
    return click.option(
        "--seeds",
        type=click.IntRange(1),
        default=default,
        show_default=True,
        help=meaning,
        callback=lambda context, option, count: range(1, count + 1),
    )


class Run(NamedTuple):
    front: Floats
    description: dict[str, Any]
    megabytes: float


def run_in_subprocess(*arguments: object) -> Run:
    """Run `run_modeco.py` in a process of its own, and watch its peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        words = (sys.executable, ROOT / "run_modeco.py", *arguments, "--quiet", "--out", folder)
        command = [str(word) for word in words]
        peak = 0
        with psutil.Popen(command) as process:
            while process.poll() is None:  # the system's own figure would count this process's memory
                with suppress(psutil.NoSuchProcess):
                    peak = max(peak, process.memory_info().rss)
                time.sleep(POLL_SECONDS)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        front = np.loadtxt(Path(folder, "front.csv"), delimiter=",", skiprows=1, ndmin=2)
        description = json.loads(Path(folder, "run.json").read_text())
    return Run(front, description, megabytes=peak / 1e6)


@contextmanager
def one_core() -> Iterator[None]:
    """Confine this process and its children to one core, where the system allows it."""
    if sys.platform != "linux":
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def time_call(
    function: Callable[..., Any], *arguments: Any, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, Any]:
    """Call a function, and return the seconds that it took and its result."""
    started = clock()
    result = function(*arguments)
    return clock() - started, result


def ratios(numerators: Sequence[float], denominators: Sequence[float]) -> list[float]:
    return [above / below for above, below in zip(numerators, denominators, strict=True)]


def span(values: Sequence[float], form: str) -> str:
    """Return such as "1.2 to 3.4", with both numbers in this format."""
    return f"{min(values):{form}} to {max(values):{form}}"


def median_and_span(values: Sequence[float], form: str) -> str:
    return f"{median(values):{form}} ({span(values, form)})"


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
