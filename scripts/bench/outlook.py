"""An estimate of what many workers would gain without islands, from costs that one machine can measure."""

import heapq
import pickle
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import click
import numpy as np

import modeco
from bench.references import instance
from bench.tools import print_header, print_row, time_call
from modeco.algorithms.catalogue import ALGORITHMS
from modeco.parallel.pools import Workers
from modeco.parallel.scoop.workers import ScoopWorkers
from modeco.session.planning import Setup
from modeco.session.session import Session

WORKER_COUNTS = (16, 64, 256)
# Assumed of the network and of SCOOP.
BYTES_PER_SECOND = 1e9
SECONDS_PER_TASK = 0.0005


class _Case(NamedTuple):
    name: str
    algorithm: str
    earlier_generations: int
    """Run first, with the default population."""
    population: int


_CASES = [
    _Case("kroAB500", "modeco9", earlier_generations=30, population=2500),
    _Case("kroAB300", "modeco-ls", earlier_generations=40, population=16),
    _Case("kroAB300", "modeco-ls", earlier_generations=40, population=256),
]


class _Generation(NamedTuple):
    """Seconds for the tasks of one generation."""

    on_one_worker: float
    on_all_workers: float
    simulating: float


class _SimulatedWorkers(Workers):
    """Does and times every task here. Each generation after the first is cut for the next worker count."""

    shortest_task = ScoopWorkers.shortest_task

    def __init__(self) -> None:
        super().__init__()
        self.count = WORKER_COUNTS[0]
        self.generations: list[_Generation] = []

    def _map_in_parallel(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        entered = time.perf_counter()
        outcomes = []
        sending = 0.0
        receiving = 0.0
        free_at = [0.0] * self.count
        for task in tasks:
            outcome = function(task)
            outcomes.append(outcome)
            sending += _time_transfer(task) + SECONDS_PER_TASK
            receiving += _time_transfer(outcome)
            heapq.heapreplace(free_at, max(free_at[0], sending) + outcome.seconds)
        generation = _Generation(
            on_one_worker=sum(outcome.seconds for outcome in outcomes),
            on_all_workers=max(sending + receiving, *free_at),
            simulating=time.perf_counter() - entered,
        )
        self.count = WORKER_COUNTS[len(self.generations) % len(WORKER_COUNTS)]
        self.generations.append(generation)
        return outcomes


def _time_transfer(message: object) -> float:
    seconds, pickled = time_call(pickle.dumps, message, pickle.HIGHEST_PROTOCOL)
    return seconds + len(pickled) / BYTES_PER_SECOND


def _print_estimates(case: _Case) -> None:
    """Continue a run by one generation that warms up, and then by one for each worker count."""
    problem = instance(case.name)
    earlier = case.earlier_generations
    run = modeco.solve(problem, algorithm=case.algorithm, seed=1, generations=earlier, jobs=2)._run
    warm_up = earlier + 1
    run.settings = replace(run.settings, population=case.population, generations=warm_up + len(WORKER_COUNTS))
    workers = _SimulatedWorkers()
    history = Session(Setup(run, problem, ALGORITHMS[case.algorithm], None), workers).search().history
    on_one_worker, on_all_workers, simulating = np.array(workers.generations[1:]).T
    serial = np.diff([row["seconds"] for row in history[warm_up:]]) - simulating
    gains = (on_one_worker[0] + serial[0]) / (on_all_workers + serial)
    print_row(
        case.name,
        case.algorithm,
        case.population,
        f"{1000 * on_one_worker[0]:,.0f}",
        f"{1000 * serial[0]:,.0f}",
        *(f"{gain:.1f}" for gain in gains),
    )


@click.command()
def outlook() -> None:
    """Estimated gain from 16, 64 and 256 workers, with every task passing through the root."""
    gain_columns = [f"{count} workers" for count in WORKER_COUNTS]
    print_header("Instance", "Algorithm", "Population", "All tasks, ms", "Serial work, ms", *gain_columns)
    for case in _CASES:
        _print_estimates(case)
