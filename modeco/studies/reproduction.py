"""Reproducing a paper: its tables as studies, and a report that compares our results with its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.errors import InputError
from modeco.io.tables.writing import Table
from modeco.report.html_report import Section
from modeco.studies.claims import tested_claims
from modeco.studies.design import Block, Instance, Study, Variant
from modeco.studies.findings import Findings, findings_of
from modeco.studies.published import PAPERS, published, side_by_side
from modeco.studies.reporting import write_page, write_tables_and_figures
from modeco.studies.runner import RunTracker
from modeco.studies.study_file import read_study

CITATIONS = {
    "thesis": "P. M. M. Guerreiro, Evolutionary Computational Model for Sustainable, Efficient and Resilient "
    "Networks, University of Seville, 2017",
    "drozdik": "M. Drozdík, Improvements in Understanding and Performance of Multi-objective "
    "Differential Evolution, Shinshu University, 2015",
    "srinivasan": "D. Srinivasan and L. Rachmawati, An Efficient Multi-objective Evolutionary Algorithm with "
    "Steady-State Replacement Model, GECCO 2006",
}
_QUICK_RUNS = 2
_QUICK_DIVISOR = 10  # of the generations
_QUICK_GENERATIONS = 100  # at most


def chosen_studies(paper: str, tables: Sequence[str], runs: int | None, quick: bool) -> list[Study]:
    """Return the studies of these tables, or of all, each with its number and any reduction in its title."""
    if paper not in CITATIONS:
        raise InputError(f"the paper must be one of {', '.join(CITATIONS)}, not {paper!r}")
    paths = [*sorted((PAPERS / paper).glob("table-*.toml")), *sorted((PAPERS / paper).glob("figure-*.toml"))]
    known = {path.stem.removeprefix("table-"): path for path in paths}
    for table in tables:
        if table not in known:
            raise InputError(f"the table must be one of {', '.join(known)}, not {table!r}")
    return [
        _with_run_limits(read_study(path), runs, quick)
        for name, path in known.items()
        if name in tables or not tables
    ]


def _with_run_limits(study: Study, runs: int | None, quick: bool) -> Study:
    """Apply --runs and --quick to a study, and mark any reduction in its title."""
    runs = runs or (_QUICK_RUNS if quick else len(study.seeds))
    cuts = [f"{runs} of {len(study.seeds)} runs"] if runs < len(study.seeds) else []
    if quick:
        cuts.append(f"a tenth of the generations and at most {_QUICK_GENERATIONS}")
    title = f"{study.path.stem.replace('-', ' ').capitalize()}: {study.title}"
    if cuts:
        title += f" (REDUCED to {', '.join(cuts)})"
    study = replace(study, title=title, seeds=range(1, runs + 1))
    if not quick:
        return study
    if all("generations" in instance.settings for instance in study.instances):
        return replace(study, instances=[_shortened(instance) for instance in study.instances])
    return replace(study, variants=[_shortened(variant) for variant in study.variants])


def _shortened(entry: Instance | Variant) -> Any:
    """Cut the generations of an instance or variant for --quick."""
    settings = dict(entry.settings)
    if "generations" not in settings:
        settings["generations"] = ALGORITHMS[settings["algorithm"]].generations
    settings["generations"] = min(settings["generations"] // _QUICK_DIVISOR, _QUICK_GENERATIONS)
    return replace(entry, settings=settings)


def report_paper(
    paper: str, plans: Sequence[tuple[Study, Sequence[Block]]], tracker: RunTracker, folder: Path
) -> list[Table]:
    """Write each table, with its study's own output in a folder beside it. Return the tables to print."""
    findings = {study.path.stem: findings_of(study, blocks, tracker) for study, blocks in plans}
    sections = [_write_table(paper, study, findings[study.path.stem], folder) for study, _ in plans]
    notes = [f"The published figures are from {CITATIONS[paper]}. Ours are from fresh runs."]
    verdicts, tests = tested_claims(PAPERS / paper / "claims.toml", findings)
    if any("REDUCED" in study.title for study, _ in plans):
        notes.insert(0, "These runs are REDUCED, as the titles say.")
        verdicts = replace(verdicts, caption=f"{verdicts.caption} (REDUCED runs)")
    for stem, suffix in product(("claims", "claims-tests"), ("md", "tex", "csv")):
        (folder / f"{stem}.{suffix}").unlink(missing_ok=True)
    if verdicts.rows:
        verdicts.write(folder, "claims")
        tests.write(folder, "claims-tests")
        sections.append(Section("Claims", [verdicts], {"Tests": tests}))
    write_page("Reproduction", notes, sections, tracker, folder)
    return [table for section in sections for table in section.tables]


def _write_table(paper: str, study: Study, findings: Sequence[Findings], folder: Path) -> Section:
    """Write one study's output and its comparison with the published table. Return its part of the report."""
    stem = study.path.stem
    section = write_tables_and_figures(study.title, findings, folder / stem)
    theirs = published(paper, stem.removeprefix("table-"))
    if theirs:
        long, wide = side_by_side(study.title, theirs, findings)
        wide.write(folder, stem, as_csv=long)
        folded: Mapping[str, Table] = {"Ranking": section.tables[0], **section.folded}
        section = replace(section, tables=[wide], folded=folded)
    # Mark reduced runs with a separate file, because a CSV file has no caption.
    marker = folder / f"{stem}-REDUCED.txt"
    marker.unlink(missing_ok=True)
    if "REDUCED" in study.title:
        marker.write_text(f"{study.title}\n", encoding="utf-8")
    return section
