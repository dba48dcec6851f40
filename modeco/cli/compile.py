"""`modeco compile`."""

import signal
from contextlib import closing

import click

from modeco.cli.options import SESSION_OPTIONS, with_flags


@with_flags({"quiet": SESSION_OPTIONS["quiet"]})
@click.command("compile")
@click.option("--jobs", type=int, metavar="J", help="The number of processes.  [default: all cores]")
def compile_kernels(jobs: int | None, quiet: bool) -> int:
    """Compile all kernels now, so that no later run waits for them.

    They serve this kind of CPU only. To keep them elsewhere than beside the package, set $NUMBA_CACHE_DIR.
    """
    from modeco.cli.progress import Display
    from modeco.config.options import Options
    from modeco.jit.compiled import check_writable
    from modeco.parallel.backend import start_workers
    from modeco.parallel.hosts import cores
    from modeco.parallel.pools import WorkerDied
    from modeco.parallel.signals import deferring_signals, exit_status
    from modeco.session.warm_up import warm_up, warm_ups

    Options(jobs=jobs)  # raises InputError if it is invalid
    check_writable()
    tasks = warm_ups()
    count = min(jobs or cores(), len(tasks))
    with (
        deferring_signals(signal.SIGINT, signal.SIGTERM) as signals,
        closing(start_workers(count, threads=count == 1)) as workers,
        Display(quiet) as display,
        display.counting("Compiling kernels", "steps", 0, len(tasks)) as tick,
    ):
        for outcome in workers.stream(warm_up, tasks, lambda: bool(signals)):
            if isinstance(outcome, WorkerDied):
                raise ChildProcessError("a process died while compiling, perhaps for lack of memory")
            tick()
    if not quiet:
        click.echo("Stopped. The same command carries on." if signals else "All kernels are compiled.")
    return exit_status(signals)
