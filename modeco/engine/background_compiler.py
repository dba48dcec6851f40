"""Compiling a problem's local search in a second process, while the run compiles what it needs first.

Local search takes half of a first run's compile time, and is needed last. The run finds it in the cache, or
waits for its lock. If the second process fails, the run compiles it too.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from subprocess import DEVNULL, Popen
from typing import cast

import numpy as np

from modeco.core.compiled import reporting_kernels
from modeco.core.dominance import ideal_tree
from modeco.core.features import Feature
from modeco.core.garbage import collect_rarely
from modeco.core.problem import LocalSearch
from modeco.core.streams import streams_at
from modeco.problems.catalogue import KINDS
from modeco.problems.tsp.problem import TravellingSalesman


@contextmanager
def compiling_local_search(kind: str) -> Iterator[None]:
    """Start the second process as soon as this one compiles a kernel, and end it with the block."""
    started: list[Popen[bytes]] = []

    def start(status: str) -> None:
        if not started:
            with suppress(OSError):
                command = [sys.executable, "-P", "-m", __name__, kind]
                started.append(Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL))

    try:
        with reporting_kernels(start):
            yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def compile_local_search(kind: str) -> None:
    for example in KINDS[kind].examples(2):
        problem, stream, weights = cast(LocalSearch, example), streams_at(0, 0, 0, 1), np.ones(2)
        solution, front = example.random_solutions(stream)[0], ideal_tree(np.ones((1, 2)))
        problem.neighbours(problem.descend(solution, weights, 1, stream), weights, 0.0, front, 1, stream)
        if Feature.TOUR in example.features:  # The run compiles edge assembly meanwhile.
            tours = cast(TravellingSalesman, example)
            tours.distant_neighbours(solution, solution[np.newaxis], weights, 0.0, front, 10_000, stream)


if __name__ == "__main__":
    collect_rarely()
    compile_local_search(sys.argv[1])
