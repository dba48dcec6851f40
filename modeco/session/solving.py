"""A session as `modeco.solve` and the commands have it: with workers, signals, progress and a run folder."""

import signal
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing
from pathlib import Path
from typing import NamedTuple

import scoop

from modeco.core.features import Feature
from modeco.engine.history import Row
from modeco.parallel.backend import start_workers
from modeco.parallel.hosts import Host, cores
from modeco.parallel.pools import Threads, Workers
from modeco.parallel.signals import deferring_signals
from modeco.session.background_compiler import compiling_local_search
from modeco.session.planning import Setup
from modeco.session.result import Result, save_or_rescue
from modeco.session.session import Callback, Session
from modeco.storage.checkpointer import FolderCheckpointer


class Ending(NamedTuple):
    result: Result
    signals: list[int]
    """Those that came during the search, and have not been acted on."""


def solve_in_session(
    setup: Setup,
    folder: Path | None,
    progress: AbstractContextManager[Callable[[Row], None]],
    *,
    callback: Callback | None = None,
    hosts: list[Host] | None = None,
    uses_all_cores: bool = False,
    may_compile_aside: bool = False,
) -> Ending:
    """Carry a run on, and save it in the folder, whose lock is held.

    `may_compile_aside` allows a second process, which only a command should start unasked.
    """
    deferred = [signal.SIGINT] if folder is None else [signal.SIGINT, signal.SIGTERM]
    with ExitStack() as stack:
        signals = stack.enter_context(deferring_signals(*deferred))
        workers = start_workers(cores()) if uses_all_cores else _workers_for(setup, hosts)
        stack.enter_context(closing(workers))
        # Threads compile one at a time, whereas workers that are processes share the kernels out anyway.
        has_local_search = Feature.LOCAL_SEARCH in setup.algorithm.needs
        if may_compile_aside and has_local_search and isinstance(workers, Threads):
            stack.enter_context(compiling_local_search(setup.problem.kind))
        report = stack.enter_context(progress)
        checkpointer = None if folder is None else FolderCheckpointer(folder)
        session = Session(setup, workers, checkpointer=checkpointer, is_interrupted=lambda: bool(signals))
        result = session.solve(report, callback)
        if folder is not None:
            save_or_rescue(result, folder)
    return Ending(result, signals)


def gains_from_all_cores(setup: Setup) -> bool:
    """Tell whether a run's work is in kernels, which threads run side by side, and none in a user's code."""
    has_own_code = setup.run.toolbox_file is not None or setup.run.algorithm_class is not None
    has_long_kernels = setup.problem.is_compiled and Feature.REAL not in setup.problem.features
    return has_long_kernels and not has_own_code and not scoop.IS_RUNNING


def _workers_for(setup: Setup, hosts: list[Host] | None) -> Workers:
    jobs = setup.run.settings.jobs
    return start_workers(jobs, hosts, threads=jobs == 1 or _suits_threads(setup))


def _suits_threads(setup: Setup) -> bool:
    """Threads suit compiled problems. Python code holds the GIL, and so needs processes."""
    is_compiled = setup.problem.is_compiled and setup.run.toolbox_file is None
    return is_compiled and setup.run.settings.evaluation_timeout is None
