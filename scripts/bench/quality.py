"""How near modeco-ls and its peers come to published fronts in a given time."""

import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import click
from matplotlib.figure import Figure

import modeco
from bench import peers
from bench.references import hypervolume_ratio, instance, reference, share_reached, summary
from bench.tools import one_core, print_header, print_row
from modeco.core.arrays import Floats
from modeco.core.state import State

# An instance and its seconds. None stands for the time that LKH takes over all its weights.
CASES = [
    ("kroAB100", None),
    ("kroAB100", 20),
    ("dimacsABC15", 10),
    *((name, 120) for name in ("kroAB200", "randomAB100", "mixedAB100", "euclidAB300")),
    ("kroAB1000", 600),
    *(("kroA100", 2), ("pcb442", 20), ("pr1002", 60), ("ftv170", 20)),
]
LKH_SECONDS = 5.9  # on the benchmark machine, for a table without peers
PEERS = ("LKH", "modeco9", "NSGA-II")

Steps = Iterator[tuple[float, Floats]]


@click.command()
@click.option("--seeds", default=5, show_default=True, help="Runs of modeco-ls. Peers run once.")
@click.option("--longest", type=float, help="Cut every budget down to this many seconds.")
@click.option("--only", multiple=True, metavar="INSTANCE")
@click.option("--peers/--no-peers", "with_peers", default=True)
def fronts(seeds: int, longest: float | None, only: tuple[str, ...], with_peers: bool) -> None:
    """The share of published points reached and the hypervolume ratio, or the excess over the optimum."""
    names = PEERS if with_peers else ()
    print_header("Instance", "Seconds", "modeco-ls", *names)
    modeco.solve(seed=1, generations=20, jobs=1)  # loads the kernels
    for name, budget in (case for case in CASES if not only or case[0] in only):
        with one_core():
            seconds = budget or (list(peers.lkh(instance(name).costs))[-1][0] if with_peers else LKH_SECONDS)
        seconds = min(seconds, longest or seconds)
        ours = [_our_front(name, seconds, seed) for seed in range(1, seeds + 1)]
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            theirs = [
                summary(name, [front]) for front in pool.map(partial(_last_front, name, seconds), names)
            ]
        print_row(name, f"{seconds:.3g}", summary(name, ours), *theirs)


@click.command()
@click.option("--seconds", default=30.0, show_default=True)
@click.option("--out", type=Path, default="docs/quality.png", show_default=True)
def curves(seconds: float, out: Path) -> None:
    """Draw quality against time on kroAB100, with one core and one seed each."""
    figure = Figure(figsize=(10, 4), layout="constrained")
    found, missing = figure.subplots(1, 2, sharex=True)
    for algorithm in ("modeco-ls", *PEERS):
        with one_core():
            times, seen = zip(*_steps("kroAB100", seconds, algorithm), strict=True)
        style = {"label": algorithm, "drawstyle": "steps-post", "marker": "o", "markevery": [-1]}
        found.plot(times, [100 * share_reached("kroAB100", front) for front in seen], **style)
        missing.plot(times, [max(1e-8, 1 - hypervolume_ratio("kroAB100", front)) for front in seen], **style)
    found.set(xscale="log", xlim=(0.02, 1.3 * seconds), ylabel="exact points found (%)")
    missing.set(yscale="log", ylabel="share of the exact hypervolume missing")
    for axes in (found, missing):
        axes.set_xlabel("seconds on one core")
        axes.grid(alpha=0.25)
    found.legend(frameon=False)
    figure.suptitle("kroAB100, against its exact front of 3,332 points")
    figure.savefig(out, dpi=100)


def _our_front(name: str, seconds: float, seed: int) -> Floats:
    """Search with one worker for so much processor time, or until all of an exact front is reached."""
    problem, started = instance(name), time.process_time()
    times = [0.0]

    def has_ended(state: State) -> bool:
        times.append(time.process_time() - started)
        front, is_exact = state.archive.values, reference(name)[1]
        is_whole = is_exact and front.shape[1] < 3 and share_reached(name, front) == 1
        return is_whole or times[-1] + (times[-1] - times[-2]) / 2 >= seconds

    return modeco.solve(
        problem,
        algorithm="modeco-ls",
        seed=seed,
        generations=10**6,
        jobs=1,
        customise=lambda toolbox: toolbox.register("converged", has_ended),
    ).front


def _last_front(name: str, seconds: float, algorithm: str) -> Floats:
    *_, (_, front) = _steps(name, seconds, algorithm)
    return front


def _steps(name: str, seconds: float, algorithm: str) -> Steps:
    """Yield the time and the front after each step, up to the first that ends past the budget."""
    problem = instance(name)
    if algorithm in ("LKH", "NSGA-II"):
        for step in (
            peers.lkh(problem.costs) if algorithm == "LKH" else peers.nsga2(problem.costs, 500, seed=1)
        ):
            yield step
            if step[0] >= seconds:
                return
        return
    seen: list[Floats] = []

    def note(state: State) -> None:
        seen.append(state.archive.values)

    result = modeco.solve(
        problem,
        algorithm=algorithm,
        seed=1,
        time_limit=seconds,
        customise=lambda toolbox: toolbox.register("converged", note),
    )
    yield from zip((row["seconds"] for row in result.history), seen, strict=True)
