"""Trees, assignments and paths against their exact fronts."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import click
import moocore
import numpy as np

import modeco
from bench.tools import print_header, print_row, seeds_option
from modeco.core.arrays import Floats
from modeco.core.problem import Problem
from plain_paths import exact_paths, network, write_network

_TREES = ("10_18243_0.0", "50_2141_0.0", "100_16807_0.0")
_ASSIGNMENTS = tuple(f"KC10-2fl-{name}" for name in ("1rl", "1uni", "2rl", "3uni", "4rl", "5rl"))
_FACILITIES = 10
_NETWORKS = (("near", 2), ("grid", 2), ("random", 2), ("random", 3))  # the shape, and the number of costs
_NODES = 200
_CHANGE_COSTS = (15, 10, 5)

_Case = tuple[str, Problem, Floats]
"""A name, a problem and its exact front."""


def published_front(path: Path) -> Floats:
    """Return the sorted front that comes with an instance."""
    if path.suffix == ".in":
        lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
        count_line = max(place for place, line in enumerate(lines) if len(line) == 1)
        front = np.array(lines[count_line + 1 :], float)
    elif path.suffix == ".dat":
        front = np.loadtxt(path.with_suffix(".PO"))[:, -2:]
    else:
        front = np.loadtxt(f"{path}.pareto")
    return np.unique(front, axis=0)


def common_points(front: Floats, exact: Floats) -> int:
    return len(set(map(tuple, front)) & set(map(tuple, exact)))


def _enumerated_front(path: Path) -> Floats:
    """Cost every assignment, in parts that fit in memory."""
    distances, *flows = np.loadtxt(path, skiprows=1).reshape(-1, _FACILITIES, _FACILITIES)
    orders = np.zeros((1, 0), np.uint8)
    for location in range(_FACILITIES):
        orders = np.vstack([np.insert(orders, place, location, axis=1) for place in range(location + 1)])
    fronts = []
    for part in np.array_split(orders, 100):
        values = np.einsum("pij,fij->pf", distances[part[:, :, None], part[:, None]], flows)
        fronts.append(moocore.filter_dominated(values))
    return np.unique(moocore.filter_dominated(np.vstack(fronts)), axis=0)


def _published_cases() -> Iterator[_Case]:
    for name in _TREES:
        problem = modeco.load(name, problem="spanning-tree")
        yield name, problem, published_front(Path(problem.sources[0].path))
    for name in _ASSIGNMENTS:
        problem = modeco.load(name, problem="qap")
        path = Path(problem.sources[0].path)
        has_front = path.with_suffix(".PO").exists()
        yield name, problem, published_front(path) if has_front else _enumerated_front(path)


def _generated_cases() -> Iterator[_Case]:
    source = 0
    target = _NODES - 1
    with tempfile.TemporaryDirectory() as folder:
        for shape, objectives in _NETWORKS:
            links = network(shape, _NODES, objectives, seed=1)
            change = _CHANGE_COSTS[:objectives]
            path = write_network(Path(folder, "links.csv"), links)
            problem = modeco.load(path, problem="path", source=source, target=target, change_cost=change)
            exact = np.array(exact_paths(links, source, target, change), float)
            yield f"{shape}, {objectives} costs", problem, exact


@click.command()
@click.option("--seconds", default=3.0, show_default=True)
@seeds_option(3)
def problems(seconds: float, seeds: range) -> None:
    """Trees, assignments and paths against their exact fronts, on two cores."""
    print_header("Problem", "Instance", "Exact points", "Found, median", "Found, worst", "Hypervolume, worst")
    for cases in (_published_cases(), _generated_cases()):
        for name, problem, exact in cases:
            fronts = [modeco.solve(problem, seed=seed, time_limit=seconds, jobs=2).front for seed in seeds]
            found = [common_points(front, exact) for front in fronts]
            nadir = (exact * problem.signs).max(axis=0)
            whole = moocore.hypervolume(exact * problem.signs, ref=nadir)
            worst = min(moocore.hypervolume(front * problem.signs, ref=nadir) for front in fronts)
            print_row(
                problem.kind,
                name,
                f"{len(exact):,}",
                f"{median(found):,}",
                f"{min(found):,}",
                f"{worst / whole:.6f}",
            )


@click.command()
@click.argument("names", nargs=-1)
@click.option("--seconds", default=30.0, show_default=True)
@seeds_option(5)
def qaplib(names: tuple[str, ...], seconds: float, seeds: range) -> None:
    """Assignments with one objective against QAPLIB's best known costs, on two cores."""
    print_header("Instance", "Seconds", "Above the best known, median", "Worst")
    for name in names or ("tai50a",):
        problem = modeco.load(name, problem="qap")
        solution = Path(problem.sources[0].path).with_suffix(".sln")
        best = float(solution.read_text().split()[1])
        results = [modeco.solve(problem, seed=seed, time_limit=seconds, jobs=2) for seed in seeds]
        gaps = [result.front[0, 0] / best - 1 for result in results]
        print_row(name, f"{seconds:g}", f"{median(gaps):.2%}", f"{max(gaps):.2%}")
