"""NSGA-II against pymoo's, and the M-front against other ways to keep a front."""

import time
from collections.abc import Callable
from functools import partial
from statistics import mean, median
from typing import Any

import click
import deap.tools
import moocore
import numpy as np
from deap.base import Fitness
from scipy.stats import mannwhitneyu

import modeco
from bench import peers
from bench.tools import one_core, print_header, print_row
from modeco.core.arrays import Floats
from modeco.core.population import Population, new_members
from modeco.operators.survival.archive import non_dominated
from modeco.operators.survival.incremental import IncrementalArchive, is_m_front_faster

_CASES = {"zdt1": (250, (1.1, 1.1)), "kroAB100": (1000, (200_000, 200_000))}
_UPDATES = 4


@click.command()
@click.option("--seeds", default=10, show_default=True)
def nsga2(seeds: int) -> None:
    """Our NSGA-II and pymoo's at population 100 and equal evaluations, judged by their last populations."""
    print_header("Instance", "Generations", "Ours, s", "pymoo, s", "Ratio", "Our hypervolume", "pymoo's", "p")
    with one_core():
        for name, (generations, point) in _CASES.items():
            problem, seconds, volumes = modeco.load(name), [], []
            for seed in range(1, seeds + 1):
                ours = modeco.solve(
                    problem,
                    algorithm="nsga2",
                    archive="population",
                    seed=seed,
                    generations=generations,
                    reference_point=point,
                )
                run = (
                    peers.nsga2_on_zdt1(seed)
                    if name == "zdt1"
                    else peers.nsga2(vars(problem)["costs"], 100, seed)
                )
                for _ in range(generations + 1):
                    spent, front = next(run)
                seconds.append((ours.seconds, spent))
                volumes.append((ours.hypervolume, moocore.hypervolume(front, ref=point)))
            (own, theirs), samples = np.median(seconds, axis=0), np.array(volumes).T
            figures = (f"{mean(sample):.5g} ± {sample.std(ddof=1):.2g}" for sample in samples)
            print_row(
                name,
                generations,
                f"{own:.2f}",
                f"{theirs:.2f}",
                f"{theirs / own:.1f}",
                *figures,
                f"{mannwhitneyu(*samples)[1]:.2g}",
            )


@click.command()
@click.option("--newcomers", default=(100, 10_000), multiple=True, show_default=True)
def archives(newcomers: tuple[int, ...]) -> None:
    """Milliseconds to bring a front up to date with a generation's trials. DEAP gets the first count only."""
    print_header("Objectives", "Points", "Newcomers", "DEAP", "moocore", "Sifting", "M-front", "Default")
    with one_core():
        for objectives in (3, 4, 5, 8):
            for points in (1000, 10_000, 100_000):
                for count in newcomers:
                    times = _update_times(objectives, points, count, count == newcomers[0])
                    print_row(
                        objectives,
                        f"{points:,}",
                        f"{count:,}",
                        *times,
                        "M-front" if is_m_front_faster(objectives, points, count) else "Sifting",
                    )


def _members(count: int, objectives: int, seed: int, spread: float) -> Population:
    """Points on a sphere do not dominate each other. With some spread, some do and some are dominated."""
    generator = np.random.default_rng(seed)
    values = np.abs(generator.normal(size=(count, objectives)))
    values *= (1 + generator.uniform(-spread, 2 * spread, (count, 1))) / np.linalg.norm(
        values, axis=1, keepdims=True
    )
    zeros = np.zeros(count, np.int64)
    return new_members(np.zeros((count, 10), np.uint16), values, zeros, np.zeros(count), np.zeros(count))


def _update_times(objectives: int, points: int, count: int, with_deap: bool) -> list[str]:
    start = _members(points, objectives, 0, 0)
    start = start[np.lexsort(start.values.T[::-1])]
    batches = [
        _members(count, objectives, seed + 1, 0.5 * points ** (-1 / (objectives - 1)))
        for seed in range(_UPDATES)
    ]
    both = np.vstack([start.values, batches[0].values])
    IncrementalArchive(None).update_by_m_front(start[:50], batches[0][:5])  # which loads the kernels
    sifts: list[float] = []
    spent: list[float] = []
    archivist, archive = IncrementalArchive(None), start
    for batch in batches:
        if sum(spent[1:]) > 5:
            break
        if sum(sifts) < 2:
            sifts.append(_timed(partial(non_dominated, start, batch)))
        started = time.perf_counter()
        archive = archivist.update_by_m_front(archive, batch)
        spent.append(time.perf_counter() - started)
    # The first update builds the lists, which then last until half as many points again have entered.
    updates_per_build = max(1, points // 2 // count)
    incremental = median(spent[1:]) + max(0.0, spent[0] - median(spent[1:])) / updates_per_build
    times = [
        _deap_seconds(both) if with_deap else None,
        _timed(partial(moocore.is_nondominated, both)),
        median(sifts),
        incremental,
    ]
    return ["" if seconds is None else f"{float(f'{1000 * seconds:.2g}'):,g}" for seconds in times]


def _timed(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _deap_seconds(values: Floats) -> float:
    minimised = type("Minimised", (Fitness,), {"weights": (-1.0,) * values.shape[1]})
    individuals = [type("Individual", (), {"fitness": minimised(row)}) for row in values.tolist()]
    return _timed(
        partial(deap.tools.sortLogNondominated, individuals, len(individuals), first_front_only=True)
    )
