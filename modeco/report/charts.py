"""Charts that compare groups of runs. Each function that draws one returns a PNG file's bytes."""

import math
from collections.abc import Mapping, Sequence

import moocore
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm, Normalize
from matplotlib.figure import Figure

from modeco.core.arrays import Floats
from modeco.report.plots import label_axes, png

Curve = tuple[Floats, Floats]

_DPI = 100
_LONGEST_NAME = 60
_MAX_EAF_POINTS = 400  # points per front, as EAF differences take quadratic time and memory
_LEAST_SHADED = 0.2  # smaller EAF differences stay white
_SHADE_EDGES = [-1, -0.8, -0.6, -0.4, -_LEAST_SHADED, _LEAST_SHADED, 0.4, 0.6, 0.8, 1]
_MOST_TICKS = 7


def fronts_chart(fronts: Mapping[str, Floats], names: Sequence[str], title: str) -> bytes:
    """Draw the first two objectives of one front per group."""
    figure = Figure(figsize=(8.5, 4.8), layout="constrained")
    axes = figure.add_subplot()
    for front in fronts.values():
        axes.plot(*front.T[:2], linestyle="", marker="o", markersize=2.5, markeredgewidth=0)
    label_axes(axes, *names[:2])
    _add_legend(figure, axes, list(fronts), markerscale=3)
    return png(figure, title, _DPI)


def curves_chart(
    panels: Mapping[str, Mapping[str, Curve]],
    groups: Sequence[str],
    x_label: str,
    title: str,
    level: float | None = None,
    scale: str = "linear",
) -> bytes:
    """Draw line plots, one panel per quantity, with a dotted line at `level`.

    A curve's colour is set by its position in `groups`, so that it is the same in every panel.
    """
    figure = Figure(figsize=(3.5 + 5 * len(panels), 4.8), layout="constrained")
    row = figure.subplots(1, len(panels), squeeze=False)[0]
    for axes, (y_label, curves) in zip(row, panels.items(), strict=True):
        for name, curve in curves.items():
            axes.plot(*curve, linewidth=1.3, color=f"C{groups.index(name)}")
        if level is not None:
            axes.axhline(level, color="black", linewidth=0.8, linestyle=":")
        label_axes(axes, x_label, y_label)
        axes.set_xscale(scale)
    _add_legend(figure, axes, list(curves))
    return png(figure, title, _DPI)


def box_chart(samples: Mapping[str, Sequence[float]], measure: str, title: str) -> bytes:
    """Draw a horizontal box plot of each group's values."""
    figure = Figure(figsize=(8.5, 1.4 + 0.3 * len(samples)), layout="constrained")
    axes = figure.add_subplot()
    axes.boxplot(list(samples.values()), orientation="horizontal", widths=0.6)
    axes.set_yticks(range(1, len(samples) + 1), list(map(_short, samples)), parse_math=False)
    axes.invert_yaxis()
    label_axes(axes, measure, "")
    return png(figure, title, _DPI)


def heat_chart(
    grids: Mapping[str, Floats], scales: Sequence[float], rates: Sequence[float], measure: str, title: str
) -> bytes:
    """Draw heat maps with a row for each F and a column for each CR, on a shared colour scale."""
    columns = min(3, len(grids))
    rows = math.ceil(len(grids) / columns)
    figure = Figure(figsize=(2 + 3.3 * columns, 0.8 + 3 * rows), layout="constrained")
    # Clip the scale to percentiles, or a few very bad settings would take up all of it.
    norm = Normalize(*np.nanpercentile(list(grids.values()), [5, 90]))
    for number, (name, grid) in enumerate(grids.items(), start=1):
        axes = figure.add_subplot(rows, columns, number)
        image = axes.imshow(grid, origin="lower", aspect="auto", norm=norm)
        _label_grid_axis(axes.xaxis, rates, "CR")
        _label_grid_axis(axes.yaxis, scales, "F")
        axes.set_title(_short(name), parse_math=False, fontsize="small")
    figure.colorbar(image, ax=figure.axes, label=f"mean {measure}", extend="both", aspect=20 * rows)
    return png(figure, title, _DPI)


def _label_grid_axis(axis: Axis, values: Sequence[float], name: str) -> None:
    step = len(values) // _MOST_TICKS + 1
    axis.set_ticks(range(0, len(values), step), [f"{value:g}" for value in values[::step]])
    axis.set_label_text(name)


