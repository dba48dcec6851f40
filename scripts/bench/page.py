"""The size and the speed of the page that `modeco show` writes. It needs the program `chromium`."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import click
import numpy as np

from bench.tools import print_header, print_row
from made_up_runs import neighbouring_tours, sphere_front, write_made_up_run


def _tours(folder: Path, points: int, objectives: int, cities: int) -> Path:
    maps = {"cost 1": np.random.default_rng(0).random((cities, 2))}
    front = sphere_front(points, objectives)
    return write_made_up_run(folder, "tsp", front, neighbouring_tours(points, cities), maps=maps)


def _vectors(folder: Path, points: int, objectives: int, variables: int) -> Path:
    solutions = np.random.default_rng(0).random((points, variables))
    return write_made_up_run(folder, "vector", sphere_front(points, objectives), solutions)


CASES: list[tuple[str, Callable[[Path, int, int, int], Path], int, int, int]] = [
    ("cities", _tours, 3000, 2, 100),
    ("cities", _tours, 100_000, 2, 100),
    ("cities", _tours, 100_000, 3, 100),
    ("real variables", _vectors, 100_000, 5, 30),
]


@click.command()
@click.option("--repeats", default=3, show_default=True, help="The browser's times are medians of this many.")
def page(repeats: int) -> None:
    """The page's size, and the seconds to write it, to open it, to set a limit and to select a solution."""
    print_header("Points", "Objectives", "Solution", "Details of", "MB", "Write", "Open", "Limit", "Select")
    for noun, write, points, objectives, size in CASES:
        with tempfile.TemporaryDirectory() as scratch:
            folder = write(Path(scratch, "run"), points, objectives, size)
            command = [sys.executable, "-m", "modeco", "show", str(folder), "--no-open"]
            start = time.perf_counter()
            warning = subprocess.run(command, check=True, capture_output=True, text=True).stderr
            writing, path = time.perf_counter() - start, folder / "front.html"
            held = re.search(r"details of ([\d,]+)", warning)
            print_row(
                *(f"{points:,}", objectives, f"{size} {noun}", held[1] if held else "all"),
                *(f"{figure:.1f}" for figure in (path.stat().st_size / 1e6, writing)),
                *(f"{seconds:.2f}" for seconds in _browser_seconds(path, repeats)),
            )


def _browser_seconds(path: Path, repeats: int) -> list[float]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser, turns = playwright.chromium.launch(executable_path=shutil.which("chromium")), []
        for _ in range(repeats):
            tab = browser.new_page(viewport={"width": 1400, "height": 900})

            def drawn() -> float:
                tab.wait_for_function("() => document.querySelector('main').ariaBusy === 'false'")  # noqa: B023
                return time.perf_counter()

            times = [time.perf_counter()]
            tab.goto(path.as_uri())
            times.append(drawn())
            tab.fill("[aria-label='cost 1 at most']", "800")
            times.append(drawn())
            tab.press("#plots", "ArrowRight")
            turns.append(np.diff([*times, drawn()]))
            tab.close()
    return list(map(median, zip(*turns, strict=True)))
