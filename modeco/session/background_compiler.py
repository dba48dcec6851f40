"""Compiling a problem's local search in a second process, while the run compiles what it needs first.

Local search takes half of a first run's compile time, and is needed last. The run finds it in the cache, or
waits for its lock. If the second process fails, the run compiles it too.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from subprocess import DEVNULL, Popen

from modeco.garbage import collect_rarely
from modeco.jit.compiled import reporting_kernels
from modeco.problems.catalogue import KINDS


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
        example.planner().warm_up()


if __name__ == "__main__":
    collect_rarely()
    compile_local_search(sys.argv[1])
