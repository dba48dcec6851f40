"""The default algorithm on knapsacks, against their exact fronts."""

from functools import partial
from pathlib import Path
from statistics import median

import click
import moocore
import numpy as np

import modeco
from bench.exact import common_points, published_front
from bench.tools import data_file, data_folder, print_header, print_row, seeds_option
from modeco.core.arrays import Floats
from modeco.core.problem import Problem
from modeco.problems.knapsack.problem import Knapsack

_PUBLISHED = (
    "2D_100_1",
    "2D_500_1",
    "knapsack.100.2",
    "knapsack.250.2",
    "3D_30_1",
    "3kp40",
    "3kp50",
    "knapsack.100.3",
)
_UNPUBLISHED = ("knapsack.500.2",)
# The items, objectives and capacities of generated instances.
_SHAPES = ((750, 2, 2), (2000, 2, 2), (250, 2, 4), (200, 3, 1), (60, 4, 1), (30, 6, 2))


def instance(data: Path, name: str) -> Problem:
    if not name.startswith("3kp"):
        return modeco.load(_file(data, name), problem="knapsack")
    weights, capacities, profits = (_table(data, f"{name}_{part}") for part in "abc")
    return knapsack_of(profits.T, weights.T, capacities[:, 0])


def published(data: Path, name: str) -> Floats:
    """Return a published front. That of knapsack.100.3 lists a dominated point, which is left out."""
    if name.startswith("3kp"):
        front = _table(data, f"{name}_pareto_sols")
    else:
        front = published_front(_file(data, name))
    return moocore.filter_dominated(front, maximise=True)


def _file(data: Path, name: str) -> Path:
    return data / "knapsack" / (name if name.startswith("knapsack") else f"{name}.in")


def _table(data: Path, name: str) -> Floats:
    return np.loadtxt(data / "knapsack3" / f"{name}.csv", delimiter=",", skiprows=1)[:, 1:]


def knapsack_of(profits: Floats, weights: Floats, capacities: Floats) -> Problem:
    names = [f"profit {number + 1}" for number in range(profits.shape[1])]
    return Knapsack(profits, weights, capacities, names, range(1, len(profits) + 1))


def _generated(size: int, objectives: int, capacities: int) -> Problem:
    """Follow Zitzler and Thiele: numbers from 10 to 100, and room for half of each weight."""
    numbers = np.random.default_rng(1).integers(10, 101, (size, objectives + capacities)).astype(float)
    weights = numbers[:, objectives:]
    return knapsack_of(numbers[:, :objectives], weights, weights.sum(axis=0) // 2)


def _described(size: int, objectives: int, capacities: int) -> str:
    noun = "capacity" if capacities == 1 else "capacities"
    return f"{size:,} items, {objectives} profits, {capacities} {noun}"


def proven_front(problem: Problem) -> Floats:
    result = modeco.solve(problem, algorithm="exact", seed=0, jobs=2)
    if not result.proven:
        raise click.ClickException(f"{problem.name}: the exact method stopped early: {result.stop_reason}")
    return result.front


def _print_runs(name: str, problem: Problem, exact: Floats, seconds: float, seeds: range) -> None:
    runs = [modeco.solve(problem, seed=seed, time_limit=seconds, jobs=2) for seed in seeds]
    found = [common_points(run.front, exact) for run in runs]
    hypervolume = partial(moocore.hypervolume, ref=exact.min(axis=0), maximise=True)
    print_row(
        name,
        f"{len(exact):,}",
        f"{median(found):,}",
        f"{median(len(run.front) for run in runs):,}",
        f"{median(hypervolume(run.front) for run in runs) / hypervolume(exact):.6f}",
        f"{sum(run.proven for run in runs)} of {len(seeds)}",
        f"{median(run.history[-1]['seconds'] for run in runs):.2f}",
    )


@click.command()
@click.option("--seconds", default=30.0, show_default=True)
@seeds_option(5)
def knapsacks(seconds: float, seeds: range) -> None:
    """Knapsacks against their exact fronts, on two cores. Needs $MODECO_DATA."""
    for folder in ("knapsack", "knapsack3"):
        data_file(folder)  # which says so if it is missing
    data = data_folder()
    print_header("Instance", "Reference points", "Found", "Front", "Hypervolume", "Proven", "Seconds")
    for name in _PUBLISHED:
        _print_runs(name, instance(data, name), published(data, name), seconds, seeds)
    others = {name: instance(data, name) for name in _UNPUBLISHED}
    others |= {_described(*shape): _generated(*shape) for shape in _SHAPES}
    for name, problem in others.items():
        _print_runs(name, problem, proven_front(problem), seconds, seeds)
