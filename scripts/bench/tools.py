"""What the benchmarks have in common."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from modeco.core.arrays import Floats

SCRIPT = Path(__file__).parents[2] / "run_modeco.py"


class Run(NamedTuple):
    front: Floats
    description: dict[str, Any]
    megabytes: float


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


def run_apart(*arguments: object, scoop_workers: int = 0) -> Run:
    """Run `run_modeco.py` in a process of its own, to see its peak memory."""
    launcher = (
        ["-m", "scoop", "--quiet", "--hosts", "127.0.0.1", "-n", scoop_workers] if scoop_workers else []
    )
    with tempfile.TemporaryDirectory() as folder:
        command = [
            str(part) for part in (sys.executable, *launcher, SCRIPT, *arguments, "--quiet", "--out", folder)
        ]
        peak = 0
        with psutil.Popen(command) as process:
            while process.poll() is None:  # the system's own figure would count this process's memory
                with suppress(psutil.NoSuchProcess):
                    peak = max(peak, process.memory_info().rss)
                time.sleep(0.05)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        front = np.loadtxt(Path(folder, "front.csv"), delimiter=",", skiprows=1, ndmin=2)
        return Run(front, json.loads(Path(folder, "run.json").read_text()), peak / 1e6)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
