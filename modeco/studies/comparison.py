"""From groups of fronts on one problem to tables: every run, a summary, and tests of the differences."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

import numpy as np

from modeco.analysis import indicators
from modeco.analysis.hypervolume import warn_if_beyond, with_signs
from modeco.analysis.statistics import LEVEL, Contrast, pairwise_tests
from modeco.core.arrays import Floats
from modeco.core.dominance import front_rows
from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.io.numerals import number_text
from modeco.io.tables.writing import Cell, Table

Scores = dict[str, float | None]

TEST_COLUMNS = ("first", "second", "effect", "p", "corrected_p", "better")
TOO_FEW = "the runs are too few for any difference to be significant"
_MOST_RANKED = 1000  # runs; the dominance rank compares each with every other
_MOST_PAIRED = 20  # groups; with more, the best is tested against each of the others


def measures(problem: Problem, optimum: float | None) -> tuple[str, ...]:
    """Return the names of the measures that a study computes for each run on this problem."""
    names: list[str]
    if len(problem.signs) > 1:
        names = list(indicators.NAMES)
    elif optimum is None:
        names = ["best"]
    else:
        names = ["best", "error"]
    if problem.reference_point():
        names += ["normalised_hypervolume", "relative_hypervolume"]
    return *names, "dominance_rank", "generations", "evaluations", "seconds"


@dataclass(frozen=True)
class Comparison:
    """The scores of groups of runs on one problem."""

    caption: str
    scores: dict[str, list[Scores]]
    """For each run of each group."""
    measure: str
    """The measure on which groups are ranked and tested."""
    signs: Floats

    def values(self, group: str, measure: str | None = None) -> list[float]:
        """Return a measure's values, or none if a run lacks it: a mean of the others would mislead."""
        values = [row.get(measure or self.measure) for row in self.scores[group]]
        present = [value for value in values if value is not None]
        return present if len(present) == len(values) else []

    @property
    def measures(self) -> list[str]:
        first_group = next(iter(self.scores.values()))
        return list(first_group[0])

    @property
    def is_maximised(self) -> bool:
        return self.measure in indicators.MAXIMISED or (self.measure == "best" and bool(self.signs[0] < 0))

    def ranking(self) -> list[str]:
        """Return the groups from the best mean to the worst."""
        sign = -1 if self.is_maximised else 1
        return sorted(self.scores, key=lambda group: sign * fmean(self.values(group) or [sign * np.inf]))

    def summary(self) -> list[list[Cell]]:
        """Return a row for each measure and group, with the mean, standard deviation and count."""
        rows: list[list[Cell]] = []
        for measure in self.measures:
            for group in self.scores:
                values = self.values(group, measure)
                if values:
                    rows.append([group, measure, *moments(values)])
        return rows

    def is_underpowered(self) -> bool:
        """Tell whether the runs are too few for even fully separated groups to differ significantly."""
        sizes = sorted(map(len, self._samples().values()))
        if len(sizes) < 2:
            return False
        tests = len(sizes) - 1 if len(sizes) > _MOST_PAIRED else math.comb(len(sizes), 2)
        orderings = math.comb(sum(sizes[-2:]), sizes[-1])  # of the runs of the two largest groups
        least_corrected_p = tests * 2 / orderings
        return least_corrected_p >= LEVEL

    def contrasts(self) -> list[Contrast]:
        """Test all pairs of groups or, if there are many groups, the best against each of the others."""
        samples = self._samples()
        if len(samples) < 2:
            return []
        best, *others = (group for group in self.ranking() if group in samples)
        pairs = [(best, other) for other in others] if len(samples) > _MOST_PAIRED else None
        return pairwise_tests(samples, maximise=self.is_maximised, pairs=pairs)

    def _samples(self) -> dict[str, list[float]]:
        """Return the values of the groups that have enough runs for a test."""
        samples = {group: self.values(group) for group in self.scores}
        return {group: values for group, values in samples.items() if len(values) > 1}


