"""How near modeco-ls and its peers come to published fronts in a given time."""

import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import click
from matplotlib.figure import Figure

import modeco
from bench import peers
from bench.references import hypervolume_ratio, instance, published, share_reached, summary
from bench.tools import UNLIMITED_GENERATIONS, one_core, print_header, print_row, seeds_option
from modeco.core.arrays import Floats
from modeco.core.state import State

# An instance and its seconds. None stands for the time that LKH takes over all its weights.
_CASES = [
    ("kroAB100", None),
    ("kroAB100", 20),
    ("dimacsABC15", 10),
    ("kroAB200", 120),
    ("randomAB100", 120),
    ("mixedAB100", 120),
    ("euclidAB300", 120),
    ("kroAB1000", 600),
    ("kroA100", 2),
    ("pcb442", 20),
    ("pr1002", 60),
    ("ftv170", 20),
]
_LKH_SECONDS = 5.9  # on the benchmark machine, for a table without peers
_PEERS = ("LKH", "modeco9", "NSGA-II")
_NSGA2_POPULATION = 500
_LEAST_SHARE_DRAWN = 1e-8  # a logarithmic axis has no zero


@click.command()
@seeds_option(5, "Runs of modeco-ls. Peers run once.")
@click.option("--longest", type=float, help="Cut every budget down to this many seconds.")
@click.option("--only", multiple=True, metavar="INSTANCE")
@click.option("--peers/--no-peers", "with_peers", default=True)
def fronts(seeds: range, longest: float | None, only: tuple[str, ...], with_peers: bool) -> None:
    """The share of published points reached and the hypervolume ratio, or the excess over the optimum."""
    peer_names = _PEERS if with_peers else ()
    print_header("Instance", "Seconds", "modeco-ls", *peer_names)
    modeco.solve(seed=1, generations=20, jobs=1)  # loads the kernels
    for name, budget in _CASES:
        if only and name not in only:
            continue
        if budget is not None:
            seconds = float(budget)
        elif with_peers:
            seconds = _time_lkh(name)
        else:
            seconds = _LKH_SECONDS
        if longest:
            seconds = min(seconds, longest)
        ours = [_our_front(name, seconds, seed) for seed in seeds]
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            theirs = list(pool.map(partial(_last_front, name, seconds), peer_names))
        print_row(name, f"{seconds:.3g}", summary(name, ours), *(summary(name, [front]) for front in theirs))


@click.command()
@click.option("--seconds", default=30.0, show_default=True)
@click.option("--out", type=Path, default="docs/quality.png", show_default=True)
def curves(seconds: float, out: Path) -> None:
    """Draw quality against time on kroAB100, with one core and one seed each."""
    name = "kroAB100"
    figure = Figure(figsize=(10, 4), layout="constrained")
    found, missing = figure.subplots(1, 2, sharex=True)
    for algorithm in ("modeco-ls", *_PEERS):
        with one_core():
            times, seen = zip(*_steps(name, seconds, algorithm), strict=True)
        percentages = [100 * share_reached(name, front) for front in seen]
        shortfalls = [max(_LEAST_SHARE_DRAWN, 1 - hypervolume_ratio(name, front)) for front in seen]
        style = {"label": algorithm, "drawstyle": "steps-post", "marker": "o", "markevery": [-1]}
        found.plot(times, percentages, **style)
        missing.plot(times, shortfalls, **style)
    found.set(xscale="log", xlim=(0.02, 1.3 * seconds), ylabel="exact points found (%)")
    missing.set(yscale="log", ylabel="share of the exact hypervolume missing")
    for axes in (found, missing):
        axes.set_xlabel("seconds on one core")
        axes.grid(alpha=0.25)
    found.legend(frameon=False)
    figure.suptitle(f"{name}, against its exact front of {len(published(name).front):,} points")
    figure.savefig(out, dpi=100)


def _time_lkh(name: str) -> float:
    with one_core():
        seconds, _ = list(peers.lkh(instance(name).costs))[-1]
    return seconds


def _our_front(name: str, seconds: float, seed: int) -> Floats:
    """Search with one worker for so much processor time, or until all of an exact front is reached."""
    problem = instance(name)
    # The published front of three objectives is said to be exact, but can be beaten.
    can_finish = published(name).is_exact and len(problem.objective_names) < 3
    started = time.process_time()
    times = [0.0]

    def has_ended(state: State) -> bool:
        times.append(time.process_time() - started)
        if can_finish and share_reached(name, state.archive.values) == 1:
            return True
        half_a_generation = (times[-1] - times[-2]) / 2
        return times[-1] + half_a_generation >= seconds

    return modeco.solve(
        problem,
        algorithm="modeco-ls",
        seed=seed,
        generations=UNLIMITED_GENERATIONS,
        jobs=1,
        customise=lambda toolbox: toolbox.register("converged", has_ended),
    ).front


def _last_front(name: str, seconds: float, algorithm: str) -> Floats:
    _, front = list(_steps(name, seconds, algorithm))[-1]
    return front


def _steps(name: str, seconds: float, algorithm: str) -> peers.Steps:
    """Yield the time and the front after each step, up to the first that ends past the budget."""
    costs = instance(name).costs
    if algorithm == "LKH":
        return _up_to(seconds, peers.lkh(costs))
    if algorithm == "NSGA-II":
        return _up_to(seconds, peers.nsga2(costs, _NSGA2_POPULATION, seed=1))
    return _our_steps(name, seconds, algorithm)


def _up_to(seconds: float, steps: peers.Steps) -> peers.Steps:
    for spent, front in steps:
        yield spent, front
        if spent >= seconds:
            return


def _our_steps(name: str, seconds: float, algorithm: str) -> peers.Steps:
    seen: list[Floats] = []

    def note_front(state: State) -> None:
        seen.append(state.archive.values)

    result = modeco.solve(
        instance(name),
        algorithm=algorithm,
        seed=1,
        time_limit=seconds,
        customise=lambda toolbox: toolbox.register("converged", note_front),
    )
    return zip((row["seconds"] for row in result.history), seen, strict=True)
