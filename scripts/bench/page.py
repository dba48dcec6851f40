"""The size and the speed of the page that `modeco show` writes. It needs the program `chromium`."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np

from bench.tools import print_header, print_row
from made_up_runs import neighbouring_tours, sphere_front, write_made_up_run


def _write_tours(folder: Path, points: int, objectives: int, cities: int) -> Path:
    maps = {"cost 1": np.random.default_rng(0).random((cities, 2))}
    front = sphere_front(points, objectives)
    return write_made_up_run(folder, "tsp", front, neighbouring_tours(points, cities), maps=maps)


def _write_vectors(folder: Path, points: int, objectives: int, variables: int) -> Path:
    solutions = np.random.default_rng(0).random((points, variables))
    return write_made_up_run(folder, "vector", sphere_front(points, objectives), solutions)


# What a solution consists of, the writer of its run, the points, the objectives and a solution's size.
_CASES: list[tuple[str, Callable[[Path, int, int, int], Path], int, int, int]] = [
    ("cities", _write_tours, 3000, 2, 100),
    ("cities", _write_tours, 100_000, 2, 100),
    ("cities", _write_tours, 100_000, 3, 100),
    ("real variables", _write_vectors, 100_000, 5, 30),
]


@click.command()
@click.option("--repeats", default=3, show_default=True, help="The browser's times are medians of this many.")
def page(repeats: int) -> None:
    """The page's size, and the seconds to write it, to open it, to set a limit and to select a solution."""
    print_header("Points", "Objectives", "Solution", "Details of", "MB", "Write", "Open", "Limit", "Select")
    for noun, write, points, objectives, size in _CASES:
        with tempfile.TemporaryDirectory() as scratch:
            folder = write(Path(scratch, "run"), points, objectives, size)
            command = [sys.executable, "-m", "modeco", "show", str(folder), "--no-open"]
            started = time.perf_counter()
            warning = subprocess.run(command, check=True, capture_output=True, text=True).stderr
            writing = time.perf_counter() - started
            path = folder / "front.html"
            detailed = re.search(r"details of ([\d,]+)", warning)
            print_row(
                f"{points:,}",
                objectives,
                f"{size} {noun}",
                detailed[1] if detailed else "all",
                f"{path.stat().st_size / 1e6:.1f}",
                f"{writing:.1f}",
                *(f"{seconds:.2f}" for seconds in _time_in_browser(path, repeats)),
            )


def _time_in_browser(path: Path, repeats: int) -> list[float]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        visits = [_time_visit(browser, path) for _ in range(repeats)]
    return np.median(visits, axis=0).tolist()


def _time_visit(browser: Any, path: Path) -> list[float]:
    """Open the page, set a limit and select a solution. Return the seconds until each is drawn."""
    tab = browser.new_page(viewport={"width": 1400, "height": 900})

    def time_action(action: Callable[..., object], *arguments: str) -> float:
        started = time.perf_counter()
        action(*arguments)
        tab.wait_for_function("() => document.querySelector('main').ariaBusy === 'false'")
        return time.perf_counter() - started

    seconds = [
        time_action(tab.goto, path.as_uri()),
        time_action(tab.fill, "[aria-label='cost 1 at most']", "800"),
        time_action(tab.press, "#plots", "ArrowRight"),
    ]
    tab.close()
    return seconds
