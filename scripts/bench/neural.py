"""modeco-ls on the tours of the neural solvers' test sets (Chen and others, 2023), in $MODECO_DATA/neural."""

import heapq
import os
import time
from pathlib import Path

import click
import moocore
import numpy as np

import modeco
from bench.tools import print_header, print_row
from modeco.core.arrays import Floats
from modeco.operators.survival.thinning import evenly_spread_rows

# Each set's reference point, the published scores of weighted-sum LKH and of the best neural solver, and the
# generations that an instance gets.
SETS = {
    "KroAB100": (65, 0.7022, 0.6997, 10),
    "KroAB150": (85, 0.7017, 0.6957, 10),
    "KroAB200": (115, 0.7430, 0.7349, 10),
    "bitsp100": (65, 0.7090, 0.7078, 3),
    "tritsp100": (65, 0.5076, 0.5171, 7),
}
FEW, MANY = 101, 1035
POOL = 2000  # evenly spread points, from which the few are chosen by hypervolume


@click.command("neural-tours")
@click.option(
    "--seeds", default=5, show_default=True, help="For the single instances. A set of 200 runs once."
)
@click.option("--first", type=int, help="Take only so many instances of a set.")
@click.option("--only", multiple=True, metavar="SET")
def tours(seeds: int, first: int | None, only: tuple[str, ...]) -> None:
    """The hypervolume over the product of the reference point, of the whole front and of a part of it."""
    modeco.solve(seed=1, generations=20, jobs=1)  # loads the kernels
    parts = f"{MANY:,} evenly spread", f"{FEW} evenly spread", f"{FEW} by hypervolume"
    print_header(
        "Set", "Processor seconds", "Points", "Whole front", *parts, "Weighted-sum LKH", "Best neural"
    )
    for name in only or SETS:
        bound, *published, generations = SETS[name]
        maps = np.load(Path(os.environ.get("MODECO_DATA", ""), "neural", f"{name}.npy")).astype(np.float64)
        if maps.ndim == 2:
            row = np.median([_run(maps, bound, generations, seed) for seed in range(1, seeds + 1)], axis=0)
        else:
            row = np.mean([_run(each, bound, generations, 1) for each in maps[:first]], axis=0)
        print_row(
            name, f"{row[0]:.2f}", f"{row[1]:,.0f}", *(f"{score:.4f}" for score in (*row[2:], *published))
        )


def _run(maps: Floats, bound: float, generations: int, seed: int) -> list[float]:
    """Return the processor time that `solve` took, the number of points, and the scores."""
    places = np.split(maps, maps.shape[1] // 2, axis=1)
    problem = modeco.load(*(np.linalg.norm(each[:, np.newaxis] - each, axis=2) for each in places))
    started = time.process_time()
    front = modeco.solve(problem, algorithm="modeco-ls", seed=seed, generations=generations, jobs=1).front
    elapsed, points = time.process_time() - started, front / bound
    many, few, pool = (points[evenly_spread_rows(points, count)] for count in (MANY, FEW, POOL))
    parts = points, many, few, by_hypervolume(pool, FEW)
    return [elapsed, len(points), *(moocore.hypervolume(part, 1.0) for part in parts)]


def by_hypervolume(points: Floats, count: int) -> Floats:
    """Return points in the order of adding the one that adds most hypervolume, whose gain only ever falls."""
    chosen, size = np.empty((min(count, len(points)), points.shape[1])), 0
    boxes = (1 - points).clip(min=0).prod(axis=1)
    heap = sorted((-box, row, 0) for row, box in enumerate(boxes))
    while size < len(chosen):
        _, row, as_of = heapq.heappop(heap)
        if as_of == size:
            chosen[size], size = points[row], size + 1
        else:
            overlap = moocore.hypervolume(np.maximum(chosen[:size], points[row]), 1.0)
            heapq.heappush(heap, (overlap - boxes[row], row, size))
    return chosen
