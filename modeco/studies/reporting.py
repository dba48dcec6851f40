"""Writing a study's tables, figures and report."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from modeco.errors import InputError
from modeco.io.tables.writing import Table
from modeco.report.html_report import Section, page
from modeco.storage import run_folder
from modeco.studies.design import Block, Study
from modeco.studies.figures import KINDS, figures_of
from modeco.studies.findings import Findings, findings_of, tables_of
from modeco.studies.runner import RunTracker
from modeco.version import VERSION

_OUTPUT = re.compile(r"(report|overview|summary|tests|runs|claims.*|table-.*)\.(html|md|tex|csv)")
_FIGURE = re.compile(rf"[0-9]+-\w*-({'|'.join(KINDS)})\.png")
_LONGEST_STEM = 40  # characters of an instance's name in a figure's


def check_no_foreign_files(folder: Path) -> None:
    """Raise InputError if the report would overwrite files in a folder that holds no study."""
    holds_study = (folder / "runs").is_dir() and any((folder / "runs").glob("*.npz"))
    if holds_study:
        return
    for path in folder.glob("*.*"):
        if _OUTPUT.fullmatch(path.name):
            raise InputError(f"{path}: a study would write over this; choose another folder with --out")


def report_study(study: Study, blocks: Sequence[Block], tracker: RunTracker, folder: Path) -> list[Table]:
    """Write everything, and return the tables to print."""
    section = write_tables_and_figures(study.title, findings_of(study, blocks, tracker), folder)
    write_page(study.title, [], [section], tracker, folder)
    return list(section.tables)


def write_tables_and_figures(title: str, findings: Sequence[Findings], folder: Path) -> Section:
    """Write the tables and figures of one study, and return its part of a report."""
    run_folder.make(folder / "figures")
    tables = tables_of(title, findings)
    (folder / "runs.csv").write_text(tables.pop("runs").csv(), encoding="utf-8", errors="replace")
    for name, table in tables.items():
        table.write(folder, name)
    pictures = {each.block.name: figures_of(each) for each in findings}
    _replace_figures(pictures, folder / "figures")
    folded = {"Tests": tables["tests"], "All measures": tables["summary"]}
    return Section(title, [tables["overview"]], folded, pictures)


def _replace_figures(pictures: Mapping[str, Mapping[str, bytes]], folder: Path) -> None:
    """Delete the figures of an earlier report, and write these, which are by instance and kind."""
    for path in folder.iterdir():
        if _FIGURE.fullmatch(path.name):
            path.unlink()
    for number, (name, kinds) in enumerate(pictures.items(), start=1):
        stem = re.sub(r"[^A-Za-z0-9]+", "_", name)[:_LONGEST_STEM]
        for kind, picture in kinds.items():
            (folder / f"{number}-{stem}-{kind}.png").write_bytes(picture)


def write_page(
    title: str, notes: Sequence[str], sections: Sequence[Section], tracker: RunTracker, folder: Path
) -> None:
    """Write report.html, with any failed runs listed first."""
    hours = sum(run.description["seconds"] for run in tracker.runs.values()) / 3600
    notes = [
        *notes,
        f"MODECO {VERSION} made this from {len(tracker.runs):,} runs, {hours:.2g} hours in all.",
    ]
    code_warning = tracker.changed_code()
    if code_warning:
        notes = [*notes, code_warning]
    if tracker.failures:
        rows = [[tracker.jobs[key].label, cause] for key, cause in tracker.failures.items()]
        sections = [
            Section("Failed runs", [Table("The tables leave these out", ["run", "fault"], rows)]),
            *sections,
        ]
    (folder / "report.html").write_text(page(title, notes, sections), encoding="utf-8", errors="replace")
