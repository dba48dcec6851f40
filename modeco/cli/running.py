"""What `solve` and `resume` do once they have a run and its folder."""

import signal
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from pathlib import Path

import scoop

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.cli.progress import Display
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.engine.run import Run
from modeco.errors import InputError
from modeco.parallel.backend import available_workers
from modeco.parallel.hosts import Host, cores
from modeco.parallel.maps import Threads, Workers
from modeco.parallel.signals import deferring_signals
from modeco.session.background_compiler import compiling_local_search
from modeco.session.checkpointer import Checkpointer
from modeco.session.planning import customiser, gains_from_threads, workers_for
from modeco.session.session import run_session


def carry_out(
    run: Run, problem: Problem, folder: Path, hosts: list[Host] | None, display: Display, *, has_jobs: bool
) -> int:
    """Work on a run whose folder is locked, and return the exit status. `has_jobs`: was --jobs given?"""
    is_automatic = not (has_jobs or hosts or scoop.IS_RUNNING) and gains_from_threads(run, problem)
    with (
        deferring_signals(signal.SIGINT, signal.SIGTERM) as signals,
        closing(available_workers(cores()) if is_automatic else workers_for(run, problem, hosts)) as workers,
        _compiling_on_a_spare_core(run, problem, workers),
        display.searching(run) as report,
        _refusing_exit(run),
    ):
        result = run_session(
            run,
            problem,
            workers,
            signals,
            checkpointer=Checkpointer(folder),
            customise=customiser(run),
            report=report,
        )
    display.summarise(result, folder, with_workers=not is_automatic)
    return 128 + signals[0] if result.stop_reason == "interrupted" else 0


@contextmanager
def _refusing_exit(run: Run) -> Iterator[None]:
    """An operator that calls `sys.exit()` would end the command with no result, and status 0."""
    try:
        yield
    except SystemExit as error:
        source = run.settings.toolbox or run.problem.name
        raise InputError(f"{source}: an operator called sys.exit({error})") from None


def _compiling_on_a_spare_core(run: Run, problem: Problem, workers: Workers) -> AbstractContextManager[None]:
    """Threads compile one at a time, whereas workers that are processes share the kernels out anyway."""
    has_local_search = Feature.LOCAL_SEARCH in ALGORITHMS[run.settings.algorithm].needs
    is_useful = has_local_search and isinstance(workers, Threads)
    return compiling_local_search(problem.kind) if is_useful else nullcontext()
