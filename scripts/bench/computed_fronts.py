"""The exact fronts of public instances that come without one. They are computed without MODECO."""

from collections.abc import Callable
from pathlib import Path

import click
import numpy as np
from scipy.optimize import LinearConstraint, milp

from bench.tools import data_file, data_folder
from modeco.core.arrays import Floats, Integers
from plain_paths import bi_objective_a_star

ROADS = ("DC", "RI")
_ROAD_HEADER_LINES = 3


def read_voptlib(path: Path) -> tuple[Integers, Integers]:
    """Read a set covering or packing. Return which columns each row has, and each objective's values."""
    numbers = np.array(path.read_text().split(), np.int64)
    rows, columns = numbers[:2]
    place = 2 + 2 * columns
    values = numbers[2:place].reshape(2, columns)
    matrix = np.zeros((rows, columns), np.int64)
    for row in matrix:
        end = place + 1 + numbers[place]
        row[numbers[place + 1 : end] - 1] = 1
        place = end
    return matrix, values


def compute_covering_front(path: Path) -> Integers:
    """Return the front of a set covering with two costs, by the epsilon-constraint method with HiGHS."""
    matrix, costs = read_voptlib(path)
    covers_every_row = LinearConstraint(matrix, lb=1)
    points: list[list[int]] = []
    limit = np.inf
    while True:
        found = milp(
            costs[0],
            constraints=[covers_every_row, LinearConstraint(costs[1], ub=limit)],
            integrality=1,
            bounds=(0, 1),
            options={"mip_rel_gap": 0},
        )
        if found.x is None:
            return np.array(points)
        first, second = costs[:, found.x > 0.5].sum(axis=1).tolist()
        if points and points[-1][0] == first:
            points.pop()  # which the new point dominates
        points.append([first, second])
        limit = second - 1


def compute_road_fronts(path: Path) -> Integers:
    """Return the rows `source target cost1 cost2` of all of a network's queries, by bi-objective A*."""
    arcs = np.loadtxt(path, np.int64, skiprows=_ROAD_HEADER_LINES).tolist()
    links = [(tail, head, "", (first, second)) for tail, head, first, second in arcs]
    # A query has two lines: `source 1` and `target -1`.
    queries = np.loadtxt(path.with_name(f"{path.stem}_ODpairs.txt"), np.int64)[:, 0].reshape(-1, 2)
    rows = []
    for source, target in queries.tolist():
        rows += [(source, target, *point) for point in bi_objective_a_star(links, source, target)]
    return np.array(rows)


def _read_or_compute(instance: Path, compute: Callable[[Path], Integers]) -> Floats:
    path = instance.with_suffix(".computed.front")
    if path.exists():
        return np.loadtxt(path, ndmin=2)
    click.echo(f"There is no {path.name}, so it is computed. `compute-fronts` would keep it.", err=True)
    return compute(instance).astype(float)


def covering_front(name: str) -> Floats:
    return _read_or_compute(data_file(f"set-covering/{name}.dat"), compute_covering_front)


def road_fronts(name: str) -> Floats:
    return _read_or_compute(data_file(f"roads/{name}.txt"), compute_road_fronts)


@click.command("compute-fronts")
def compute_fronts() -> None:
    """Write each missing *.computed.front in $MODECO_DATA/roads and /set-covering."""
    roads = [data_folder() / "roads" / f"{name}.txt" for name in ROADS]
    methods = {path: compute_road_fronts for path in roads if path.exists()}
    methods |= dict.fromkeys(sorted(data_folder().glob("set-covering/*.dat")), compute_covering_front)
    if not methods:
        raise click.ClickException("there are no instances in $MODECO_DATA/roads or /set-covering")
    for instance, compute in methods.items():
        path = instance.with_suffix(".computed.front")
        if path.exists():
            print(f"Kept {path}")
        else:
            np.savetxt(path, compute(instance), "%d")
            print(f"Wrote {path}")
