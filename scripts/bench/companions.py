"""NSGA-II against pymoo's, and the M-front against other ways to keep a front."""

from itertools import product
from statistics import mean, median

import click
import deap.tools
import moocore
import numpy as np
from deap.base import Fitness
from scipy.stats import mannwhitneyu

import modeco
from bench import peers
from bench.references import instance
from bench.tools import one_core, print_header, print_row, seeds_option, time_call
from modeco.core.arrays import Floats
from modeco.core.population import Population, new_members
from modeco.operators.survival.archive import non_dominated
from modeco.operators.survival.incremental import IncrementalArchive, is_m_front_faster

# Each instance's generations and reference point.
_NSGA2_CASES = {"zdt1": (250, (1.1, 1.1)), "kroAB100": (1000, (200_000, 200_000))}
_NSGA2_POPULATION = 100

_ARCHIVE_OBJECTIVES = (3, 4, 5, 8)
_ARCHIVE_SIZES = (1000, 10_000, 100_000)
_UPDATES = 4
# A slow method makes fewer updates, once they have taken so long.
_FILTERING_SECONDS = 2
_M_FRONT_SECONDS = 5


@click.command()
@seeds_option(10)
def nsga2(seeds: range) -> None:
    """Our NSGA-II and pymoo's at population 100 and equal evaluations, judged by their last populations."""
    print_header("Instance", "Generations", "Ours, s", "pymoo, s", "Ratio", "Our hypervolume", "pymoo's", "p")
    with one_core():
        for name in _NSGA2_CASES:
            _print_nsga2_row(name, seeds)


def _print_nsga2_row(name: str, seeds: range) -> None:
    generations, point = _NSGA2_CASES[name]
    problem = modeco.load(name)
    ours = []
    theirs = []
    for seed in seeds:
        result = modeco.solve(
            problem,
            algorithm="nsga2",
            archive="population",
            seed=seed,
            generations=generations,
            reference_point=point,
        )
        ours.append((result.seconds, result.hypervolume))
        seconds, front = peers.advance(_pymoo_steps(name, seed), generations)
        theirs.append((seconds, moocore.hypervolume(front, ref=point)))
    our_seconds, our_volumes = np.array(ours).T
    their_seconds, their_volumes = np.array(theirs).T
    print_row(
        name,
        generations,
        f"{median(our_seconds):.2f}",
        f"{median(their_seconds):.2f}",
        f"{median(their_seconds) / median(our_seconds):.1f}",
        *(f"{mean(volumes):.5g} ± {volumes.std(ddof=1):.2g}" for volumes in (our_volumes, their_volumes)),
        f"{mannwhitneyu(our_volumes, their_volumes).pvalue:.2g}",
    )


def _pymoo_steps(name: str, seed: int) -> peers.Steps:
    if name == "zdt1":
        return peers.nsga2_on_zdt1(_NSGA2_POPULATION, seed)
    return peers.nsga2(instance(name).costs, _NSGA2_POPULATION, seed)


@click.command()
@click.option("--newcomers", default=(100, 10_000), multiple=True, show_default=True)
def archives(newcomers: tuple[int, ...]) -> None:
    """Milliseconds to bring a front up to date with a generation's trials. DEAP gets the first count only."""
    print_header(
        "Objectives", "Points", "New points", "DEAP", "moocore", "Filtering", "M-front", "Method used"
    )
    with one_core():
        for objectives, points, count in product(_ARCHIVE_OBJECTIVES, _ARCHIVE_SIZES, newcomers):
            print_row(
                objectives,
                f"{points:,}",
                f"{count:,}",
                *_time_updates(objectives, points, count, with_deap=count == newcomers[0]),
                "M-front" if is_m_front_faster(objectives, points, count) else "Filtering",
            )


def _members(count: int, objectives: int, seed: int, spread: float) -> Population:
    """Return points near a sphere. Without spread, none dominates another."""
    generator = np.random.default_rng(seed)
    values = np.abs(generator.normal(size=(count, objectives)))
    radii = 1 + generator.uniform(-spread, 2 * spread, (count, 1))
    values *= radii / np.linalg.norm(values, axis=1, keepdims=True)
    solutions = np.zeros((count, 10), np.uint16)
    return new_members(solutions, values, np.zeros(count, np.int64), np.zeros(count), np.zeros(count))


def _time_updates(objectives: int, points: int, count: int, with_deap: bool) -> list[str]:
    front = _members(points, objectives, seed=0, spread=0)
    front = front[np.lexsort(front.values.T[::-1])]
    spacing = points ** (-1 / (objectives - 1))
    batches = [_members(count, objectives, seed, spacing / 2) for seed in range(1, _UPDATES + 1)]
    both = np.vstack([front.values, batches[0].values])
    IncrementalArchive(None).update_by_m_front(front[:50], batches[0][:5])  # loads the kernels
    moocore_seconds, _ = time_call(moocore.is_nondominated, both)
    return [
        _milliseconds(_time_deap(both)) if with_deap else "",
        _milliseconds(moocore_seconds),
        _milliseconds(_time_filtering(front, batches)),
        _milliseconds(_time_m_front(front, batches)),
    ]


def _milliseconds(seconds: float) -> str:
    """Return two significant digits, without an exponent."""
    rounded = float(f"{1000 * seconds:.2g}")
    return f"{rounded:,g}"


def _time_filtering(front: Population, batches: list[Population]) -> float:
    times = []
    for batch in batches:
        seconds, _ = time_call(non_dominated, front, batch)
        times.append(seconds)
        if sum(times) > _FILTERING_SECONDS:
            break
    return median(times)


def _time_m_front(front: Population, batches: list[Population]) -> float:
    """Time an update, with its share of building the lists.

    The first update builds them, and they last until half as many points again have entered.
    """
    updates_per_build = max(1, len(front) // 2 // len(batches[0]))
    archive = IncrementalArchive(None)
    with_build, front = time_call(archive.update_by_m_front, front, batches[0])
    times = []
    for batch in batches[1:]:
        seconds, front = time_call(archive.update_by_m_front, front, batch)
        times.append(seconds)
        if sum(times) > _M_FRONT_SECONDS:
            break
    building = max(0.0, with_build - median(times))
    return median(times) + building / updates_per_build


def _time_deap(values: Floats) -> float:
    minimised = type("Minimised", (Fitness,), {"weights": (-1.0,) * values.shape[1]})
    individuals = [type("Individual", (), {"fitness": minimised(row)}) for row in values.tolist()]
    seconds, _ = time_call(
        lambda: deap.tools.sortLogNondominated(individuals, len(individuals), first_front_only=True)
    )
    return seconds
