"""What workers gain in the time until a run's front has a given hypervolume."""

import copy
import time
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from statistics import median
from typing import NamedTuple

import click
import numpy as np

import modeco
from bench import sleeping_knapsack
from bench.costly import MEAN_SLEEP, SleepingRun, run_sleeping
from bench.island_model import simulate_islands
from bench.knapsacks import knapsack_of, proven_front
from bench.plain_scores import Reference, best_of
from bench.references import hypervolume_ratio, instance
from bench.scaling import BACK_ENDS, time_back_ends
from bench.tools import median_and_span, print_header, print_row, ratios, seeds_option
from modeco.core.arrays import Floats

_TABLES = ("two", "islands", "costly")
# A run that has not reached its goal by then is an error.
_MOST_GENERATIONS = 3000
_MOST_CALLS = 5000


class _Goal(NamedTuple):
    name: str
    algorithm: str
    ratio: float
    """To the hypervolume of the best known front."""

    def is_reached(self, front: Floats) -> bool:
        return hypervolume_ratio(self.name, front) >= self.ratio

    def require(self, front: Floats) -> None:
        if not self.is_reached(front):
            raise click.ClickException(f"{self.algorithm} did not reach {self.ratio} on {self.name}")


_GOALS = (("kroAB200", "modeco-ls", 0.9999), ("kroAB200", "modeco9", 0.8))


@cache
def _generations_needed(goal: _Goal, seed: int) -> int:
    """Return the first generation that reaches the goal. It is the same on any workers."""
    result = modeco.solve(
        instance(goal.name),
        algorithm=goal.algorithm,
        seed=seed,
        generations=_MOST_GENERATIONS,
        jobs=2,
        callback=lambda so_far: goal.is_reached(so_far.front),
    )
    goal.require(result.front)
    return result.history[-1]["generation"]


def _time_and_gain(seconds: Sequence[float], baseline: Sequence[float]) -> tuple[str, str]:
    return median_and_span(seconds, ".2f"), median_and_span(ratios(baseline, seconds), ".2f")


def _print_two_workers(goals: Sequence[_Goal], seeds: range) -> None:
    print("\nMeasured: seconds of the search. They include loading the kernels, but not starting the pool.")
    print_header("Instance", "Algorithm", "Hypervolume ratio", "Workers", "Seconds", "Gain")
    for goal in goals:
        turns = []
        for seed in seeds:
            turns.append(time_back_ends(goal.name, goal.algorithm, _generations_needed(goal, seed), seed))
        columns = list(zip(*turns, strict=True))
        for back_end, seconds in zip(BACK_ENDS, columns, strict=True):
            print_row(*goal, back_end, *_time_and_gain(seconds, baseline=columns[0]))


def _time_without_islands(goal: _Goal, seed: int) -> tuple[float, int]:
    """Return the CPU seconds and the evaluations that one worker needs."""
    generations = _generations_needed(goal, seed)
    problem = copy.copy(instance(goal.name))  # without the caches of earlier runs
    started = time.process_time()
    result = modeco.solve(problem, algorithm=goal.algorithm, seed=seed, generations=generations, jobs=1)
    return time.process_time() - started, result.evaluations


def _time_with_islands(goal: _Goal, islands: int, seed: int) -> tuple[float, int]:
    """Return the computed seconds and the evaluations, up to the first exchange that reaches the goal."""
    epochs, result = simulate_islands(
        copy.copy(instance(goal.name)),
        algorithm=goal.algorithm,
        islands=islands,
        seed=seed,
        generations=_MOST_GENERATIONS,
        is_enough=goal.is_reached,
    )
    goal.require(result.front)
    return sum(epoch.seconds_on(islands) for epoch in epochs), result.evaluations


def _print_islands(goals: Sequence[_Goal], counts: Sequence[int], seeds: range) -> None:
    print("\nComputed from a run in one process, with a worker for each island, and without their start-up.")
    print_header(
        "Instance", "Algorithm", "Hypervolume ratio", "Islands and workers", "Evaluations", "Seconds", "Gain"
    )
    for goal in goals:
        modeco.solve(instance(goal.name), algorithm=goal.algorithm, generations=1, islands=4)  # loads kernels
        baseline, evaluations = zip(*(_time_without_islands(goal, seed) for seed in seeds), strict=True)
        print_row(
            *goal, "None, one worker", f"{median(evaluations):,.0f}", *_time_and_gain(baseline, baseline)
        )
        for count in counts:
            seconds, evaluations = zip(
                *(_time_with_islands(goal, count, seed) for seed in seeds), strict=True
            )
            print_row(*goal, count, f"{median(evaluations):,.0f}", *_time_and_gain(seconds, baseline))


