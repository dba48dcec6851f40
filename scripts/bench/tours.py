"""How long modeco-ls takes to reach a goal on tours."""

import copy
import time
from collections.abc import Callable
from typing import NamedTuple

import click
import numpy as np
import psutil

import modeco
from bench.references import hypervolume_ratio, instance, reference, share_reached, summary
from bench.tools import print_header, print_row
from modeco.core.arrays import Floats
from modeco.core.state import State


class Goal(NamedTuple):
    words: str
    is_reached: Callable[[str, Floats], bool]
    most_seconds: float
    """Of processor time, after which a run gives up."""


WHOLE = Goal("Every point", lambda name, front: share_reached(name, front) == 1, 40)
GOALS = {
    **dict.fromkeys(("kroAB100", "kroAC100", "kroAD100"), WHOLE),
    "dimacsAB150": Goal("99.5% of the points", lambda name, front: share_reached(name, front) >= 0.995, 40),
    "kroAB1000": Goal(
        "The hypervolume of 2PPLS", lambda name, front: hypervolume_ratio(name, front) > 1, 240
    ),
    "rl5934": Goal(
        "0.5% above the optimum", lambda name, front: front.min() <= 1.005 * reference(name)[0][0, 0], 60
    ),
}


class Run(NamedTuple):
    front: Floats
    processor_seconds: float
    seconds: float
    megabytes: float


@click.command("tour-goals")
@click.option("--seeds", default=5, show_default=True)
@click.option("--jobs", default=2, show_default=True)
@click.option("--only", multiple=True, metavar="INSTANCE")
def goals(seeds: int, jobs: int, only: tuple[str, ...]) -> None:
    """The time until a run has all of an exact front, or another goal, without loading the problem."""
    modeco.solve(seed=1, generations=20, jobs=jobs)  # loads the kernels
    names = "Processor seconds, by seed", "Median", "Elapsed, median", "Most MB"
    print_header("Instance", "Goal", *names)
    for name in only or GOALS:
        goal, runs = GOALS[name], [_run(name, seed, jobs) for seed in range(1, seeds + 1)]
        cells = [
            f"{run.processor_seconds:.1f}"
            + ("" if goal.is_reached(name, run.front) else f" (only {summary(name, [run.front])})")
            for run in runs
        ]
        processor, elapsed, _ = np.median([run[1:] for run in runs], axis=0)
        memory = max(run.megabytes for run in runs)
        print_row(name, goal.words, ", ".join(cells), f"{processor:.1f}", f"{elapsed:.1f}", f"{memory:,.0f}")


def _run(name: str, seed: int, jobs: int) -> Run:
    goal, problem, memory = GOALS[name], instance(name), []

    def has_ended(state: State) -> bool:
        memory.append(psutil.Process().memory_info().rss / 1e6)
        return (
            goal.is_reached(name, state.archive.values) or time.process_time() - started >= goal.most_seconds
        )

    problem = copy.copy(problem)  # without the caches of earlier runs
    started = time.process_time()
    result = modeco.solve(
        problem,
        seed=seed,
        jobs=jobs,
        generations=10**6,
        customise=lambda toolbox: toolbox.register("converged", has_ended),
    )
    return Run(result.front, time.process_time() - started, result.history[-1]["seconds"], max(memory))
