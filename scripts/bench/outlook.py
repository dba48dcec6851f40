"""An estimate of what many workers would gain, from costs that one machine can measure."""

import heapq
import pickle
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import click
import numpy as np

import modeco
from bench.references import instance
from bench.tools import print_header, print_row
from modeco.parallel.maps import Workers
from modeco.parallel.scoop.workers import ScoopWorkers
from modeco.session.session import run_session

COUNTS = (16, 64, 256)
# An instance, an algorithm, the generations to run first, and the population to measure.
CASES = [
    ("kroAB500", "modeco9", 30, 2500),
    ("kroAB300", "modeco-ls", 40, 16),
    ("kroAB300", "modeco-ls", 40, 256),
]
# Assumed of the network and of SCOOP.
_BYTES_PER_SECOND, _SECONDS_PER_TASK = 1e9, 0.0005


class _Imagined(Workers):
    """Cuts each generation after the first for the next count, and does and times all its tasks here."""

    shortest_task = ScoopWorkers.shortest_task

    def __init__(self) -> None:
        super().__init__()
        self.count = COUNTS[0]
        self.measured: list[tuple[float, float, float]] = []
        """For each count: the tasks' seconds, the estimate for them, and the seconds spent here in all."""

    def _map_in_parallel(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        entered, outcomes = time.perf_counter(), []
        sending = receiving = 0.0
        free_at = [0.0] * self.count
        for task in tasks:
            outcomes.append(function(task))
            sending += _handling(task) + _SECONDS_PER_TASK
            receiving += _handling(outcomes[-1])
            heapq.heapreplace(free_at, max(free_at[0], sending) + outcomes[-1].seconds)
        work = sum(outcome.seconds for outcome in outcomes)
        self.measured.append((work, max(sending + receiving, *free_at), time.perf_counter() - entered))
        self.count = COUNTS[(len(self.measured) - 1) % len(COUNTS)]
        return outcomes


def _handling(message: object) -> float:
    started = time.perf_counter()
    size = len(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    return time.perf_counter() - started + size / _BYTES_PER_SECOND


@click.command()
def outlook() -> None:
    """Estimated gain from 16, 64 and 256 workers, with every task passing through the root."""
    counts = (f"{count} workers" for count in COUNTS)
    print_header("Instance", "Algorithm", "Population", "Tasks, ms", "Root alone, ms", *counts)
    for name, algorithm, first, population in CASES:
        run = modeco.solve(instance(name), algorithm=algorithm, seed=1, generations=first, jobs=2)._run
        run.settings = replace(run.settings, population=population, generations=first + 1 + len(COUNTS))
        workers = _Imagined()
        ends = [row["seconds"] for row in run_session(run, instance(name), workers, []).history[first + 1 :]]
        works, estimates, spent = np.array(workers.measured[1:]).T
        alone = np.diff(ends) - spent
        gains = (works[0] + alone[0]) / (estimates + alone)
        costs = (f"{1000 * seconds:,.0f}" for seconds in (works[0], alone[0]))
        print_row(name, algorithm, population, *costs, *(f"{gain:.1f}" for gain in gains))
