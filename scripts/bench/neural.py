"""modeco-ls on the tours of the neural solvers' test sets (Chen and others, 2023), in $MODECO_DATA/neural."""

import heapq
import time
from typing import NamedTuple

import click
import moocore
import numpy as np

import modeco
from bench.tools import data_file, print_header, print_row, seeds_option
from modeco.core.arrays import Floats
from modeco.operators.survival.thinning import evenly_spread_rows


class _TestSet(NamedTuple):
    bound: float
    """The reference point has this in every objective."""
    published_lkh: float
    published_neural: float
    generations: int


_SETS = {
    "KroAB100": _TestSet(bound=65, published_lkh=0.7022, published_neural=0.6997, generations=10),
    "KroAB150": _TestSet(bound=85, published_lkh=0.7017, published_neural=0.6957, generations=10),
    "KroAB200": _TestSet(bound=115, published_lkh=0.7430, published_neural=0.7349, generations=10),
    "bitsp100": _TestSet(bound=65, published_lkh=0.7090, published_neural=0.7078, generations=3),
    "tritsp100": _TestSet(bound=65, published_lkh=0.5076, published_neural=0.5171, generations=7),
}
# The sizes of the fronts that the papers score.
_FEW = 101
_MANY = 1035
_POOL = 2000  # evenly spread points, from which the few are chosen by hypervolume


@click.command("neural-tours")
@seeds_option(5, "For the single instances. A set of 200 runs once.")
@click.option("--first", type=int, help="Take only so many instances of a set.")
@click.option("--only", multiple=True, type=click.Choice(list(_SETS)))
def tours(seeds: range, first: int | None, only: tuple[str, ...]) -> None:
    """The hypervolume over the product of the reference point, of the whole front and of a part of it."""
    modeco.solve(seed=1, generations=20, jobs=1)  # loads the kernels
    parts = (f"{_MANY:,} evenly spread", f"{_FEW} evenly spread", f"{_FEW} by hypervolume")
    print_header(
        "Set", "Processor seconds", "Points", "Whole front", *parts, "Weighted-sum LKH", "Best neural"
    )
    for name in only or _SETS:
        test_set = _SETS[name]
        maps = np.load(data_file(f"neural/{name}.npy")).astype(np.float64)
        is_one_instance = maps.ndim == 2
        if is_one_instance:
            figures = np.median([_run(maps, test_set, seed) for seed in seeds], axis=0)
        else:
            figures = np.mean([_run(each, test_set, seed=1) for each in maps[:first]], axis=0)
        seconds, points, *scores = figures
        scores += [test_set.published_lkh, test_set.published_neural]
        print_row(name, f"{seconds:.2f}", f"{points:,.0f}", *(f"{score:.4f}" for score in scores))


def _run(maps: Floats, test_set: _TestSet, seed: int) -> list[float]:
    """Return the processor time that `solve` took, the number of points, and the scores."""
    places = np.split(maps, maps.shape[1] // 2, axis=1)
    problem = modeco.load(*(np.linalg.norm(each[:, np.newaxis] - each, axis=2) for each in places))
    started = time.process_time()
    result = modeco.solve(problem, algorithm="modeco-ls", seed=seed, generations=test_set.generations, jobs=1)
    seconds = time.process_time() - started
    points = result.front / test_set.bound
    parts = [
        points,
        _evenly_spread(points, _MANY),
        _evenly_spread(points, _FEW),
        _greedy_by_hypervolume(_evenly_spread(points, _POOL), _FEW),
    ]
    return [seconds, len(points), *(moocore.hypervolume(part, 1.0) for part in parts)]


def _evenly_spread(points: Floats, count: int) -> Floats:
    return points[evenly_spread_rows(points, count)]


def _greedy_by_hypervolume(points: Floats, count: int) -> Floats:
    """Choose points one by one, each time the one that adds most hypervolume.

    A point's gain only ever falls, so it is computed again only when the point comes to the top of the heap.
    """
    boxes = (1 - points).clip(min=0).prod(axis=1)
    heap = sorted((-box, row, 0) for row, box in enumerate(boxes))
    chosen: list[int] = []
    while len(chosen) < min(count, len(points)):
        _, row, chosen_when_scored = heapq.heappop(heap)
        if chosen_when_scored == len(chosen):
            chosen.append(row)
        else:
            overlap = moocore.hypervolume(np.maximum(points[chosen], points[row]), 1.0)
            heapq.heappush(heap, (overlap - boxes[row], row, len(chosen)))
    return points[chosen]
