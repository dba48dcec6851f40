"""`modeco compare`."""

from pathlib import Path

import click

from modeco.core.options import numbers


@click.command()
@click.argument("paths", nargs=-1, required=True, type=Path, metavar="RUN_OR_FRONT...")
@click.option(
    "--reference",
    type=Path,
    metavar="FRONT",
    help="The front to measure against.  [default: the best of all]",
)
@click.option(
    "--reference-point", type=numbers, metavar="X,Y,...", help="For hypervolume.  [default: the runs' own]"
)
@click.option("--measure", metavar="NAME", help="The indicator to test on.  [default: hypervolume]")
@click.option(
    "--blank-lines",
    type=click.Choice(["split", "ignore"]),
    help="Whether blank lines and comments part a file into runs.",
)
@click.option("--maximise", is_flag=True, help="All objectives are maximised. Run folders say so themselves.")
@click.option(
    "--maximise-column",
    "maximised",
    multiple=True,
    metavar="NAME",
    help="An objective that is maximised. May be repeated.",
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="NAME",
    help="The column of an objective, by heading or number. May be repeated.",
)
@click.option("--run-column", metavar="NAME", help="The column that names the runs.  [default: run or seed]")
@click.option(
    "--group-column", metavar="NAME", help="The column that names the groups.  [default: algorithm]"
)
@click.option(
    "--first-line", type=click.Choice(["header", "point"]), help="What a first line such as 0,1 is."
)
@click.option("--out", type=Path, metavar="DIR", help="Write the tables there as Markdown, LaTeX and CSV.")
def compare(
    paths: tuple[Path, ...],
    reference: Path | None,
    reference_point: tuple[float, ...] | None,
    measure: str | None,
    blank_lines: str | None,
    maximise: bool,
    maximised: tuple[str, ...],
    columns: tuple[str, ...],
    run_column: str | None,
    group_column: str | None,
    first_line: str | None,
    out: Path | None,
) -> None:
    """Score fronts of one problem, and test whether groups of them differ.

    Each path is a run folder, another program's front as text or CSV, or a folder of these.
    """
    from modeco.cli.progress import Display
    from modeco.io.fronts.reader import FrontOptions
    from modeco.storage import run_folder
    from modeco.studies.comparison import compared
    from modeco.studies.front_groups import load_front_groups

    options = FrontOptions(columns, run_column, group_column, first_line)
    with Display(quiet=False):
        fronts = load_front_groups(
            paths, reference, reference_point, blank_lines, maximise or maximised, options
        )
        tables = compared(fronts.groups, fronts.reference, fronts.point, fronts.signs, measure)
    click.echo("\n".join(fronts.understood), err=True)
    click.echo("\n".join(table.markdown() for name, table in tables.items() if name != "runs"), nl=False)
    if out is not None:
        run_folder.make(out)
        for stale in out.glob("comparison-tests.*"):
            stale.unlink()
        for name, table in tables.items():
            table.write(out, f"comparison-{name}")
