"""What the benchmarks have in common."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modeco.arrays import Floats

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
        with subprocess.Popen(command) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise subprocess.CalledProcessError(status, command)
        front = np.loadtxt(Path(folder, "front.csv"), delimiter=",", skiprows=1, ndmin=2)
        peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(front, json.loads(Path(folder, "run.json").read_text()), peak)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
