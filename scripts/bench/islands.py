"""What islands gain from workers, measured and computed, and what they do to the front."""

import pickle
import time
from collections.abc import Callable, Sequence
from statistics import median
from typing import Any, NamedTuple
from unittest.mock import patch

import click
import numpy as np

import modeco
from bench.references import hypervolume_ratio, instance
from bench.tools import print_header, print_row, run_apart
from modeco.config.options import Options
from modeco.parallel.maps import Workers
from modeco.session.planning import planned_run
from modeco.session.session import run_session

COUNTS = (16, 64, 256)
# Assumed of the network and of SCOOP, as in outlook.py.
_BYTES_PER_SECOND, _SECONDS_PER_TASK = 1e9, 0.0005
# An instance, an algorithm, the generations without islands, the seeds, and the numbers of islands.
QUALITY_CASES = [
    ("kroAB100", "modeco9", 500, 5, (4, 16)),
    ("kroAB100", "modeco6", 500, 3, (4,)),
    ("kroAB300", "modeco9", 500, 2, (4, 16)),
    ("kroAB100", "modeco-ls", 35, 3, (4,)),
]


class _Task(NamedTuple):
    """CPU seconds and bytes. The root packs the task and unpacks its report, and a worker does the rest."""

    packing: float
    bytes_out: int
    working: float
    bytes_back: int
    unpacking: float


class _Stretch(NamedTuple):
    """All that happens from one exchange to the next."""

    tasks: list[_Task]
    serial: float

    @property
    def alone(self) -> float:
        return self.serial + sum(task.working for task in self.tasks)

    def seconds_on(self, workers: int) -> float:
        """The root sends the tasks one by one, and then takes the reports one by one as they are ready."""
        clock, free_at, reports = 0.0, [0.0] * workers, []
        for number, task in enumerate(self.tasks):
            clock += task.packing + task.bytes_out / _BYTES_PER_SECOND + _SECONDS_PER_TASK
            # Unpacking the task and packing the report are taken to cost a worker what the reverse does here.
            busy = task.packing + task.working + task.unpacking
            free_at[number % workers] = max(free_at[number % workers], clock) + busy
            reports.append((free_at[number % workers], task.bytes_back / _BYTES_PER_SECOND + task.unpacking))
        for ready, taking in sorted(reports):
            clock = max(clock, ready) + taking
        return clock + self.serial


class _Timed(Workers):
    """Does every task here, through pickles as if it travelled, and notes what each part costs."""

    def __init__(self) -> None:
        super().__init__()
        self.stretches: list[_Stretch] = []
        self._tasks: list[_Task] = []
        self._started, self._in_tasks = time.process_time(), 0.0

    def end_stretch(self, _: object) -> None:
        self.stretches.append(_Stretch(self._tasks, time.process_time() - self._started - self._in_tasks))
        self._tasks, self._started, self._in_tasks = [], time.process_time(), 0.0

    def _map_in_parallel(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        entered, outcomes = time.process_time(), []
        for task in tasks:
            packing, out = _timed(pickle.dumps, task, pickle.HIGHEST_PROTOCOL)
            working, outcome = _timed(function, pickle.loads(out))
            unpacking, outcome = _timed(pickle.loads, back := pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL))
            self._tasks.append(_Task(packing, len(out), working, len(back), unpacking))
            outcomes.append(outcome)
        self._in_tasks += time.process_time() - entered
        return outcomes


def _timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    started = time.process_time()
    outcome = function(*arguments)
    return time.process_time() - started, outcome


def _stretches(name: str, algorithm: str, count: int, generations: int) -> tuple[list[_Stretch], int]:
    """Run with one task per island and exchange, as if each had a worker. Also return the evaluations."""
    options = Options(algorithm=algorithm, seed=1, islands=count, generations=generations)
    workers = _Timed()
    with patch("modeco.engine.islands.stepper.IslandSearch._affordable", lambda _: generations):
        result = run_session(*planned_run(instance(name), options), workers, [], report=workers.end_stretch)
    return workers.stretches[1:], result.evaluations - result.history[0]["evaluations"]


def _seconds_per_evaluation(name: str, algorithm: str, generations: int) -> float:
    """Time a run without islands, once a short one with islands has loaded the kernels."""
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


