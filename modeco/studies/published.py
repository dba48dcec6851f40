"""Tables that compare our results with a paper's. Only this module reads them, so they affect no run."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from statistics import fmean

from modeco.io.tables.writing import Cell, Table
from modeco.studies.comparison import moments, point_text
from modeco.studies.figures import parameter_grid
from modeco.studies.findings import Findings

PAPERS = Path(__file__).with_name("papers")

Row = tuple[str, str]
"""An instance and a variant."""
Figures = dict[Row, dict[str, tuple[float, float | None]]]
Samples = dict[Row, dict[str, list[float]]]

_BEST_PAIRS = 5  # of F and CR, which are listed even if the paper lacks them
_LARGE_MEAN = 1e6  # above which a deviation gets fewer digits


@cache
def published(paper: str, table: str) -> Figures:
    """Return each measure's mean and deviation, in the paper's order of rows."""
    figures: Figures = defaultdict(dict)
    with (PAPERS / "published.csv").open(encoding="utf-8") as file:
        for line in csv.DictReader(file):
            if (line["paper"], line["table"]) == (paper, table):
                deviation = float(line["std"]) if line["std"] else None
                figures[line["instance"], line["row"]][line["measure"]] = float(line["value"]), deviation
    return dict(figures)


def side_by_side(caption: str, theirs: Figures, findings: Sequence[Findings]) -> tuple[Table, Table]:
    """Return the comparison in long form, for CSV, and in wide form, for reading.

    Rows that the paper lacks come last.
    """
    ours = _samples(findings, theirs)
    measures = list(dict.fromkeys(measure for figures in theirs.values() for measure in figures))
    is_one_instance = len({instance for instance, _ in theirs}) == 1
    long: list[list[Cell]] = []
    wide: list[list[Cell]] = []
    for row in dict.fromkeys([*theirs, *ours]):
        instance, variant = row
        name = variant if is_one_instance else f"{instance} {variant}"
        cells: list[Cell] = []
        for measure in measures:
            value, deviation = theirs.get(row, {}).get(measure, (None, None))
            values = ours.get(row, {}).get(measure)
            mean, spread, runs = moments(values) if values else (None, None, 0)
            long.append([name, measure, value, mean, spread, runs])
            if measure == measures[0]:  # Only the main measure is given in full.
                difference = f"{100 * (mean / value - 1):+.2f}%" if value and mean is not None else ""
                cells += [_figure(value, deviation), _figure(mean, spread), difference, runs]
            else:
                cells += [value, mean]
        wide.append([name, *cells])
    paired = [f"{measure}, {whose}" for measure in measures for whose in ("published", "ours")]
    header = ["row", *paired[:2], "difference", "runs", *paired[2:]]
    if "hypervolume" in measures:
        caption += _points(findings)
    columns = ["row", "measure", "published", "mean", "std", "runs"]
    return Table(caption, columns, long), Table(caption, header, wide)


def _points(findings: Sequence[Findings]) -> str:
    """Return a sentence for the caption that lists each instance's reference point."""
    instances = defaultdict(list)
    for each in findings:
        instances[each.block.point].append(each.block.name)
    points = (f"{point_text(point)} for {', '.join(names)}" for point, names in instances.items())
    return f". Reference points, which are inferred: {'; '.join(points)}"


def _figure(mean: float | None, deviation: float | None) -> Cell:
    if mean is None or deviation is None:
        return mean
    digits = 2 if mean > _LARGE_MEAN else 4
    return f"{mean:.5g} ± {deviation:.{digits}g}"


def _samples(findings: Sequence[Findings], theirs: Figures) -> Samples:
    samples: Samples = {}
    for each in findings:
        found = each.comparison
        if parameter_grid(each):
            samples |= _by_parameters(each, theirs)
        else:
            for row in found.scores:
                samples[each.block.name, row] = {name: found.values(row, name) for name in found.measures}
    return samples


def _by_parameters(found: Findings, theirs: Figures) -> Samples:
    """Pool the populations and rank the pairs of F and CR, for each mutation and for all (Table 3.5)."""
    pools: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in found.runs:
        settings = found.settings(row)
        pair = f"F={settings.scale_factor} CR={settings.crossover_rate}"
        for mutation in ("", f" mutation={settings.mutation}"):
            pools[mutation][pair] += found.comparison.values(row)
    samples: Samples = {}
    for mutation, pairs in pools.items():
        for rank, pair in enumerate(sorted(pairs, key=lambda pair: fmean(pairs[pair])), start=1):
            key = found.block.name, pair + mutation
            if key in theirs or (rank <= _BEST_PAIRS and not mutation):
                samples[key] = {"best": pairs[pair], "rank": [rank]}
    return samples
