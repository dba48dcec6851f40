"""The flags that several commands have."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise ValueError(f"{text!r} is not numbers separated by commas") from None


def sitting_options(command: Command) -> Command:
    """Add the flags that say where and how a run is worked on. None of them changes its result."""
    options = [
        click.option(
            "--jobs",
            type=int,
            metavar="J",
            help="Workers on this machine.  [default: 1; all with --scoop or in a study]",
        ),
        click.option(
            "--scoop",
            is_flag=True,
            help="Use SCOOP's processes, here or on a SLURM job's nodes, not threads.",
        ),
        click.option(
            "--hostfile",
            type=Path,
            metavar="FILE",
            help="With --scoop: lines of HOST WORKERS, reached by ssh.",
        ),
        click.option(
            "--checkpoint-every",
            type=float,
            metavar="SECONDS",
            help="How often to save the state.  [default: 60]",
        ),
        click.option("--quiet", is_flag=True, help="Print only warnings and errors."),
    ]
    for option in reversed(options):
        command = option(command)
    return command