def moments(values: Sequence[float]) -> tuple[float, float | None, int]:
    """Return the mean, the sample's standard deviation and the count."""
    deviation = stdev(values) if len(values) > 1 else None
    return fmean(values), deviation, len(values)


def scored(
    groups: Mapping[str, Iterable[Floats]],
    reference: Floats | None,
    point: tuple[float, ...],
    signs: Floats,
    measure: str | None,
) -> Comparison:
    """Compute the indicators of every front, by default against the non-dominated points of them all.

    The fronts and the reference point are in the objectives' original signs.
    """
    fronts = {name: [_minimised(front, signs) for front in runs] for name, runs in groups.items()}
    everything = np.vstack([front for runs in fronts.values() for front in runs])
    source = "the best of all fronts" if reference is None else "the reference front"
    if reference is None:
        reference = everything * signs
    reference = _minimised(reference, signs)
    caption = "The best value of each run"
    if len(point) > 1:
        warn_if_beyond(everything, with_signs(point, signs))
        caption = f"Against {source} ({len(reference):,} points), at the reference point {point_text(point)}"
    scorer = indicators.Indicators(reference, with_signs(point, signs))
    is_ranked = sum(map(len, fronts.values())) <= _MOST_RANKED
    scores = {name: [scorer.indicators(front) for front in runs] for name, runs in fronts.items()}
    for name, runs in fronts.items():
        others = [front for other in fronts if other != name for front in fronts[other]] if is_ranked else []
        for row, front in zip(scores[name], runs, strict=True):
            if "best" in row:
                row["best"] = float(front[0, 0] * signs[0])
            row["dominance_rank"] = indicators.dominance_rank(front, others) if is_ranked else None
    return Comparison(caption, scores, measure or _default_measure(scores, len(point)), signs)


def _default_measure(scores: Mapping[str, list[Scores]], objectives: int) -> str:
    if objectives == 1:
        return "best"
    has_volumes = all(row.get("hypervolume") is not None for rows in scores.values() for row in rows)
    return "hypervolume" if has_volumes else "igd_plus"


def _minimised(front: Floats, signs: Floats) -> Floats:
    """Negate the maximised objectives, and keep the distinct non-dominated points."""
    values = front * signs
    return values[front_rows(values)]


def point_text(point: tuple[float, ...]) -> str:
    return f"({', '.join(map(number_text, point))})"


def compared(
    groups: Mapping[str, Mapping[str, Floats]],
    reference: Floats | None,
    point: tuple[float, ...],
    signs: Floats,
    measure: str | None,
) -> dict[str, Table]:
    """Return the tables of `modeco compare` by name. Each group maps its runs' names to their fronts."""
    found = scored({name: runs.values() for name, runs in groups.items()}, reference, point, signs, measure)
    if found.measure not in found.measures:
        raise InputError(f"the measure must be one of {', '.join(found.measures)}, not {measure!r}")
    run_rows: list[list[Cell]] = [
        [name, run, *row.values()]
        for name in groups
        for run, row in zip(groups[name], found.scores[name], strict=True)
    ]
    tables = {
        "runs": Table(found.caption, ["row", "run", *found.measures], run_rows),
        "summary": Table(found.caption, ["row", "measure", "mean", "std", "runs"], found.summary()),
    }
    test_rows = [contrast_row(contrast) for contrast in found.contrasts()]
    if test_rows:
        warning = f". Here {TOO_FEW}" if found.is_underpowered() else ""
        tables["tests"] = Table(tests_caption(found.measure) + warning, TEST_COLUMNS, test_rows)
    return tables


def contrast_row(contrast: Contrast) -> list[Cell]:
    return [*contrast, contrast.better or "neither"]


def tests_caption(measure: str) -> str:
    return (
        f"Mann-Whitney tests on {measure}, with Holm's correction, at the level {LEVEL}. "
        "The effect is the chance that a run of the first beats one of the second"
    )
