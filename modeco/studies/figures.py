"""Choosing and drawing the figures for a study's runs on one instance."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from statistics import fmean

import numpy as np

from modeco.report import charts
from modeco.storage.stored_run import StoredRun
from modeco.studies.comparison import point_text
from modeco.studies.findings import Findings

_MOST_CURVES = 8
_MOST_BOXES = 40
_MOST_HEAT_MAPS = 15
_CURVE_POINTS = 500
_FIRST_GENERATIONS = 20  # each of which is a point of a curve
_MOST_LABELLED_COORDINATES = 3  # of a reference point in an axis label

KINDS = ("heat-maps", "boxes", "fronts", "attainment", "convergence", "parameters", "mutants")


def figures_of(found: Findings) -> dict[str, bytes]:
    """Return PNG files by kind of figure. If there are many variants, only the best are drawn."""
    objectives = found.block.problem.objective_names
    grid = set(parameter_grid(found))
    ranking = [row for row in found.comparison.ranking() if row not in grid]
    figures = {"heat-maps": _heat_maps(found)} if any(map(found.comparison.values, grid)) else {}
    shown = [row for row in found.runs if row in ranking[:_MOST_CURVES]]
    if not shown:
        return figures
    name = found.block.name
    if len(shown) < len(ranking):
        name += f", the best {len(shown)} of {len(ranking)}"
    boxes = {row: found.comparison.values(row) for row in found.runs if row in ranking[:_MOST_BOXES]}
    figures["boxes"] = charts.box_chart(boxes, found.comparison.measure, found.block.name)
    if len(objectives) > 1:
        fronts = {row: _median_run(found, row).front for row in shown}
        figures["fronts"] = charts.fronts_chart(fronts, objectives, f"{name}: the median run of each")
    if len(objectives) == 2 and len(shown) > 1:
        pairs = _attainment_pairs(shown, ranking)
        groups = {row: [run.front for run in found.runs[row]] for row in shown}
        figures["attainment"] = charts.attainment_chart(
            groups, pairs, objectives, found.block.problem.signs, found.block.name
        )
    return figures | _histories(found, shown, name)


def _attainment_pairs(shown: Sequence[str], ranking: Sequence[str]) -> list[tuple[str, str]]:
    """Pair the first of four or five variants with the others, or else the best three among themselves."""
    if len(shown) in (4, 5):
        return [(shown[0], row) for row in shown[1:]]
    return list(combinations(ranking[:3], 2))


def parameter_grid(found: Findings) -> list[str]:
    """Return the variants that belong to a grid over both F and CR."""
    return [row for row in found.runs if " scale_factor=" in row and " crossover_rate=" in row]


def without_parameters(row: str) -> str:
    """Return a variant's name without its F and CR."""
    return " ".join(word for word in row.split() if not word.startswith(("scale_factor=", "crossover_rate=")))


def _heat_maps(found: Findings) -> bytes:
    cells: dict[str, dict[tuple[float, float], float]] = defaultdict(dict)
    for row in parameter_grid(found):
        settings = found.settings(row)
        place = (settings.scale_factor or 0, settings.crossover_rate or 0)
        cells[without_parameters(row)][place] = fmean(found.comparison.values(row) or [np.nan])
    scales = sorted({scale for grid in cells.values() for scale, _ in grid})
    rates = sorted({rate for grid in cells.values() for _, rate in grid})
    grids = {
        name: np.array([[grid.get((scale, rate), np.nan) for rate in rates] for scale in scales])
        for name, grid in cells.items()
    }
    mean = {"the mean of all": np.mean(list(grids.values()), axis=0)} if len(grids) > 1 else {}
    grids = mean if len(grids) >= _MOST_HEAT_MAPS else grids | mean
    return charts.heat_chart(grids, scales, rates, found.comparison.measure, found.block.name)


def _median_run(found: Findings, row: str) -> StoredRun:
    order = np.argsort(found.comparison.values(row) or [0], kind="stable")
    return found.runs[row][order[len(order) // 2]]


def _histories(found: Findings, rows: Sequence[str], name: str) -> dict[str, bytes]:
    """Draw the mean convergence, F and CR, and mutant size over time, where each applies."""
    x_column = "seconds" if any(found.settings(row).time_limit for row in rows) else "generation"

    def curves(column: str, chosen: Sequence[str]) -> dict[str, charts.Curve]:
        means = {row: _mean_curve(found.runs[row], x_column, column) for row in chosen}
        return {row: curve for row, curve in means.items() if np.isfinite(curve[1]).any()}

    figures = {}
    # A run reused from another study may have recorded its hypervolume from another reference point.
    point = tuple(found.runs[rows[0]][0].description["reference_point"])
    alike = [
        row
        for row in rows
        if all(tuple(run.description["reference_point"]) == point for run in found.runs[row])
    ]
    if len(point) == 1:
        y_label = "best"
        progress = curves("best_1", rows)
    else:
        y_label = "hypervolume"
        if len(point) <= _MOST_LABELLED_COORDINATES:
            y_label += f" at {point_text(point)}"
        progress = curves("hypervolume", alike)
    if progress:
        figures["convergence"] = charts.curves_chart(
            {f"mean {y_label}": progress}, rows, x_column, name, found.block.instance.optimum
        )
    adapting = [row for row in rows if found.settings(row).control not in (None, "fixed")]
    if adapting:
        panels = {"mean F": curves("mean_f", adapting), "mean CR": curves("mean_cr", adapting)}
        figures["parameters"] = charts.curves_chart(panels, rows, x_column, name)
    mutations = {found.settings(row).mutation for row in rows} - {None}
    sizes = curves("mutant_size", rows) if len(mutations) > 1 else {}
    if sizes:
        figures["mutants"] = charts.curves_chart(
            {"mean elements of a mutant": sizes}, rows, x_column, name, found.block.problem.size, "log"
        )
    return figures


def _mean_curve(runs: Sequence[StoredRun], x_column: str, column: str) -> charts.Curve:
    """Average a history column over runs. A run that has ended keeps its last value."""
    steps = [run.history_arrays()[x_column] for run in runs]
    start = max(each[0] for each in steps)
    end = max(each[-1] for each in steps)
    x_values = np.linspace(start, end, _CURVE_POINTS)
    if x_column == "generation":  # Keep every early generation, for a logarithmic axis.
        x_values = np.union1d(x_values.round(), np.arange(min(x_values[-1], _FIRST_GENERATIONS)))
    values = [
        run.history_arrays()[column][np.searchsorted(each, x_values, "right") - 1]
        for run, each in zip(runs, steps, strict=True)
    ]
    return x_values, np.mean(values, axis=0)
