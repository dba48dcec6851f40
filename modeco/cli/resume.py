"""`modeco resume`."""

from pathlib import Path
from typing import Any

import click

from modeco.algorithms.settings import Options
from modeco.cli.options import sitting_options
from modeco.parallel.hosts import planned_hosts


@click.command()
@click.argument("folder", type=Path, metavar="DIR")
@click.option("--generations", type=int, metavar="G", help="A new limit, counted from the run's start.")
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="A new limit on the search time of all sittings."
)
@sitting_options
def resume(folder: Path, scoop: bool, hostfile: Path | None, quiet: bool, **given: Any) -> int:
    """Carry on a run from its checkpoint, to the result that it would have had without a break.

    To extend a run that has ended, give a new limit. Either one replaces both old limits.
    """
    options = Options(**given)
    hosts = planned_hosts(scoop, hostfile, options.jobs)

    from modeco.cli.progress import Display
    from modeco.cli.running import carry_out
    from modeco.io import run_folder
    from modeco.io.locking import locked
    from modeco.resuming import reopened

    run_folder.check_resumable(folder)
    with Display(quiet) as display, locked(folder):
        return carry_out(*reopened(folder, options), folder, hosts, display)
