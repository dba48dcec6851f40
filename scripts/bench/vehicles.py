"""Vehicle routes against the best known plans, PyVRP and the neural solvers."""

import re
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple, cast

import click
import moocore
import numpy as np

import modeco
from bench.tools import data_file, data_folder, median_and_span, print_header, print_row, seeds_option
from modeco.core.arrays import Floats
from modeco.problems.vrp.problem import VehicleRouting

_CORES = 2
_FRONT_INSTANCES = ("A-n80-k10", "X-n101-k25", "X-n200-k36", "RC101")
_LENGTH_LIMITS = 10  # PyVRP runs once under each, to make a front
_PYVRP_SCALE = 10  # PyVRP takes whole numbers, and Solomon's distances have a decimal
_PYVRP_INFINITY = 2**40
_PYVRP_FOLDERS = ("cvrp", "vrptw")
_NEURAL_REFERENCE_POINT = (80, 4)
_NEURAL_POINTS = 101


def _load(path: Path) -> VehicleRouting:
    """Load a problem and its kernels."""
    problem = modeco.load(path, problem="vrp")
    modeco.solve(problem, seed=1, generations=1)
    return cast(VehicleRouting, problem)


def _number_in(path: Path, pattern: str) -> float:
    return float(re.findall(pattern, path.read_text())[0])


def _best_known() -> Iterator[tuple[Path, float]]:
    """Yield each instance's file, and the best known value of its first objective."""
    for folder, suffix in (("cvrp", ".vrp"), ("vrptw", ".txt")):
        for solution in sorted(data_file(folder).glob("*.sol")):
            yield solution.with_suffix(suffix), _number_in(solution, r"Cost (\S+)")
    for path in sorted(data_folder().glob("tsptw/*.txt")):
        bounds = data_file("tsptw/best/Traveltime_Bounds.csv")
        yield path, _number_in(bounds, rf",{re.escape(path.name)},([^,]+)")
    for path in sorted(data_folder().glob("orienteering/*.oplib")):
        yield path, _number_in(path.with_suffix(".sol"), r"ROUTE_SCORE : (\d+)")


def _gap(problem: VehicleRouting, best: float, result: modeco.Result) -> float:
    """Return by what share the first objective falls short. Published values have two decimals."""
    shortfalls = (result.front[:, 0].round(2) / best - 1) * problem.signs[0]
    return float(shortfalls.min(initial=np.inf)) + 0.0  # the sum turns -0.0 into 0.0


def _has_reached(problem: VehicleRouting, best: float, result: modeco.Result) -> bool:
    return _gap(problem, best, result) <= 0


def _scaled(number: float) -> int:
    return round(min(number * _PYVRP_SCALE, _PYVRP_INFINITY))


def _run_pyvrp(
    problem: VehicleRouting, seconds: float, seed: int, max_length: float = np.inf
) -> tuple[float, float]:
    """Return the distance and the longest route of PyVRP's plan, or infinities if it has none."""
    from pyvrp import Model
    from pyvrp.stop import MaxRuntime

    given = problem.instance
    model = Model()
    places = [model.add_location(x, y) for x, y in problem.maps["distance"]]
    model.add_depot(places[0])
    for customer in range(1, len(places)):
        model.add_client(
            places[customer],
            round(given.demands[customer, 0]),
            service_duration=_scaled(given.service[customer]),
            tw_early=_scaled(given.opens[customer]),
            tw_late=_scaled(given.due[customer]),
        )
    for (tail, head), length in np.ndenumerate(given.costs[0]):
        duration = _scaled(length) if given.has_windows else 0
        model.add_edge(places[tail], places[head], _scaled(length), duration)
    model.add_vehicle_type(
        given.vehicles,
        round(given.capacities[0]),
        tw_late=_scaled(given.due[0]),
        max_distance=_scaled(max_length),
    )
    plan = model.solve(MaxRuntime(seconds), seed=seed, display=False, collect_stats=False).best
    if not plan.is_feasible():
        return np.inf, np.inf
    lengths = [route.distance() / _PYVRP_SCALE for route in plan.routes()]
    return sum(lengths), max(lengths)


def _pyvrp_gaps(problem: VehicleRouting, best: float, seconds: float, seeds: range) -> list[float]:
    with ProcessPoolExecutor(_CORES) as pool:
        plans = pool.map(partial(_run_pyvrp, problem, seconds), seeds)
        return [distance / best - 1 for distance, _ in plans]


