"""`modeco pick`."""

from pathlib import Path
from textwrap import indent

import click

from modeco.core.options import numbers


@click.command()
@click.argument("folder", type=Path, metavar="RUN")
@click.option(
    "--knee", is_flag=True, help="Choose the solution that best balances the objectives.  [default]"
)
@click.option(
    "--weights",
    type=numbers,
    metavar="W,W,...",
    help="Choose the solution with the least weighted sum of the objectives.",
)
@click.option(
    "--unscaled", is_flag=True, help="Weigh objectives in their own units, not from 0 (best) to 1 (worst)."
)
@click.option(
    "--at-most",
    multiple=True,
    metavar="OBJECTIVE=X",
    help="Consider only solutions whose objective is X or less. May be repeated.",
)
@click.option(
    "--at-least",
    multiple=True,
    metavar="OBJECTIVE=X",
    help="Consider only solutions whose objective is X or more. May be repeated.",
)
@click.option(
    "--out",
    type=Path,
    metavar="DIR",
    help="The folder to write the solution and its picture to.  [default: RUN]",
)
def pick(
    folder: Path,
    knee: bool,
    weights: tuple[float, ...] | None,
    unscaled: bool,
    at_most: tuple[str, ...],
    at_least: tuple[str, ...],
    out: Path | None,
) -> None:
    """Choose one solution of a run, write it out, and draw it.

    An OBJECTIVE is a name from front.csv, or a number counted from 1.
    """
    if knee and weights:
        raise click.UsageError("give either --knee or --weights")
    if unscaled and not weights:
        raise click.UsageError("--unscaled needs --weights")

    from modeco.analysis.decision import chosen_row, parsed_limit
    from modeco.report.export import write_choice
    from modeco.report.presentation import solution_text
    from modeco.storage.stored_run import read_run

    run = read_run(folder)
    names = run.objective_names
    limits = [parsed_limit(text, names, is_upper=True) for text in at_most]
    limits += [parsed_limit(text, names, is_upper=False) for text in at_least]
    row = chosen_row(run.front, names, limits, weights, scale=not unscaled, signs=run.signs)
    solution = run.solution(row)
    text = solution_text(run, solution)
    paths = write_choice(run, row, solution, out or folder)

    click.echo(f"Solution {row + 1} of {len(run.front)}")
    for name, values in zip(names, run.front.T, strict=True):
        click.echo(f"  {name}: {values[row]:,.12g}  (of {values.min():,.12g} to {values.max():,.12g})")
    if text:
        click.echo(indent(text, "  "))
    if paths:
        click.echo(f"Saved as {_listed(paths)}")


def _listed(paths: list[Path]) -> str:
    *others, last = map(click.format_filename, paths)
    return f"{', '.join(others)} and {last}" if others else last
