"""What islands gain from workers, measured and computed, and what they do to the front."""

import time
from collections import defaultdict
from collections.abc import Sequence
from statistics import mean, median
from typing import Any, NamedTuple

import click
import numpy as np

import modeco
from bench.island_model import simulate_islands
from bench.outlook import WORKER_COUNTS
from bench.references import hypervolume_ratio, instance
from bench.tools import print_header, print_row, ratios, run_in_subprocess, span


class _QualityCase(NamedTuple):
    name: str
    algorithm: str
    generations: int
    """Of the run without islands."""
    seeds: int
    island_counts: tuple[int, ...]


_QUALITY_CASES = [
    _QualityCase("kroAB100", "modeco9", generations=500, seeds=5, island_counts=(4, 16)),
    _QualityCase("kroAB100", "modeco6", generations=500, seeds=3, island_counts=(4,)),
    _QualityCase("kroAB300", "modeco9", generations=500, seeds=2, island_counts=(4, 16)),
    _QualityCase("kroAB100", "modeco-ls", generations=35, seeds=3, island_counts=(4,)),
]


def _print_two_workers(repeats: int) -> None:
    name = "kroAB300"
    generations = 250
    print_header("Instance", "Generations", "One worker, s", "Two SCOOP workers, s", "Gain", "Each turn")
    arguments = (name, "--algorithm", "modeco9", "--islands", 4, "--seed", 1)
    run_in_subprocess(*arguments, "--generations", 1)  # compiles

    def time_run(*flags: object) -> float:
        return run_in_subprocess(*arguments, "--generations", generations, *flags).description["seconds"]

    one = []
    two = []
    for _ in range(repeats):
        one.append(time_run("--jobs", 1))
        two.append(time_run("--scoop", "--jobs", 2))
    gains = ratios(one, two)
    medians = [f"{median(column):.2f}" for column in (one, two, gains)]
    print_row(name, generations, *medians, ", ".join(f"{gain:.2f}" for gain in gains))


def _time_evaluation(name: str, algorithm: str, generations: int) -> float:
    """Return the seconds per evaluation without islands, once a short run has loaded the kernels."""
    modeco.solve(instance(name), algorithm=algorithm, generations=1, islands=4)
    marks = []
    modeco.solve(
        instance(name),
        algorithm=algorithm,
        seed=1,
        generations=generations,
        callback=lambda so_far: marks.append((time.process_time(), so_far.evaluations)),
    )
    seconds, evaluations = np.subtract(marks[-1], marks[0])
    return seconds / evaluations


def _print_many_workers(name: str, algorithm: str, generations: int, counts: Sequence[int]) -> None:
    """The costs are means over the exchanges, and the gains are those of the run after generation 0."""
    seconds_per_evaluation = _time_evaluation(name, algorithm, generations)
    costs = ("All tasks, ms", "Longest task, ms", "Serial work, ms", "Serial share", "MB sent", "MB received")
    print_header("Islands and workers", *costs, "Computed gain", "Over no islands")
    for count in counts:
        (_, *epochs), result = simulate_islands(
            instance(name), algorithm=algorithm, islands=count, seed=1, generations=generations
        )
        tasks = [task for epoch in epochs for task in epoch.tasks]
        all_tasks = sum(task.working for task in tasks) / len(epochs)
        longest_task = mean(max(task.working for task in epoch.tasks) for epoch in epochs)
        serial = mean(epoch.serial for epoch in epochs)
        on_one_worker = mean(epoch.seconds_on_one_worker for epoch in epochs)
        on_all_workers = mean(epoch.seconds_on(count) for epoch in epochs)
        evaluations = result.evaluations - result.history[0]["evaluations"]
        without_islands = seconds_per_evaluation * evaluations / len(epochs)
        print_row(
            count,
            *(f"{1000 * seconds:,.0f}" for seconds in (all_tasks, longest_task, serial)),
            f"{serial / on_one_worker:.2%}",
            f"{sum(task.bytes_out for task in tasks) / len(epochs) / 1e6:.1f}",
            f"{sum(task.bytes_back for task in tasks) / len(epochs) / 1e6:.1f}",
            f"{on_one_worker / on_all_workers:.1f}",
            f"{without_islands / on_all_workers:.1f}",
        )


def _ratio_at(evaluations: float, name: str, **options: Any) -> float:
    """Return the hypervolume ratio at so many evaluations, interpolated between two exchanges."""
    counts = []
    scores = []

    def note_exchange(result: modeco.Result) -> bool:
        counts.append(result.evaluations)
        scores.append(hypervolume_ratio(name, result.front))
        return result.evaluations >= evaluations

    modeco.solve(instance(name), callback=note_exchange, **options)
    return float(np.interp(evaluations, counts, scores))


def _print_quality(case: _QualityCase) -> None:
    scores: dict[int | str, list[float]] = defaultdict(list)
    budgets = []
    for seed in range(1, case.seeds + 1):
        run = modeco.solve(
            instance(case.name), algorithm=case.algorithm, seed=seed, generations=case.generations
        )
        budgets.append(run.evaluations)
        scores["none"].append(hypervolume_ratio(case.name, run.front))
        # Twice the generations with half the δ leave sub-populations the same merge.
        delta = run._run.settings.delta
        longer = {"generations": 2 * case.generations, "delta": None if delta is None else delta / 2}
        for count in case.island_counts:
            scores[count].append(
                _ratio_at(
                    run.evaluations, case.name, algorithm=case.algorithm, seed=seed, islands=count, **longer
                )
            )
    for islands, own in scores.items():
        budget = f"{mean(budgets):,.0f}"
        print_row(
            case.name, case.algorithm, case.seeds, budget, islands, f"{mean(own):.5f}", span(own, ".5f")
        )


@click.command()
@click.argument("tables", nargs=-1, type=click.Choice(["measured", "computed", "quality"]))
@click.option("--repeats", default=3, show_default=True, help="The measured gain is the median of so many.")
@click.option("--instance", "name", default="kroAB1000", show_default=True, help="For the computed gains.")
@click.option("--algorithm", default="modeco9", show_default=True, help="For the computed gains.")
@click.option("--generations", default=100, show_default=True, help="For the computed gains.")
@click.option(
    "--workers", "counts", multiple=True, default=WORKER_COUNTS, show_default=True, help="Likewise."
)
def islands(
    tables: Sequence[str], repeats: int, name: str, algorithm: str, generations: int, counts: Sequence[int]
) -> None:
    """The measured gain from two workers, and the computed one from many. On request, the front's quality."""
    tables = tables or ("measured", "computed")
    if "measured" in tables:
        _print_two_workers(repeats)
    if "computed" in tables:
        _print_many_workers(name, algorithm, generations, counts)
    if "quality" in tables:
        print_header("Instance", "Algorithm", "Seeds", "Evaluations", "Islands", "Hypervolume ratio", "Range")
        for case in _QUALITY_CASES:
            _print_quality(case)
