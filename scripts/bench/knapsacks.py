"""The default algorithm on knapsacks, against their exact fronts."""

import os
from pathlib import Path
from statistics import median

import click
import moocore
import numpy as np

import modeco
from bench.exact import published_front
from bench.tools import print_header, print_row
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
_SHAPES = ((750, 2, 2), (2000, 2, 2), (250, 2, 4), (200, 3, 1), (60, 4, 1), (30, 6, 2))


def instance(data: Path, name: str) -> Problem:
    if not name.startswith("3kp"):
        return modeco.load(_file(data, name), problem="knapsack")
    weights, capacities, profits = (_table(data, f"{name}_{part}") for part in "abc")
    return _knapsack(profits.T, weights.T, capacities[:, 0])


def published(data: Path, name: str) -> Floats:
    """Return a published front. That of knapsack.100.3 lists a dominated point, which is left out."""
    front = (
        _table(data, f"{name}_pareto_sols") if name.startswith("3kp") else published_front(_file(data, name))
    )
    return moocore.filter_dominated(front, maximise=True)


def _file(data: Path, name: str) -> Path:
    return data / "knapsack" / (name if name.startswith("knapsack") else f"{name}.in")


def _table(data: Path, name: str) -> Floats:
    return np.loadtxt(data / "knapsack3" / f"{name}.csv", delimiter=",", skiprows=1)[:, 1:]


def _knapsack(profits: Floats, weights: Floats, capacities: Floats) -> Problem:
    names = [f"profit {number + 1}" for number in range(profits.shape[1])]
    return Knapsack(profits, weights, capacities, names, range(1, len(profits) + 1))


def _generated(size: int, objectives: int, capacities: int) -> Problem:
    """Follow Zitzler and Thiele: numbers from 10 to 100, and room for half of each weight."""
    numbers = np.random.default_rng(1).integers(10, 101, (size, objectives + capacities)).astype(float)
    weights = numbers[:, objectives:]
    return _knapsack(numbers[:, :objectives], weights, weights.sum(axis=0) // 2)


def _described(size: int, objectives: int, capacities: int) -> str:
    return f"{size:,} items, {objectives} profits, {capacities} capacit{'y' if capacities == 1 else 'ies'}"


def _computed(problem: Problem) -> Floats:
    result = modeco.solve(problem, algorithm="exact", seed=0, jobs=2)
    if not result.proven:
        raise click.ClickException(f"{problem.name}: the exact method stopped early: {result.stop_reason}")
    return result.front


def _print_runs(name: str, problem: Problem, exact: Floats, seconds: float, seeds: int) -> None:
    runs = [modeco.solve(problem, seed=seed + 1, time_limit=seconds, jobs=2) for seed in range(seeds)]
    found = [len(set(map(tuple, run.front)) & set(map(tuple, exact))) for run in runs]
    whole, *volumes = (
        moocore.hypervolume(front, ref=exact.min(axis=0), maximise=True)
        for front in (exact, *(run.front for run in runs))
    )
    print_row(
        name,
        f"{len(exact):,}",
        f"{median(found):,}",
        f"{median(len(run.front) for run in runs):,}",
        f"{median(volumes) / whole:.6f}",
        f"{sum(run.proven for run in runs)} of {seeds}",
        f"{median(run.history[-1]['seconds'] for run in runs):.2f}",
    )


@click.command()
@click.option("--seconds", default=30.0)
@click.option("--seeds", default=5)
def knapsacks(seconds: float, seeds: int) -> None:
    """Knapsacks against their exact fronts, on two cores. Needs $MODECO_DATA."""
    if "MODECO_DATA" not in os.environ:
        raise click.UsageError("set MODECO_DATA to the folder that holds knapsack and knapsack3")
    data = Path(os.environ["MODECO_DATA"])
    print_header("Instance", "Reference points", "Found", "Front", "Hypervolume", "Proven", "Seconds")
    for name in _PUBLISHED:
        _print_runs(name, instance(data, name), published(data, name), seconds, seeds)
    others = {name: instance(data, name) for name in _UNPUBLISHED}
    others |= {_described(*shape): _generated(*shape) for shape in _SHAPES}
    for name, problem in others.items():
        _print_runs(name, problem, _computed(problem), seconds, seeds)
