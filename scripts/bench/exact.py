"""The other problems against their exact fronts."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import click
import moocore
import numpy as np

import modeco
from bench.tools import print_header, print_row
from modeco.core.arrays import Floats
from modeco.core.problem import Problem
from plain_paths import exact_paths, network, write_network

_INSTANCES = {
    "spanning-tree": ("10_18243_0.0", "50_2141_0.0", "100_16807_0.0"),
    "qap": ("KC10-2fl-1rl", "KC10-2fl-1uni", "KC10-2fl-2rl", "KC10-2fl-3uni", "KC10-2fl-4rl", "KC10-2fl-5rl"),
}
_CHANGE = (15, 10, 5)


def published_front(path: Path) -> Floats:
    """Return the sorted front that comes with an instance."""
    if path.suffix == ".in":
        lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
        return np.unique(
            np.array(lines[max(place for place, line in enumerate(lines) if len(line) == 1) + 1 :], float),
            axis=0,
        )
    front = (
        np.loadtxt(path.with_suffix(".PO"))[:, -2:] if path.suffix == ".dat" else np.loadtxt(f"{path}.pareto")
    )
    return np.unique(front, axis=0)


def _enumerated(path: Path) -> Floats:
    """Cost every assignment, for an instance that comes with no front."""
    distances, *flows = np.loadtxt(path, skiprows=1).reshape(3, 10, 10)
    orders = np.zeros((1, 0), np.uint8)
    for location in range(10):
        orders = np.vstack([np.insert(orders, place, location, axis=1) for place in range(location + 1)])
    values = (
        np.einsum("pij,fij->pf", distances[part[:, :, None], part[:, None]], flows)
        for part in np.array_split(orders, 100)
    )
    return np.unique(
        moocore.filter_dominated(np.vstack([moocore.filter_dominated(part) for part in values])), axis=0
    )


def _cases(folder: Path) -> Iterator[tuple[str, Problem, Floats]]:
    for kind, names in _INSTANCES.items():
        for name in names:
            path = Path((problem := modeco.load(name, problem=kind)).sources[0].path)
            yield (
                name,
                problem,
                _enumerated(path)
                if kind == "qap" and not path.with_suffix(".PO").exists()
                else published_front(path),
            )
    for shape, objectives in (("near", 2), ("grid", 2), ("random", 2), ("random", 3)):
        links, change = network(shape, 200, objectives, seed=1), _CHANGE[:objectives]
        problem = modeco.load(
            write_network(folder / "links.csv", links),
            problem="path",
            source=0,
            target=199,
            change_cost=change,
        )
        yield f"{shape}, {objectives} costs", problem, np.array(exact_paths(links, 0, 199, change), float)


@click.command()
@click.option("--seconds", default=3.0)
@click.option("--seeds", default=3)
def problems(seconds: float, seeds: int) -> None:
    """Trees, assignments and paths against their exact fronts, on two cores."""
    print_header("Problem", "Instance", "Exact points", "Found, median", "Found, worst", "Hypervolume, worst")
    with tempfile.TemporaryDirectory() as folder:
        for name, problem, exact in _cases(Path(folder)):
            fronts = [
                modeco.solve(problem, seed=seed + 1, time_limit=seconds, jobs=2).front
                for seed in range(seeds)
            ]
            found = [len(set(map(tuple, front)) & set(map(tuple, exact))) for front in fronts]
            nadir = (exact * problem.signs).max(axis=0)
            whole, *volumes = (
                moocore.hypervolume(front * problem.signs, ref=nadir) for front in (exact, *fronts)
            )
            print_row(
                problem.kind,
                name,
                f"{len(exact):,}",
                f"{median(found):,}",
                f"{min(found):,}",
                f"{min(volumes) / whole:.6f}",
            )


@click.command()
@click.argument("names", nargs=-1)
@click.option("--seconds", default=30.0)
@click.option("--seeds", default=5)
def qaplib(names: tuple[str, ...], seconds: float, seeds: int) -> None:
    """Assignments with one objective against QAPLIB's best known costs, on two cores."""
    print_header("Instance", "Seconds", "Above the best known, median", "Worst")
    for name in names or ("tai50a",):
        problem = modeco.load(name, problem="qap")
        best = float(Path(problem.sources[0].path).with_suffix(".sln").read_text().split()[1])
        gaps = [
            modeco.solve(problem, seed=seed + 1, time_limit=seconds, jobs=2).front[0, 0] / best - 1
            for seed in range(seeds)
        ]
        print_row(name, f"{seconds:g}", f"{median(gaps):.2%}", f"{max(gaps):.2%}")
