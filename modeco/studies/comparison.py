"""From groups of fronts on one problem to tables: every run, a summary, and tests of the differences."""

from collections.abc import Mapping, Sequence
from statistics import fmean, stdev

import numpy as np

from modeco.analysis.hypervolume import warn_if_beyond
from modeco.analysis.indicators import MAXIMISED, dominance_rank, indicators
from modeco.analysis.statistics import pairwise_tests
from modeco.arrays import Floats
from modeco.errors import InputError
from modeco.io.run_folder import number_text
from modeco.io.tables import Cell, Table
from modeco.selection.archive import front_rows

Scores = dict[str, float | None]

_LEVEL = 0.05


def compared(
    groups: Mapping[str, Mapping[str, Floats]],
    reference: Floats | None,
    point: tuple[float, ...],
    measure: str | None,
) -> dict[str, Table]:
    """Return tables by name. A group maps the names of its runs to their fronts."""
    groups = {
        name: {run: front[front_rows(front)] for run, front in runs.items()} for name, runs in groups.items()
    }
    everything = np.vstack([front for runs in groups.values() for front in runs.values()])
    if len(point) > 1:
        warn_if_beyond(everything, point)
    source = "the best of all fronts" if reference is None else "the front given"
    reference = everything if reference is None else reference
    reference = reference[front_rows(reference)]
    scores = {name: _scores(name, groups, reference, point) for name in groups}
    corner = ", ".join(map(number_text, point))
    caption = f"Against {source} ({len(reference):,} points), at the reference point ({corner})"
    measures = list(next(iter(scores.values()))[0])
    measure = measure or ("best" if len(point) == 1 else "hypervolume")
    if measure not in measures:
        raise InputError(f"the measure must be one of {', '.join(measures)}, not {measure!r}")
    caption = caption if len(point) > 1 else "The best value of each run"
    each: list[list[Cell]] = [
        [name, run, *row.values()]
        for name in groups
        for run, row in zip(groups[name], scores[name], strict=True)
    ]
    tables = {
        "runs": Table(caption, ["row", "run", *measures], each),
        "summary": _summary(caption, scores, measures),
    }
    samples = {name: _known(rows, measure) for name, rows in scores.items() if len(_known(rows, measure)) > 1}
    return tables | {"tests": _tests(samples, measure)} if len(samples) > 1 else tables


def _scores(
    name: str, groups: Mapping[str, Mapping[str, Floats]], reference: Floats, point: tuple[float, ...]
) -> list[Scores]:
    others = [front for other, runs in groups.items() if other != name for front in runs.values()]
    return [
        {**indicators(front, reference, point), "dominance_rank": dominance_rank(front, others)}
        for front in groups[name].values()
    ]


def _known(rows: Sequence[Scores], measure: str) -> list[float]:
    """Return a measure's values, or none if a run lacks it: a mean of the others would mislead."""
    values = [value for row in rows if (value := row[measure]) is not None]
    return values if len(values) == len(rows) else []


def _summary(caption: str, scores: Mapping[str, Sequence[Scores]], measures: Sequence[str]) -> Table:
    rows: list[list[Cell]] = []
    for measure in measures:
        for name in scores:
            if values := _known(scores[name], measure):
                rows.append(
                    [name, measure, fmean(values), stdev(values) if len(values) > 1 else None, len(values)]
                )
    return Table(caption, ["row", "measure", "mean", "std", "runs"], rows)


def _tests(samples: Mapping[str, Sequence[float]], measure: str) -> Table:
    rows: list[list[Cell]] = [
        [
            *found,
            "neither" if found.corrected_p >= _LEVEL else found.first if found.effect > 0.5 else found.second,
        ]
        for found in pairwise_tests(samples, maximise=measure in MAXIMISED)
    ]
    caption = (
        f"Mann-Whitney tests on {measure}, with Holm's correction, at the level {_LEVEL}. "
        "The effect is the chance that a run of the first beats one of the second"
    )
    return Table(caption, ["first", "second", "effect", "p", "corrected_p", "better"], rows)