def _exact_reference() -> Reference:
    knapsack = knapsack_of(
        profits=np.array(sleeping_knapsack.PROFITS, float).T,
        weights=np.array([sleeping_knapsack.WEIGHTS], float).T,
        capacities=np.array([sleeping_knapsack.CAPACITY]),
    )
    return best_of([-proven_front(knapsack)])


class _Arrival(NamedTuple):
    """When the calls that have ended first reach the goal."""

    calls: int
    seconds: float
    """From the start of the command."""
    start_up: float
    """The seconds before the first call."""


def _arrival(run: SleepingRun, reference: Reference, ratio: float, added_sleep: float = 0) -> _Arrival:
    """`added_sleep` is the mean time by which each call of a serial run is taken to be slower."""
    counts = range(1, len(run.values) + 1)
    last = bisect_left(counts, ratio, key=lambda count: reference.ratio(run.values[:count]))
    if last == len(counts):
        raise click.ClickException(f"the knapsack did not reach {ratio} in {len(counts):,} calls")
    calls = counts[last]
    seconds = run.ends[last] + added_sleep * run.relative_sleeps[:calls].sum()
    return _Arrival(calls, seconds, start_up=run.starts.min())


def _print_costly(ratio: float, counts: Sequence[int], seeds: range) -> None:
    """One worker would take minutes, so its run does not sleep, and the sleeps are added afterwards."""
    arrival = partial(_arrival, reference=_exact_reference(), ratio=ratio)
    run_sleeping(sleep=0, calls=_MOST_CALLS // 10)  # compiles the kernels
    arrivals: dict[str, list[_Arrival]] = defaultdict(list)
    for seed in seeds:
        for title, flags in (("1, window 1", ("--window", 1)), ("1", ())):
            run = run_sleeping(*flags, sleep=0, calls=_MOST_CALLS, seed=seed)
            arrivals[title].append(arrival(run, added_sleep=MEAN_SLEEP))
        calls = arrivals["1"][-1].calls  # any number of workers makes the same ones
        for count in counts:
            run = run_sleeping("--jobs", count, sleep=MEAN_SLEEP, calls=calls, seed=seed)
            arrivals[str(count)].append(arrival(run))

    print(f"\nMeasured: seconds of the whole command to {ratio} of the exact front's hypervolume.")
    print(f"A call sleeps for {MEAN_SLEEP} s on average. For one worker, the sleeps are added up.")
    print_header("Workers", "Calls", "Start-up, s", "Seconds", "Gain", "Gain over window 1")
    seconds = {title: [each.seconds for each in own] for title, own in arrivals.items()}
    for title, own in arrivals.items():
        print_row(
            title,
            f"{median(each.calls for each in own):,.0f}",
            f"{median(each.start_up for each in own):.1f}",
            *_time_and_gain(seconds[title], baseline=seconds["1"]),
            median_and_span(ratios(seconds["1, window 1"], seconds[title]), ".2f"),
        )


@click.command("time-to-front")
@click.argument("tables", nargs=-1, type=click.Choice(_TABLES))
@seeds_option(3)
@click.option(
    "--goal",
    "goal_options",
    type=(str, str, float),
    multiple=True,
    default=_GOALS,
    show_default=True,
    metavar="INSTANCE ALGORITHM RATIO",
    help="For the tables two and islands.",
)
@click.option("--islands", "island_counts", multiple=True, default=(16, 64), show_default=True)
@click.option("--workers", "worker_counts", multiple=True, default=(8, 32), show_default=True)
@click.option("--costly-ratio", default=0.995, show_default=True, help="The goal on the costly function.")
def time_to_front(
    tables: Sequence[str],
    seeds: range,
    goal_options: Sequence[tuple[str, str, float]],
    island_counts: Sequence[int],
    worker_counts: Sequence[int],
    costly_ratio: float,
) -> None:
    """The time to a given hypervolume: on two workers, on many islands, and for a costly function."""
    tables = tables or _TABLES
    goals = [_Goal(*each) for each in goal_options]
    print(f"Seeds: {len(seeds)}. Figures are medians, with the range over the seeds in brackets.")
    if "two" in tables:
        _print_two_workers(goals, seeds)
    if "islands" in tables:
        _print_islands(goals, island_counts, seeds)
    if "costly" in tables:
        _print_costly(costly_ratio, worker_counts, seeds)
