"""`modeco submit`, and `modeco job`, which its scripts run."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from modeco.parallel.slurm import batch_script
from modeco.parallel.slurm import job as slurm_job
from modeco.parallel.slurm.memory import memory_to_ask
from modeco.parallel.slurm.sbatch_variables import overriding

# Flags after COMMAND belong to the wrapped command.
_WRAPPING = {"allow_interspersed_args": False}
_MODECO = (sys.executable, "-P", "-m", "modeco")

_command = click.argument("command", nargs=-1, required=True, type=click.UNPROCESSED, metavar="COMMAND ...")
_requeues = click.option(
    "--requeues",
    type=click.IntRange(0),
    default=10,
    metavar="R",
    help="How often the job may start again.  [default: 10]",
)


@click.command(context_settings=_WRAPPING)
@click.option(
    "--nodes", type=click.IntRange(1), default=1, metavar="N", help="Nodes to ask for.  [default: 1]"
)
@click.option("--cpus", type=click.IntRange(1), metavar="C", help="CPUs on each.  [default: whole nodes]")
@click.option(
    "--array", type=click.IntRange(1), metavar="A", help="Share a study out among so many such jobs."
)
@click.option("--time", metavar="T", help="The time limit of each start, as for sbatch.")
@click.option("--mem", metavar="M", help="Memory on each node, as 8G.  [default: what the run needs]")
@click.option("--partition", metavar="P", help="The partition.")
@click.option("--account", metavar="A", help="The account to charge.")
@click.option(
    "--setup",
    multiple=True,
    metavar="LINE",
    help="Shell to run first, as 'module load python'. May be repeated.",
)
@click.option(
    "--sbatch",
    "extra",
    multiple=True,
    metavar="OPTION",
    help="Another sbatch option, as --sbatch=--qos=long. May be repeated.",
)
@_requeues
@click.option("--wait", is_flag=True, help="Wait for the job, and exit with its status.")
@click.option("--dry-run", is_flag=True, help="Print the batch script, and submit nothing.")
@_command
def submit(command: tuple[str, ...], requeues: int, wait: bool, dry_run: bool, **request: Any) -> int:
    """Run a modeco command as a SLURM job, on every CPU that it is given.

    Ahead of its time limit the job saves its state, requeues itself and later resumes. For example:

    modeco submit --nodes 2 --time 60 solve kroAB500 --out out
    """
    given = _parsed(command).params
    if request["array"] and not _may_take_part(given):
        raise click.UsageError("--array works only with study or reproduce, and without --part")
    program = [*_MODECO, "job", "--requeues", str(requeues), *command]
    asked = _with_memory(batch_script.Request(**request), command[0], given, dry_run)
    script = batch_script.batch_script(asked, program, Path.cwd())
    if not dry_run:
        return batch_script.submit(asked, script, wait)
    click.echo(os.fsencode(script), nl=False)
    names = overriding(script)
    if names:
        unset = " ".join(f"-u {name}" for name in names)
        click.echo(
            f"Your variables would override this script. Submit it with: env {unset} sbatch FILE", err=True
        )
    return 0


@click.command(context_settings=_WRAPPING)
@_requeues
@_command
def job(command: tuple[str, ...], requeues: int) -> int:
    """Run a command inside a batch script of your own, as `submit` would.

    It adds --scoop, a default --out, --resume after a requeue, and in an array a study's --part. SIGUSR1
    makes it save and requeue.
    """
    name, *arguments = command
    known = _parsed(command).params
    added = ["--scoop"]
    if name == "solve":  # The user's own --out comes later, and so overrides this one.
        added += ["--out", f"runs/job-{slurm_job.job_id()}"]
        if slurm_job.restarts():
            added.append("--resume")
    part = slurm_job.array_part() if _may_take_part(known) else None
    if part:
        added += ["--part", part]
    return slurm_job.supervise([*_MODECO, name, *added, *arguments], requeues)


def _may_take_part(given: dict[str, Any]) -> bool:
    """Tell whether a command has the flag --part, and the user has not given it."""
    return "part" in given and given["part"] is None


def _parsed(command: Sequence[str]) -> click.Context:
    """Parse the wrapped command without running it, and check that it can be a SLURM job."""
    root = click.get_current_context().find_root()
    assert isinstance(root.command, click.Group)
    submittable = {
        name: other
        for name, other in root.command.commands.items()
        if "scoop" in {p.name for p in other.params}
    }
    if command[0] not in submittable:
        raise click.UsageError(f"COMMAND must be one of {', '.join(submittable)}, not {command[0]!r}")
    context = submittable[command[0]].make_context(command[0], list(command[1:]), parent=root)
    if context.params["jobs"] or context.params["hostfile"]:
        raise click.UsageError("a job uses every CPU that SLURM gives it, so leave out --jobs and --hostfile")
    return context


def _with_memory(
    request: batch_script.Request, name: str, given: dict[str, Any], dry_run: bool
) -> batch_script.Request:
    """Check the command's input unless this is a dry run, and add the memory if the request lacks it."""
    if dry_run and not request.needs_estimate:
        return request
    from modeco.cli import submitted

    if not dry_run:
        submitted.check(name, given)
    if request.cpus is None or not request.needs_estimate:
        return request
    needed = submitted.megabytes_needed(name, given, request.cpus, request.nodes)
    return replace(request, mem=memory_to_ask(needed, request.cpus, request.partition))
