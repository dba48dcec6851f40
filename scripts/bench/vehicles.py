"""Vehicle routes against the best known plans, PyVRP and the neural solvers."""

import os
import re
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, cast

import click
import moocore
import numpy as np

import modeco
from bench.tools import print_header, print_row
from modeco.core.arrays import Floats
from modeco.problems.vrp.problem import VehicleRouting

_SCALE = 10  # PyVRP takes whole numbers, and Solomon's distances have a decimal
_LIMITS = 10


def _data() -> Path:
    return Path(os.environ["MODECO_DATA"])


def _load(path: Path, **options: Any) -> VehicleRouting:
    """Return a problem whose kernels are loaded."""
    modeco.solve(problem := modeco.load(path, problem="vrp", **options), seed=1, generations=1)
    return cast(VehicleRouting, problem)


def _best_known() -> Iterator[tuple[Path, float]]:
    for solution in sorted([*_data().glob("cvrp/*.sol"), *_data().glob("vrptw/*.sol")]):
        path = solution.with_suffix(".vrp" if solution.parent.name == "cvrp" else ".txt")
        yield path, float(re.findall(r"Cost (\S+)", solution.read_text())[0])
    table = (_data() / "tsptw" / "best" / "Traveltime_Bounds.csv").read_text()
    for path in sorted(_data().glob("tsptw/*.txt")):
        yield path, float(re.findall(rf",{re.escape(path.name)},([^,]+)", table)[0])
    for path in sorted(_data().glob("orienteering/*.oplib")):
        yield path, float(re.findall(r"ROUTE_SCORE : (\d+)", path.with_suffix(".sol").read_text())[0])


def _gap(problem: VehicleRouting, best: float, result: modeco.Result) -> float:
    """Return by what share the first objective falls short. Published values have two decimals."""
    shortfalls = (result.front[:, 0].round(2) / best - 1) * problem.signs[0]
    return float(shortfalls.min(initial=np.inf)) + 0.0


def _has_reached(problem: VehicleRouting, best: float, result: modeco.Result) -> bool:
    return _gap(problem, best, result) <= 0


def _pyvrp(
    problem: VehicleRouting, seconds: float, seed: int, max_length: float = np.inf
) -> tuple[float, float]:
    """Return the distance and the longest route of PyVRP's plan, or infinities if it has none."""
    from pyvrp import Model
    from pyvrp.stop import MaxRuntime

    def whole(number: float) -> int:
        return round(min(number * _SCALE, 2**40))

    given, model = problem.instance, Model()
    places = [model.add_location(x, y) for x, y in problem.maps["distance"]]
    model.add_depot(places[0])
    for place, demands, service, opens, closes in list(
        zip(places, given.demands, given.service, given.opens, given.due, strict=True)
    )[1:]:
        model.add_client(
            place,
            round(demands[0]),
            service_duration=whole(service),
            tw_early=whole(opens),
            tw_late=whole(closes),
        )
    for (tail, head), length in np.ndenumerate(given.costs[0]):
        model.add_edge(places[tail], places[head], whole(length), whole(length) * given.has_windows)
    model.add_vehicle_type(
        given.vehicles,
        round(given.capacities[0]),
        tw_late=whole(given.due[0]),
        max_distance=whole(max_length),
    )
    plan = model.solve(MaxRuntime(seconds), seed=seed, display=False, collect_stats=False).best
    lengths = [route.distance() / _SCALE for route in plan.routes()] if plan.is_feasible() else [np.inf]
    return sum(lengths), max(lengths)


