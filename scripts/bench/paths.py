"""Exact fronts of paths: on road networks, and on grids beside a plain Python A*."""

import tempfile
import time
from pathlib import Path
from statistics import median

import click
import numpy as np

import modeco
from bench.computed_fronts import ROADS, road_fronts
from bench.tools import data_file, print_header, print_row, run_in_subprocess, time_call
from modeco.core.arrays import Floats, Integers
from plain_paths import bi_objective_a_star, grid

_GRID_SIDE = 100
_LARGE_GRID_SIDE = 1000


def _time_query(path: Path, source: int, target: int, expected: Floats) -> float:
    """Return the seconds that `solve` takes on a freshly loaded problem, whose front must be as expected."""
    problem = modeco.load(path, problem="path", source=source, target=target)
    started = time.perf_counter()
    result = modeco.solve(problem, seed=1)
    seconds = time.perf_counter() - started
    if not result.proven or not np.array_equal(result.front, expected):
        raise click.ClickException(f"{path.name}: the front from {source} to {target} is wrong or unproven")
    return seconds


def _load_kernels(folder: Path) -> None:
    path = folder / "one-arc.txt"
    path.write_text("sp min 2 1\n1 1\n2 -1\n1 2 3 4\n")
    _time_query(path, 1, 2, np.array([[3.0, 4.0]]))


def _print_roads(repeats: int) -> None:
    print_header("Network", "Queries", "Points", "Seconds, median query", "Slowest query")
    for name in ROADS:
        path = data_file(f"roads/{name}.txt")
        points = road_fronts(name)
        queries = points[:, :2]
        seconds = []
        for source, target in np.unique(queries, axis=0).astype(int).tolist():
            front = points[(queries == (source, target)).all(axis=1), 2:]
            seconds.append(median(_time_query(path, source, target, front) for _ in range(repeats)))
        print_row(name, len(seconds), len(points), f"{median(seconds):.3f}", f"{max(seconds):.3f}")


def _print_grids(folder: Path, repeats: int) -> None:
    print_header("Costs", "Seed", "Points", "MODECO, s", "Plain Python, s", "Ratio")
    path = folder / "grid.csv"
    far_corner = _GRID_SIDE**2 - 1
    for highest in (10, 100):
        for seed in range(1, repeats + 1):
            links = grid(_GRID_SIDE, seed, highest)
            rows = [(tail, head, *costs) for tail, head, _, costs in links]
            np.savetxt(path, rows, "%d", ",", header="from,to,time,cost", comments="")
            plain, front = time_call(bi_objective_a_star, links, 0, far_corner)
            ours = _time_query(path, 0, far_corner, np.array(front, float))
            print_row(
                f"1 to {highest}", seed, len(front), f"{ours:.2f}", f"{plain:.2f}", f"{plain / ours:.1f}"
            )


def _grid_arcs(nodes: Integers) -> Integers:
    """Return a row for each direction of each link: its ends and two random costs."""
    down = np.column_stack([nodes[:-1].ravel(), nodes[1:].ravel()])
    across = np.column_stack([nodes.T[:-1].ravel(), nodes.T[1:].ravel()])
    ends = np.vstack([down, across, down[:, ::-1], across[:, ::-1]])
    return np.hstack([ends, np.random.default_rng(1).integers(1, 101, ends.shape)])


def _print_million(folder: Path) -> None:
    print_header("File", "MB", "Points", "Proven", "Whole command, s", "Peak MB")
    nodes = np.arange(1, _LARGE_GRID_SIDE**2 + 1).reshape(_LARGE_GRID_SIDE, _LARGE_GRID_SIDE)
    arcs = _grid_arcs(nodes)
    query = ("--problem", "path", "--source", nodes[500, 500], "--target", nodes[550, 550])
    headers = {"arcs.txt": f"sp min {nodes.size} {len(arcs)}\n1 1\n2 -1", "links.csv": "from to time cost"}
    for name, header in headers.items():
        path = folder / name
        np.savetxt(path, arcs, "%d", header=header, comments="")
        seconds, run = time_call(run_in_subprocess, path, *query)
        print_row(
            name,
            f"{path.stat().st_size / 1e6:.0f}",
            len(run.front),
            run.description["proven"],
            f"{seconds:.1f}",
            f"{run.megabytes:.0f}",
        )


@click.command()
@click.option("--repeats", default=5, show_default=True)
@click.option("--only", type=click.Choice(["roads", "grids", "million"]))
def paths(repeats: int, only: str | None) -> None:
    """Exact fronts of paths on roads, on 100 x 100 grids, and among a million nodes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _load_kernels(folder)
        if only in (None, "roads"):
            _print_roads(repeats)
        if only in (None, "grids"):
            _print_grids(folder, repeats)
        if only in (None, "million"):
            _print_million(folder)
