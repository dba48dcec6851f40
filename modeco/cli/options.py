"""The flags that several commands have."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from modeco.algorithms.catalogue import PROBLEMS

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
            help="Workers on this machine.  [default: all cores; in a single run without --scoop, 1]",
        ),
        click.option(
            "--scoop",
            is_flag=True,
            help="Use SCOOP's processes, here or on a SLURM job's nodes.",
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
    return _with(options, command)


def _capacities(context: click.Context, _: object, texts: tuple[str, ...]) -> dict[str, float] | None:
    try:
        return {name.strip(): float(most) for name, most in (text.rsplit("=", 1) for text in texts)} or None
    except ValueError:
        raise click.BadParameter("give COLUMN=LIMIT, such as weight=100") from None


# By name: the placeholder, the help, and what else click needs.
_READING: dict[str, tuple[str | None, str, dict[str, Any]]] = {
    "problem": ("KIND", f"One of {', '.join(PROBLEMS)}.  [default: tsp]", {}),
    "decimal": ("point|comma", "The decimal mark, where a table is ambiguous.", {}),
    "encoding": ("NAME", "The code page of a table that is not Unicode.  [default: cp1252]", {}),
    "sheet": (
        "NAME",
        "The sheet of a workbook. May be repeated, for several objectives.",
        {"multiple": True},
    ),
    "column": (
        "NAME",
        "An objective in a list of links or items. May be repeated.  [default: all]",
        {"multiple": True},
    ),
    "two_way": (None, "Each link of a list also leads back.", {"is_flag": True}),
    "capacity": (
        "COLUMN=LIMIT",
        "A knapsack's column of weights, and its limit. May be repeated.",
        {"multiple": True, "callback": _capacities},
    ),
    "source": ("NODE", "Where a path starts.", {}),
    "target": ("NODE", "Where it ends.", {}),
    "change_cost": ("X,Y,...", "What each change of mode adds to a path's objectives.", {"type": numbers}),
    "variables": ("N", "The number of variables of a test problem such as zdt1.", {"type": int}),
    "objectives": ("M", "The number of objectives of dtlz1, the wfg problems and q.", {"type": int}),
    "rotation": ("DEGREES", "Turns a test problem in every plane.", {"type": float}),
}


def reading_options(command: Command) -> Command:
    """Add the flags that say how to read the inputs."""
    options = [
        click.option(f"--{name.replace('_', '-')}", metavar=metavar, help=text, **more)
        for name, (metavar, text, more) in _READING.items()
    ]
    return _with(options, command)


def split_reading(given: dict[str, Any]) -> dict[str, Any]:
    """Take those flags out of all that were given, and return the ones that were used."""
    values = {name: given.pop(name) for name in _READING}
    return {
        name: value for name, value in values.items() if not (value is None or value is False or value == ())
    }


def _with(options: Sequence[Callable[[Any], Any]], command: Command) -> Command:
    for option in reversed(options):
        command = option(command)
    return command