@click.command("vehicles")
@click.argument("names", nargs=-1)
@click.option("--seconds", default=60.0)
@click.option("--seeds", default=5)
@click.option("--pyvrp", "with_pyvrp", is_flag=True, help="Run it for as long, on one core for each seed.")
def best_plans(names: tuple[str, ...], seconds: float, seeds: int, with_pyvrp: bool) -> None:
    """The end of the default front against the best known plan. A run stops once it has matched that."""
    print_header(
        "Instance",
        "Best known",
        "Gap, median",
        "Worst",
        "Seconds, median",
        *["PyVRP's gap, median"] * with_pyvrp,
    )
    for path, best in _best_known():
        if names and not any(map(path.match, names)):
            continue
        problem = _load(path)
        options: dict[str, Any] = {
            "time_limit": seconds,
            "jobs": 2,
            "callback": partial(_has_reached, problem, best),
        }
        results = [modeco.solve(problem, seed=seed + 1, **options) for seed in range(seeds)]
        gaps, taken = (
            [_gap(problem, best, each) for each in results],
            median(each.seconds for each in results),
        )
        cells = [path.stem, f"{best:,g}", f"{median(gaps):.2%}", f"{max(gaps):.2%}", f"{taken:.1f}"]
        if with_pyvrp and path.parent.name in ("cvrp", "vrptw"):
            with ProcessPoolExecutor(2) as pool:
                plans = list(pool.map(partial(_pyvrp, problem, seconds), range(1, seeds + 1)))
            cells.append(f"{median(distance for distance, _ in plans) / best - 1:.2%}")
        print_row(*cells)


def _pyvrp_front(problem: VehicleRouting, seconds: float, seed: int, longest: float) -> Floats:
    """Share the time among limits from the longest round trip to one customer up to `longest`."""
    limits = np.linspace(problem.lowest_bounds[1], longest, _LIMITS)
    with ProcessPoolExecutor(2) as pool:
        points = np.array(list(pool.map(partial(_pyvrp, problem, seconds / _LIMITS, seed), limits)))
    return np.unique(moocore.filter_dominated(points[np.isfinite(points[:, 0])]), axis=0)


@click.command("vehicle-fronts")
@click.argument("names", nargs=-1)
@click.option("--seconds", default=60.0)
@click.option("--seeds", default=5)
def fronts(names: tuple[str, ...], seconds: float, seeds: int) -> None:
    """Fronts of distance and longest route, beside PyVRP under ten limits in the same CPU time."""
    print_header("Instance", "CPU seconds", "Points", "PyVRP's", "Hypervolume over PyVRP's, median", "Worst")
    for name in names or ("A-n80-k10", "E-n101-k8", "X-n101-k25", "X-n200-k36", "RC101"):
        problem, rows = _load(next(path for path, _ in _best_known() if path.stem == name)), []
        for seed in range(1, seeds + 1):
            start = time.process_time()
            ours = modeco.solve(problem, seed=seed, time_limit=seconds, jobs=2).front
            theirs = _pyvrp_front(problem, spent := time.process_time() - start, seed, ours[0, 1])
            both = np.vstack([ours, theirs])
            corner = both.max(axis=0) + 0.1 * np.ptp(both, axis=0).clip(1)
            ratio = moocore.hypervolume(ours, ref=corner) / moocore.hypervolume(theirs, ref=corner)
            rows.append((spent, len(ours), len(theirs), ratio))
        *counts, ratio = np.median(rows, axis=0)
        print_row(
            name, *(f"{count:.0f}" for count in counts), f"{ratio:.3f}", f"{min(row[3] for row in rows):.3f}"
        )


@click.command("neural-vehicles")
@click.option("--seconds", default=1.0)
@click.option("--instances", default=200)
def neural(seconds: float, instances: int) -> None:
    """The test set bicvrp100 of the neural solvers, with fronts thinned to 101 points."""
    volumes, taken, sizes = [], [], []
    for table in np.load(_data() / "neural" / "bicvrp100.npy")[:instances].astype(float):
        # The demands are fiftieths, stored in single precision.
        problem = modeco.load(table[:, :2], problem="vrp", demands=table[:, 2].round(6), capacity=1)
        result = modeco.solve(problem, seed=1, time_limit=seconds, jobs=2, max_points=101)
        volumes.append(moocore.hypervolume(result.front, ref=[80, 4]) / 320)
        taken.append(result.seconds)
        sizes.append(len(result.front))
    print_header("Instances", "Seconds each", "Points, mean", "Hypervolume, mean")
    print_row(len(volumes), f"{np.mean(taken):.2f}", f"{np.mean(sizes):.1f}", f"{np.mean(volumes):.4f}")
