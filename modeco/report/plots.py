"""Plots of one run, as PNG bytes or on given axes. They avoid pyplot, and so need no display."""

import io
import warnings
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from modeco.core.arrays import Floats, scaled
from modeco.problems.drawing import Drawing
from modeco.problems.kind import Layout
from modeco.report.maps import CHOSEN_COLOUR, draw_map

_COLOUR = "#1f5fa8"
_MOST_LINES = 2000


def front_picture(front: Floats, names: Sequence[str], title: str) -> bytes:
    """Plot a front: a scatter plot per pair of objectives, or parallel coordinates for more than three."""
    figure = Figure(figsize=(13, 4.6) if len(names) == 3 else (7, 5.2), layout="constrained")
    if len(names) > 3:
        _draw_parallel_coordinates(figure.add_subplot(), front, names)
    else:
        pairs = list(combinations(range(len(names)), 2))
        panels = figure.subplots(1, len(pairs), squeeze=False)[0]
        for axes, (x, y) in zip(panels, pairs, strict=True):
            _draw_scatter(axes, front[:, [x, y]], [names[x], names[y]], color=_COLOUR)
    return png(figure, title)


def convergence_picture(generations: Sequence[int], best: Sequence[float], name: str, title: str) -> bytes:
    """Draw the best value so far against the generation."""
    figure = Figure(figsize=(7, 5.2), layout="constrained")
    draw_convergence(figure.add_subplot(), generations, best, name, color=_COLOUR)
    return png(figure, title)


def draw_front(axes: Axes, front: Floats, names: Sequence[str], legend: str) -> None:
    """Draw two objectives as a scatter plot, or more as parallel coordinates, in the axes' next colour."""
    if len(names) == 2:
        _draw_scatter(axes, front, names, label=legend)
    else:
        [line] = axes.plot([], label=legend)
        _draw_parallel_coordinates(axes, front, names, line.get_color())


def draw_convergence(
    axes: Axes, generations: Sequence[int], best: Sequence[float], name: str, **style: Any
) -> None:
    """Draw the best value so far against the generation."""
    axes.plot(generations, best, drawstyle="steps-post", marker="o", markevery=[-1], **style)
    axes.locator_params(axis="x", integer=True)
    label_axes(axes, "generation", name)


def _draw_scatter(axes: Axes, points: Floats, names: Sequence[str], **style: Any) -> None:
    size = np.clip(60 / len(points) ** 0.25 - 4, 1, 30) / 1.5  # smaller where there are more
    axes.scatter(points[:, 0], points[:, 1], s=size, linewidths=0, **style)
    label_axes(axes, *names)


def choice_picture(
    *,
    front: Floats,
    names: Sequence[str],
    row: int,
    drawings: Sequence[Drawing],
    layout: Layout,
    labels: Sequence[str],
    title: str,
) -> bytes:
    """Draw where a row lies on the front, and its solution, which has these labels, on each drawing."""
    has_front = len(names) > 1
    panel_count = len(drawings) + 1 if has_front else len(drawings)
    figure = Figure(figsize=(max(7, 5 * panel_count), 4.6), layout="constrained")
    panels = list(figure.subplots(1, panel_count, squeeze=False)[0])
    if has_front:
        _draw_choice(panels.pop(0), front, names, row)
    for axes, drawing in zip(panels, drawings, strict=True):
        draw_map(axes, drawing, layout, labels)
    return png(figure, title)


def _draw_choice(axes: Axes, front: Floats, names: Sequence[str], row: int) -> None:
    if len(names) == 2:
        axes.scatter(front[:, 0], front[:, 1], s=6, color=_COLOUR, linewidths=0)
        axes.scatter(front[row, 0], front[row, 1], s=70, color=CHOSEN_COLOUR, zorder=3)
        label_axes(axes, *names)
    else:
        _draw_parallel_coordinates(axes, front, names)
        axes.plot(scaled(front)[row], color=CHOSEN_COLOUR, linewidth=2.5, marker="o")


def _draw_parallel_coordinates(
    axes: Axes, front: Floats, names: Sequence[str], colour: Any = _COLOUR
) -> None:
    step = len(front) // _MOST_LINES + 1
    lines = [np.column_stack([np.arange(len(names)), row]) for row in scaled(front)[::step]]
    opacity = len(lines) ** -0.35
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.6, alpha=opacity))
    axes.set_xticks(range(len(names)), names, parse_math=False)
    axes.autoscale_view()
    label_axes(axes, "", "from the front's least (0) to its greatest (1)")


def label_axes(axes: Axes, x_label: str, y_label: str) -> None:
    """Label both axes, and apply the style that all plots share."""
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label, parse_math=False)
    if x_label:
        axes.locator_params(axis="x", nbins=6)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def png(figure: Figure, title: str, dpi: int = 130) -> bytes:
    """Add a title to a figure, and render it as PNG."""
    figure.suptitle(title, parse_math=False)
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(picture, format="png", dpi=dpi)
    return picture.getvalue()
