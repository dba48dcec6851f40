"""`modeco resume`."""

from pathlib import Path
from typing import Any

import click

from modeco.cli.options import SESSION_OPTIONS, with_flags
from modeco.parallel.hosts import planned_hosts


@with_flags(SESSION_OPTIONS)
@click.command()
@click.argument("folder", type=Path, metavar="DIR")
@click.option("--generations", type=int, metavar="G", help="A new limit, counted from the run's start.")
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="A new limit on the search time of all sessions."
)
@click.option(
    "--max-evaluations", type=int, metavar="N", help="A new limit on the evaluations of all sessions."
)
@click.option("--on-failure", metavar="skip", help="From now on, count a failed evaluation as infeasible.")
@click.option(
    "--evaluation-timeout", type=float, metavar="SECONDS", help="A new limit on the time of one call."
)
def resume(folder: Path, scoop: bool, hostfile: Path | None, quiet: bool, **given: Any) -> int:
    """Carry on a run from its checkpoint, to the result that it would have had without a break.

    To extend a run that has ended, give a new limit. Any one replaces all old limits.
    """
    from modeco.cli.progress import Display
    from modeco.cli.running import carry_out
    from modeco.config.options import Options
    from modeco.session.resuming import reopen_run
    from modeco.storage import run_folder
    from modeco.storage.locking import locked

    options = Options(**given)
    hosts = planned_hosts(scoop, hostfile, options.get("jobs"))
    run_folder.check_resumable(folder)
    with Display(quiet) as display, locked(folder):
        return carry_out(reopen_run(folder, options), folder, hosts, display, has_jobs="jobs" in options)
