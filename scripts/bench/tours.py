"""How long modeco-ls takes to reach a goal on tours."""

import copy
import time
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

import click
import psutil

import modeco
from bench.references import excess_over_optimum, hypervolume_ratio, instance, share_reached, summary
from bench.tools import UNLIMITED_GENERATIONS, print_header, print_row, seeds_option
from modeco.core.arrays import Floats
from modeco.core.state import State


class _Goal(NamedTuple):
    text: str
    is_reached: Callable[[str, Floats], bool]
    most_seconds: float
    """Of processor time, after which a run gives up."""


_EVERY_POINT = _Goal("Every point", lambda name, front: share_reached(name, front) == 1, most_seconds=40)
_GOALS = {
    "kroAB100": _EVERY_POINT,
    "kroAC100": _EVERY_POINT,
    "kroAD100": _EVERY_POINT,
    "dimacsAB150": _Goal(
        "99.5% of the points", lambda name, front: share_reached(name, front) >= 0.995, most_seconds=40
    ),
    "kroAB1000": _Goal(
        "The hypervolume of 2PPLS", lambda name, front: hypervolume_ratio(name, front) > 1, most_seconds=240
    ),
    "rl5934": _Goal(
        "0.5% above the optimum",
        lambda name, front: excess_over_optimum(name, front) <= 0.005,
        most_seconds=60,
    ),
}


class _Run(NamedTuple):
    front: Floats
    processor_seconds: float
    seconds: float
    megabytes: float


@click.command("tour-goals")
@seeds_option(5)
@click.option("--jobs", default=2, show_default=True)
@click.option("--only", multiple=True, type=click.Choice(list(_GOALS)))
def goals(seeds: range, jobs: int, only: tuple[str, ...]) -> None:
    """The time until a run has all of an exact front, or another goal, without loading the problem."""
    modeco.solve(seed=1, generations=20, jobs=jobs)  # loads the kernels
    print_header("Instance", "Goal", "Processor seconds, by seed", "Median", "Elapsed, median", "Most MB")
    for name in only or _GOALS:
        runs = [_run_to_goal(name, seed, jobs) for seed in seeds]
        print_row(
            name,
            _GOALS[name].text,
            ", ".join(_outcome(name, run) for run in runs),
            f"{median(run.processor_seconds for run in runs):.1f}",
            f"{median(run.seconds for run in runs):.1f}",
            f"{max(run.megabytes for run in runs):,.0f}",
        )


def _outcome(name: str, run: _Run) -> str:
    if _GOALS[name].is_reached(name, run.front):
        return f"{run.processor_seconds:.1f}"
    return f"{run.processor_seconds:.1f} (only {summary(name, [run.front])})"


def _run_to_goal(name: str, seed: int, jobs: int) -> _Run:
    goal = _GOALS[name]
    problem = copy.copy(instance(name))  # without the caches of earlier runs
    megabytes = []
    started = time.process_time()

    def has_ended(state: State) -> bool:
        megabytes.append(psutil.Process().memory_info().rss / 1e6)
        if goal.is_reached(name, state.archive.values):
            return True
        return time.process_time() - started >= goal.most_seconds

    result = modeco.solve(
        problem,
        seed=seed,
        jobs=jobs,
        generations=UNLIMITED_GENERATIONS,
        customise=lambda toolbox: toolbox.register("converged", has_ended),
    )
    return _Run(
        result.front,
        processor_seconds=time.process_time() - started,
        seconds=result.history[-1]["seconds"],
        megabytes=max(megabytes),
    )
