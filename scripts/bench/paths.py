"""Exact fronts of paths: on road networks, and on grids beside a plain Python A*."""

import os
import tempfile
import time
from pathlib import Path
from statistics import median

import click
import numpy as np

import modeco
from bench.tools import print_header, print_row, run_apart
from modeco.core.arrays import Floats
from plain_paths import bi_objective_a_star, grid


def _timed(path: Path, source: int, target: int, expected: Floats) -> float:
    """Return the seconds that `solve` takes on a freshly loaded problem, whose front must be as expected."""
    problem = modeco.load(path, problem="path", source=source, target=target)
    start = time.perf_counter()
    result = modeco.solve(problem, seed=1)
    seconds = time.perf_counter() - start
    if not result.proven or not np.array_equal(result.front, expected):
        raise click.ClickException(f"{path.name}: the front from {source} to {target} is wrong or unproven")
    return seconds


def _roads(folder: Path, repeats: int) -> None:
    print_header("Network", "Queries", "Points", "Seconds, median query", "Slowest query")
    for name in ("DC", "RI"):
        points = np.loadtxt(folder / f"{name}.computed.front")
        seconds = []
        for source, target in np.unique(points[:, :2], axis=0).astype(int).tolist():
            front = points[(points[:, :2] == (source, target)).all(axis=1), 2:]
            seconds.append(
                median(_timed(folder / f"{name}.txt", source, target, front) for _ in range(repeats))
            )
        print_row(name, len(seconds), len(points), f"{median(seconds):.3f}", f"{max(seconds):.3f}")


def _grids(folder: Path, repeats: int) -> None:
    print_header("Costs", "Seed", "Points", "MODECO, s", "Plain Python, s", "Ratio")
    for highest in (10, 100):
        for seed in range(1, repeats + 1):
            links, path = grid(100, seed, highest), folder / "grid.csv"
            rows = [(tail, head, *costs) for tail, head, _, costs in links]
            np.savetxt(path, rows, "%d", ",", header="from,to,time,cost", comments="")
            start = time.perf_counter()
            front = bi_objective_a_star(links, 0, 9999)
            plain = time.perf_counter() - start
            ours = _timed(path, 0, 9999, np.array(front, float))
            print_row(
                f"1 to {highest}", seed, len(front), f"{ours:.2f}", f"{plain:.2f}", f"{plain / ours:.1f}"
            )


def _million(folder: Path) -> None:
    print_header("File", "MB", "Points", "Proven", "Whole command, s", "Peak MB")
    nodes = np.arange(1, 10**6 + 1).reshape(1000, 1000)
    ends = np.vstack([np.column_stack([each[:-1].ravel(), each[1:].ravel()]) for each in (nodes, nodes.T)])
    rows = np.vstack([ends, ends[:, ::-1]])
    rows = np.hstack([rows, np.random.default_rng(1).integers(1, 101, rows.shape)])
    headers = {"arcs.txt": f"sp min {nodes.size} {len(rows)}\n1 1\n2 -1", "links.csv": "from to time cost"}
    for name, header in headers.items():
        np.savetxt(path := folder / name, rows, "%d", header=header, comments="")
        start = time.perf_counter()
        run = run_apart(path, "--problem", "path", "--source", nodes[500, 500], "--target", nodes[550, 550])
        figures = len(run.front), run.description["proven"], f"{time.perf_counter() - start:.1f}"
        print_row(name, f"{path.stat().st_size / 1e6:.0f}", *figures, f"{run.megabytes:.0f}")


@click.command()
@click.option("--repeats", default=5)
@click.option("--only", type=click.Choice(["roads", "grids", "million"]))
def paths(repeats: int, only: str | None) -> None:
    """Exact fronts of paths on roads, on 100 x 100 grids, and among a million nodes."""
    with tempfile.TemporaryDirectory() as name:
        (first := Path(name, "first.txt")).write_text("sp min 2 1\n1 1\n2 -1\n1 2 3 4\n")
        _timed(first, 1, 2, np.array([[3.0, 4.0]]))  # loads the kernels
        if only in (None, "roads"):
            _roads(Path(os.environ["MODECO_DATA"], "roads"), repeats)
        if only in (None, "grids"):
            _grids(Path(name), repeats)
        if only in (None, "million"):
            _million(Path(name))
