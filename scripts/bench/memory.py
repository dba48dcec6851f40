"""The memory that `modeco submit` asks for, beside what the same run takes."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import click
import numpy as np
import psutil

from bench.tools import POLL_SECONDS, print_header, print_row
from modeco.cli.solve import solve
from modeco.cli.submitted import megabytes_needed

_CITIES = 3000
# The workers, and the arguments of `modeco solve`.
_CASES = [
    (3, "kroAB100"),
    (3, "3000a.tsp 3000b.tsp"),
    (7, "3000a.tsp 3000b.tsp"),
    (3, "kroAB1000 --algorithm modeco9 --population 20000"),
    (2, "zdt1 --variables 1000 --algorithm nsga2 --population 10000"),
]


def _write_cities(path: Path, seed: int) -> None:
    points = np.random.default_rng(seed).integers(0, 5000, (_CITIES, 2))
    header = f"TYPE: TSP\nDIMENSION: {_CITIES}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    cities = "".join(f"{city} {x} {y}\n" for city, (x, y) in enumerate(points, start=1))
    path.write_text(header + cities)


@click.command()
def memory() -> None:
    """The megabytes that a job on one node asks for, and the peak of all its processes together."""
    print_header("Input and options", "Workers", "Asked, MB", "Peak, MB")
    with tempfile.TemporaryDirectory() as folder:
        for seed, name in enumerate(("3000a.tsp", "3000b.tsp")):
            _write_cities(Path(folder, name), seed)
        for workers, case in _CASES:
            words = [str(Path(folder, word)) if word.endswith(".tsp") else word for word in case.split()]
            print_row(f"`{case}`", workers, *asked_and_peak(words, workers))


def asked_and_peak(arguments: list[str], workers: int) -> tuple[int, int]:
    """Return the megabytes that a job would ask for, and those that two generations take.

    The latter adds up each process's highest resident memory, as a cautious scheduler would.
    """
    arguments = [*arguments, "--seed", "1", "--generations", "2", "--quiet"]
    parsed = solve.make_context("solve", list(arguments)).params
    asked = megabytes_needed("solve", parsed, workers, 1)
    peaks: dict[int, int] = {}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "modeco", "solve", *arguments, "--out", folder]
        with psutil.Popen([*command, "--scoop", "--jobs", str(workers)]) as root:
            while root.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    for process in (root, *root.children(recursive=True)):
                        peaks[process.pid] = max(peaks.get(process.pid, 0), process.memory_info().rss)
                time.sleep(POLL_SECONDS)
    if root.returncode:
        raise subprocess.CalledProcessError(root.returncode, command)
    return asked, sum(peaks.values()) // 2**20
