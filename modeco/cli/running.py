"""What `solve` and `resume` do once they have a run and its folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from modeco.cli.progress import Display
from modeco.engine.run import Run
from modeco.engine.stop_reasons import StopReason
from modeco.errors import InputError
from modeco.parallel.hosts import Host
from modeco.parallel.signals import exit_status
from modeco.session.planning import Setup
from modeco.session.solving import gains_from_all_cores, solve_in_session


def carry_out(
    setup: Setup, folder: Path, hosts: list[Host] | None, display: Display, *, has_jobs: bool
) -> int:
    """Work on a run whose folder is locked, and return the exit status. `has_jobs`: was --jobs given?"""
    uses_all_cores = not has_jobs and not hosts and gains_from_all_cores(setup)
    with _refusing_exit(setup.run):
        result, signals = solve_in_session(
            setup,
            folder,
            display.searching(setup.run),
            hosts=hosts,
            uses_all_cores=uses_all_cores,
            may_compile_aside=True,
        )
    display.summarise(result, folder, with_workers=not uses_all_cores)
    return exit_status(signals) if result.stop_reason == StopReason.INTERRUPTED else 0


@contextmanager
def _refusing_exit(run: Run) -> Iterator[None]:
    """An operator that calls `sys.exit()` would end the command with no result, and status 0."""
    try:
        yield
    except SystemExit as error:
        source = run.settings.toolbox or run.problem.name
        raise InputError(f"{source}: an operator called sys.exit({error})") from None
