"""Scoring a study's runs, and tabulating the scores."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from modeco.core.settings import Settings
from modeco.io.tables.writing import Cell, Table
from modeco.storage.stored_run import StoredRun
from modeco.studies import comparison
from modeco.studies.comparison import Comparison, Scores, moments
from modeco.studies.design import Block, Study
from modeco.studies.runner import RunTracker


@dataclass(frozen=True)
class Findings:
    """The runs on one instance and their scores, by variant. Variants with no finished run are left out."""

    block: Block
    runs: dict[str, list[StoredRun]]
    keys: dict[str, list[str]]
    comparison: Comparison

    def settings(self, variant: str) -> Settings:
        return self.block.jobs[variant][0].settings


def findings_of(study: Study, blocks: Sequence[Block], tracker: RunTracker) -> list[Findings]:
    """Score the runs on each instance that has any."""
    findings = (_on_block(study, block, tracker) for block in blocks)
    return [found for found in findings if found is not None]


def _on_block(study: Study, block: Block, tracker: RunTracker) -> Findings | None:
    keys = {name: [job.key for job in jobs if job.key in tracker.runs] for name, jobs in block.jobs.items()}
    runs = {name: [tracker.runs[key] for key in each] for name, each in keys.items() if each}
    if not runs:
        return None
    fronts = {name: [run.front for run in each] for name, each in runs.items()}
    found = comparison.scored(fronts, block.reference, block.point, block.problem.signs, study.measure)
    best_volume = block.problem.best_volume() if block.point == block.problem.reference_point() else None
    for name, each in runs.items():
        for scores, run in zip(found.scores[name], each, strict=True):
            _add_study_measures(scores, run, block, best_volume)
    lacking = [name for name in runs if not found.values(name)]
    if lacking:
        whom = f"{lacking[0]} and others" if len(lacking) > 1 else lacking[0]
        logging.getLogger("modeco").warning(
            "On %s there is no %s for %s, so it is not ranked.", block.name, found.measure, whom
        )
    return Findings(block, runs, keys, found)


def _add_study_measures(scores: Scores, run: StoredRun, block: Block, best_volume: float | None) -> None:
    """Add the measures that need more than a front: a known optimum, or the run's own records."""
    optimum = block.instance.optimum
    if optimum is not None:
        scores["error"] = 100 * block.problem.signs[0] * (run.front[0, 0] - optimum) / abs(optimum)
    volume = scores.get("hypervolume")
    if best_volume is not None and volume is not None:
        scores["normalised_hypervolume"] = volume / best_volume
        if tuple(run.description["reference_point"]) == block.point:  # Drozdík's equation 7
            first = run.history_arrays()["hypervolume"][0]
            scores["relative_hypervolume"] = 1 - (best_volume - volume) / (best_volume - first)
    for count in ("generations", "evaluations", "seconds"):
        scores[count] = run.description[count]


def tables_of(title: str, findings: Sequence[Findings]) -> dict[str, Table]:
    """Return the overview, the summary of every measure, the tests and the single runs."""
    captions = "; ".join(f"{each.block.name}: {each.comparison.caption}" for each in findings)
    names = list(dict.fromkeys(measure for each in findings for measure in each.comparison.measures))
    tested = " or ".join(dict.fromkeys(each.comparison.measure for each in findings))
    underpowered = "".join(
        f". On {each.block.name} {comparison.TOO_FEW}"
        for each in findings
        if each.comparison.is_underpowered()
    )
    summary: list[list[Cell]] = []
    tests: list[list[Cell]] = []
    runs: list[list[Cell]] = []
    for each in findings:
        instance = each.block.name
        summary += [[instance, *row] for row in each.comparison.summary()]
        tests += [[instance, *comparison.contrast_row(found)] for found in each.comparison.contrasts()]
        for row, scores in each.comparison.scores.items():
            for key, run, values in zip(each.keys[row], each.runs[row], scores, strict=True):
                runs.append(
                    [instance, row, str(run.description["seed"]), f"{key}.npz", *map(values.get, names)]
                )
    return {
        "overview": _overview(title, findings),
        "summary": Table(captions, ["instance", "row", "measure", "mean", "std", "runs"], summary),
        "tests": Table(
            comparison.tests_caption(tested) + underpowered, ["instance", *comparison.TEST_COLUMNS], tests
        ),
        "runs": Table(captions, ["instance", "row", "seed", "file", *names], runs),
    }


def _overview(title: str, findings: Sequence[Findings]) -> Table:
    rows: list[list[Cell]] = []
    for each in findings:
        found = each.comparison
        block = each.block
        point = comparison.point_text(block.point) if len(block.point) > 1 else ""
        without_runs = [row for row in block.jobs if row not in each.runs]
        for row in found.ranking() + without_runs:
            made = len(each.runs.get(row, ()))
            failed = len(block.jobs[row]) - made
            values = found.values(row) if made else []
            mean, deviation, _ = moments(values) if values else (None, None, 0)
            seconds = moments(found.values(row, "seconds"))[0] if made else None
            rows.append([block.name, row, found.measure, mean, deviation, made, failed, seconds, point])
    header = ["instance", "row", "measure", "mean", "std", "runs", "failed", "seconds", "reference_point"]
    return Table(f"{title}, best first", header, rows)