@click.command("vehicles")
@click.argument("names", nargs=-1)
@click.option("--seconds", default=60.0, show_default=True)
@seeds_option(5)
@click.option("--pyvrp", "with_pyvrp", is_flag=True, help="Run it for as long, on one core for each seed.")
def best_plans(names: tuple[str, ...], seconds: float, seeds: range, with_pyvrp: bool) -> None:
    """The end of the default front against the best known plan. A run stops once it has matched that."""
    columns = ["Instance", "Best known", "Gap, median", "Worst", "Seconds, median"]
    if with_pyvrp:
        columns += ["PyVRP's gap, median", "PyVRP's worst"]
    print_header(*columns)
    for path, best in _best_known():
        if names and not any(map(path.match, names)):
            continue
        problem = _load(path)
        has_reached = partial(_has_reached, problem, best)
        results = [
            modeco.solve(problem, seed=seed, time_limit=seconds, jobs=_CORES, callback=has_reached)
            for seed in seeds
        ]
        gaps = [_gap(problem, best, result) for result in results]
        taken = median(result.seconds for result in results)
        cells = [path.stem, f"{best:g}", f"{median(gaps):.2%}", f"{max(gaps):.2%}", f"{taken:.1f}"]
        if with_pyvrp and path.parent.name in _PYVRP_FOLDERS:
            their_gaps = _pyvrp_gaps(problem, best, seconds, seeds)
            cells += [f"{median(their_gaps):.2%}", f"{max(their_gaps):.2%}"]
        print_row(*cells)


class _FrontComparison(NamedTuple):
    cpu_seconds: float
    our_points: int
    their_points: int
    hypervolume_ratio: float


def _pyvrp_front(problem: VehicleRouting, seconds: float, seed: int, longest: float) -> Floats:
    """Share the time among limits from the longest round trip to one customer up to `longest`."""
    limits = np.linspace(problem.lowest_bounds[1], longest, _LENGTH_LIMITS)
    run_under_limit = partial(_run_pyvrp, problem, seconds / _LENGTH_LIMITS, seed)
    with ProcessPoolExecutor(_CORES) as pool:
        points = np.array(list(pool.map(run_under_limit, limits)))
    feasible = points[np.isfinite(points[:, 0])]
    return np.unique(moocore.filter_dominated(feasible), axis=0)


def _compare_fronts(problem: VehicleRouting, seconds: float, seed: int) -> _FrontComparison:
    started = time.process_time()
    ours = modeco.solve(problem, seed=seed, time_limit=seconds, jobs=_CORES).front
    cpu_seconds = time.process_time() - started
    theirs = _pyvrp_front(problem, cpu_seconds, seed, longest=ours[0, 1])
    both = np.vstack([ours, theirs])
    corner = both.max(axis=0) + 0.1 * np.ptp(both, axis=0).clip(min=1)
    ratio = moocore.hypervolume(ours, ref=corner) / moocore.hypervolume(theirs, ref=corner)
    return _FrontComparison(cpu_seconds, len(ours), len(theirs), ratio)


@click.command("vehicle-fronts")
@click.argument("names", nargs=-1)
@click.option("--seconds", default=30.0, show_default=True)
@seeds_option(5, "Both programs run once with each.")
def fronts(names: tuple[str, ...], seconds: float, seeds: range) -> None:
    """Fronts of distance and longest route, beside PyVRP under ten limits in the same CPU time."""
    paths = {path.stem: path for path, _ in _best_known()}
    for name in names or _FRONT_INSTANCES:
        if name not in paths:
            raise click.UsageError(f"there is no instance {name}; choose from {', '.join(paths)}")
    print(f"Seeds: {len(seeds)}. Figures are medians, with the range over the seeds in brackets.")
    print_header(
        "Instance", "CPU seconds", "Points", "PyVRP's", "Hypervolume over PyVRP's", "Seeds with a higher one"
    )
    for name in names or _FRONT_INSTANCES:
        problem = _load(paths[name])
        runs = [_compare_fronts(problem, seconds, seed) for seed in seeds]
        ratios = [run.hypervolume_ratio for run in runs]
        print_row(
            name,
            f"{median(run.cpu_seconds for run in runs):.0f}",
            f"{median(run.our_points for run in runs):.0f}",
            f"{median(run.their_points for run in runs):.0f}",
            median_and_span(ratios, ".3f"),
            f"{sum(ratio > 1 for ratio in ratios)} of {len(seeds)}",
        )


@click.command("neural-vehicles")
@click.option("--seconds", default=1.0, show_default=True)
@click.option("--instances", default=200, show_default=True)
def neural(seconds: float, instances: int) -> None:
    """The test set bicvrp100 of the neural solvers, with fronts thinned to 101 points."""
    results = []
    for table in np.load(data_file("neural/bicvrp100.npy"))[:instances].astype(float):
        demands = table[:, 2].round(6)  # they are fiftieths, stored in single precision
        problem = modeco.load(table[:, :2], problem="vrp", demands=demands, capacity=1)
        results.append(
            modeco.solve(problem, seed=1, time_limit=seconds, jobs=_CORES, max_points=_NEURAL_POINTS)
        )
    volumes = [moocore.hypervolume(result.front, ref=_NEURAL_REFERENCE_POINT) for result in results]
    print_header("Instances", "Seconds each", "Points, mean", "Hypervolume, mean")
    print_row(
        len(results),
        f"{np.mean([result.seconds for result in results]):.2f}",
        f"{np.mean([len(result.front) for result in results]):.1f}",
        f"{np.mean(volumes) / np.prod(_NEURAL_REFERENCE_POINT):.4f}",
    )