def attainment_chart(
    fronts: Mapping[str, Sequence[Floats]],
    pairs: Sequence[tuple[str, str]],
    names: Sequence[str],
    signs: Floats,
    title: str,
) -> bytes:
    """Plot the difference between the empirical attainment functions (EAF) of each pair of groups.

    It shows where one group attains a point more often than the other (López-Ibáñez et al., 2010).
    """
    columns = min(2, len(pairs))
    rows = math.ceil(len(pairs) / columns)
    figure = Figure(figsize=(2 + 5 * columns, 0.6 + 4.2 * rows), layout="constrained")
    shades = ScalarMappable(BoundaryNorm(_SHADE_EDGES, 256), colormaps["RdBu"])
    for number, (first, second) in enumerate(pairs, start=1):
        axes = figure.add_subplot(rows, columns, number)
        _draw_attainment(axes, _thinned(fronts[first], signs), _thinned(fronts[second], signs), signs, shades)
        axes.set_title(f"blue: {_short(first)}\nred: {_short(second)}", parse_math=False, fontsize="medium")
        label_axes(axes, *names)
    figure.colorbar(
        shades, ax=figure.axes, label="difference in the share of runs that attain a point", aspect=20 * rows
    )
    return png(figure, title, _DPI)


def attainment_differences(first: Sequence[Floats], second: Sequence[Floats]) -> Floats:
    """Return the EAF differences as rows of left, bottom, right, top and difference.

    The difference is the fraction of the first group's runs that attain the rectangle, minus the second's.
    """
    count = min(len(first), len(second))
    first_points = _with_run_numbers(first[:count])
    second_points = _with_run_numbers(second[:count])
    try:
        rectangles = moocore.eafdiff(first_points, second_points, intervals=count, rectangles=True)
    except ValueError as error:
        if "size 0" not in str(error):  # moocore raises this when there are no rectangles
            raise
        return np.empty((0, 5))
    return rectangles / [1, 1, 1, 1, count]


def _with_run_numbers(fronts: Sequence[Floats]) -> Floats:
    """Stack fronts, with each point's run, counted from 1, in a last column."""
    runs = np.repeat(np.arange(len(fronts)) + 1, [len(front) for front in fronts])
    return np.column_stack([np.vstack(fronts), runs])


def _thinned(fronts: Sequence[Floats], signs: Floats) -> list[Floats]:
    """Return evenly spaced points of each front, with all objectives minimised."""
    return [front[:: len(front) // _MAX_EAF_POINTS + 1] * signs for front in fronts]


def _draw_attainment(
    axes: Axes, first: Sequence[Floats], second: Sequence[Floats], signs: Floats, shades: ScalarMappable
) -> None:
    """Draw the EAF differences of two groups of minimised fronts, with the user's signs."""
    numbered = _with_run_numbers([*first, *second])
    points = numbered[:, :2]
    runs = numbered[:, 2].astype(np.int64)
    margin = 0.03 * np.ptp(points, axis=0) + 1e-9
    low = points.min(axis=0) - margin
    high = points.max(axis=0) + margin

    rectangles = attainment_differences(first, second)
    rectangles = rectangles[np.abs(rectangles[:, 4]) > _LEAST_SHADED]
    left, bottom, right, top, differences = rectangles.T
    corners = np.column_stack([left, bottom, right, bottom, right, top, left, top]).reshape(-1, 4, 2)
    corners = np.minimum(corners, high) * signs
    colours = shades.to_rgba(differences * (1 - 1e-9))  # so that one on an edge takes the paler shade
    axes.add_collection(PolyCollection(list(corners), facecolors=colours, linewidths=0, antialiased=False))

    for percentile in (0, 100):  # the best and the worst that any run attains
        surface = moocore.eaf(points, runs, percentiles=[percentile])[:, :2]
        surface = np.vstack([[surface[0, 0], high[1]], surface, [high[0], surface[-1, 1]]])
        axes.step(*(surface * signs).T, where="post", color="black", linewidth=0.5)
    x_limits, y_limits = np.sort(np.array([low, high]) * signs, axis=0).T
    axes.set(xlim=x_limits, ylim=y_limits)


def _add_legend(figure: Figure, axes: Axes, names: Sequence[str], markerscale: float = 1) -> None:
    """Add a legend. Its labels are set afterwards, because Matplotlib hides those that begin with _."""
    legend = figure.legend(
        axes.lines[: len(names)],
        ["x"] * len(names),
        loc="outside right center",
        frameon=False,
        markerscale=markerscale,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=_short(name), parse_math=False, fontsize="small")


def _short(name: str) -> str:
    """Shorten a long name by leaving out its middle."""
    name = " ".join(name.split())
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"