def _two_workers(repeats: int) -> None:
    print_header("Instance", "Generations", "One worker, s", "Two SCOOP workers, s", "Gain", "Each turn")
    arguments = "kroAB300", "--algorithm", "modeco9", "--islands", 4, "--seed", 1, "--generations"
    run_apart(*arguments, 1)  # compiles
    turns = [
        [
            run_apart(*arguments, 250, *flags).description["seconds"]
            for flags in (["--jobs", 1], ["--scoop", "--jobs", 2])
        ]
        for _ in range(repeats)
    ]
    gains = [one / two for one, two in turns]
    medians = (f"{median(column):.2f}" for column in (*zip(*turns, strict=True), gains))
    print_row("kroAB300", 250, *medians, ", ".join(f"{gain:.2f}" for gain in gains))


def _many_workers(name: str, algorithm: str, generations: int, counts: Sequence[int]) -> None:
    """The costs are means over the exchanges, and the gains are those of the whole run."""
    without_islands = _seconds_per_evaluation(name, algorithm, generations)
    costs = "All tasks, ms", "Longest task, ms", "Serial work, ms", "Serial share", "MB sent", "MB received"
    print_header("Islands and workers", *costs, "Computed gain", "Over no islands")
    for count in counts:
        stretches, evaluations = _stretches(name, algorithm, count, generations)
        _, sent, working, received, _ = np.array([stretch.tasks for stretch in stretches]).T
        serial, alone, together = np.mean(
            [(stretch.serial, stretch.alone, stretch.seconds_on(count)) for stretch in stretches], axis=0
        )
        times = working.sum(axis=0).mean(), working.max(axis=0).mean(), serial
        print_row(
            count,
            *(f"{1000 * seconds:,.0f}" for seconds in times),
            f"{serial / alone:.2%}",
            *(f"{sizes.sum(axis=0).mean() / 1e6:.1f}" for sizes in (sent, received)),
            f"{alone / together:.1f}",
            f"{without_islands * evaluations / len(stretches) / together:.1f}",
        )


def _ratio_at(evaluations: float, name: str, **options: Any) -> float:
    """Return the hypervolume ratio at so many evaluations, interpolated between two exchanges."""
    rows = []

    def note(result: modeco.Result) -> bool:
        rows.append((result.evaluations, hypervolume_ratio(name, result.front)))
        return result.evaluations >= evaluations

    modeco.solve(instance(name), callback=note, **options)
    counts, ratios = np.array(rows).T
    return float(np.interp(evaluations, counts, ratios))


def _quality() -> None:
    print_header("Instance", "Algorithm", "Seeds", "Evaluations", "Islands", "Hypervolume ratio", "Range")
    for name, algorithm, generations, seeds, counts in QUALITY_CASES:
        options: list[dict[str, Any]] = [{"algorithm": algorithm, "seed": seed + 1} for seed in range(seeds)]
        plain = [modeco.solve(instance(name), generations=generations, **each) for each in options]
        budget = np.mean([run.evaluations for run in plain])
        # Twice the generations with half the δ leave sub-populations the same merge.
        delta = plain[0]._run.settings.delta
        longer = {"generations": 2 * generations, "delta": delta and delta / 2}
        rows = {"none": [hypervolume_ratio(name, run.front) for run in plain]} | {
            count: [
                _ratio_at(run.evaluations, name, islands=count, **each, **longer)
                for run, each in zip(plain, options, strict=True)
            ]
            for count in counts
        }
        for count, ratios in rows.items():
            spread = f"{min(ratios):.5f} to {max(ratios):.5f}"
            print_row(name, algorithm, seeds, f"{budget:,.0f}", count, f"{np.mean(ratios):.5f}", spread)


@click.command()
@click.argument("tables", nargs=-1, type=click.Choice(["measured", "computed", "quality"]))
@click.option("--repeats", default=3, show_default=True, help="The measured gain is the median of so many.")
@click.option("--instance", "name", default="kroAB1000", show_default=True, help="For the computed gains.")
@click.option("--algorithm", default="modeco9", show_default=True, help="For the computed gains.")
@click.option("--generations", default=100, show_default=True, help="For the computed gains.")
@click.option("--workers", "counts", multiple=True, default=COUNTS, show_default=True, help="Likewise.")
def islands(
    tables: Sequence[str], repeats: int, name: str, algorithm: str, generations: int, counts: Sequence[int]
) -> None:
    """The measured gain from two workers, and the computed one from many. On request, the front's quality."""
    tables = tables or ("measured", "computed")
    if "measured" in tables:
        _two_workers(repeats)
    if "computed" in tables:
        _many_workers(name, algorithm, generations, counts)
    if "quality" in tables:
        _quality()
