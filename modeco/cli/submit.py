"""`modeco submit`, and `modeco job`, which its scripts run."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from modeco.algorithms.settings import OPTIONS
from modeco.cli.options import picked
from modeco.parallel import slurm, slurm_job
from modeco.problems.catalogue import LOAD_OPTIONS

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
    help="Another sbatch option, as --sbatch=--mem=8G. May be repeated.",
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
    if request["array"] and given.get("part", True):
        raise click.UsageError("--array works only with study or reproduce, and without --part")
    program = [*_MODECO, "job", "--requeues", str(requeues), *command]
    script = slurm.batch_script(slurm.Request(**request), program, Path.cwd())
    if dry_run:
        click.echo(os.fsencode(script), nl=False)
        return 0
    _check_before_queueing(command[0], given)
    return slurm.submit(script, wait)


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
    added, folder = ["--scoop"], f"runs/job-{slurm_job.job_id()}"
    if name == "solve":  # The user's own --out comes later, and so overrides this one.
        added += ["--out", folder, *(["--resume"] if slurm_job.restarts() else [])]
    if not known.get("part", True) and (part := slurm_job.array_part()):
        added += ["--part", part]
    return slurm_job.supervise([*_MODECO, name, *added, *arguments], requeues)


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


def _check_before_queueing(name: str, given: dict[str, Any]) -> None:
    """Validate the input before the job waits in the queue, and download named instances.

    They are downloaded now because compute nodes may be offline.
    """
    from modeco.algorithms.options import Options
    from modeco.engine.planning import planned_run
    from modeco.engine.storage import run_folder
    from modeco.readers.loading import load
    from modeco.studies.design import planned
    from modeco.studies.reproduction import chosen_studies
    from modeco.studies.study_file import read_study

    options = Options(**picked(given, OPTIONS))
    if name == "resume":
        run_folder.check_resumable(given["folder"])
    if name == "study":
        planned(read_study(given["file"]))
    if name == "reproduce":
        for study in chosen_studies(given["paper"], given["tables"], given["runs"], given["quick"]):
            planned(study)
    if name == "solve":
        inputs, load_options = given["inputs"], picked(given, LOAD_OPTIONS)
        planned_run(load(*inputs, **load_options) if inputs or load_options else None, options)
        if given["out"] is not None and not given["resume"]:
            run_folder.check_free(given["out"], given["overwrite"])
