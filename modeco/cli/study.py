"""`modeco study` and `modeco reproduce`."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import click

from modeco.cli.options import SESSION_OPTIONS, with_flags
from modeco.core import limits


def _parse_part(text: str) -> tuple[int, int]:
    """Parse the K/N of --part."""
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise ValueError(f"{text!r} is not a part and the number of parts, such as 2/8")
    return int(match[1]), int(match[2])


_part_option = click.option(
    "--part",
    type=_parse_part,
    metavar="K/N",
    help="Make only this share of the runs. The last part to end reports.",
)


@with_flags(SESSION_OPTIONS)
@click.command()
@click.argument("file", type=Path, metavar="FILE.toml")
@click.option("--out", type=Path, metavar="DIR", help="The study's folder.  [default: runs/FILE]")
@_part_option
def study(file: Path, out: Path | None, **session: Any) -> int:
    """Run algorithms x settings x instances x seeds, and write tables, figures and a report.

    Finished runs are kept in the folder, so the same command carries on a study that stopped or has grown.
    """
    from modeco.cli.study_runner import run_studies
    from modeco.studies.reporting import report_study
    from modeco.studies.study_file import read_study

    def report(plans: Any, tracker: Any, folder: Path) -> Any:
        only_study, blocks = plans[0]
        return report_study(only_study, blocks, tracker, folder)

    return run_studies([read_study(file)], out or Path("runs", file.stem), report, **session)


@with_flags(SESSION_OPTIONS)
@click.command()
@click.option(
    "--paper",
    default="thesis",
    metavar="NAME",
    help="Whose tables: thesis, drozdik or srinivasan.  [default: thesis]",
)
@click.option(
    "--table", "tables", multiple=True, metavar="T", help="Such as 4.8. May be repeated.  [default: all]"
)
@click.option(
    "--runs",
    type=click.IntRange(1, limits.MAX_STUDY_RUNS),
    metavar="N",
    help="Runs of each.  [default: as published]",
)
@click.option("--quick", is_flag=True, help="Two short runs of each, labelled as reduced.")
@click.option(
    "--out", type=Path, metavar="DIR", help="The folder.  [default: runs/PAPER, or runs/PAPER-quick]"
)
@_part_option
def reproduce(
    paper: str, tables: tuple[str, ...], runs: int | None, quick: bool, out: Path | None, **session: Any
) -> int:
    """Make a paper's tables from fresh runs, and set them beside the published ones."""
    from modeco.cli.study_runner import run_studies
    from modeco.studies.reproduction import chosen_studies, report_paper

    studies = chosen_studies(paper, tables, runs, quick)
    folder = out or Path("runs", f"{paper}-quick" if quick else paper)
    return run_studies(studies, folder, partial(report_paper, paper), **session)
