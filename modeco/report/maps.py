"""Drawing a solution on a kind's `Drawing` with Matplotlib. explorer/assets/maps.js does so on the page."""

from collections.abc import Iterable, Sequence
from colorsys import hls_to_rgb
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from modeco.core.arrays import Floats
from modeco.problems.drawing import Drawing
from modeco.problems.kind import ROUTE_LAYOUTS, Layout

CHOSEN_COLOUR = "#d1491f"
_UNCHOSEN_COLOUR = "#b9c1cb"
_POINT_COLOUR = "#1c2530"
_MOST_NAMED_POINTS = 60
_MOST_NAMED_LINES = 12
_LONGEST_NAME = 24
_LONGEST_TITLE = 60
_NOWHERE = (np.nan, np.nan)  # Matplotlib leaves a gap in a line at such a point


def draw_map(axes: Axes, drawing: Drawing, layout: Layout, labels: Sequence[str]) -> None:
    """Draw all of a drawing's elements faintly, and the solution with these labels over them."""
    dot_size = min(3, 30 / len(drawing.points) ** 0.5)
    _draw_elements(axes, drawing, drawing.elements, _UNCHOSEN_COLOUR, width=0.7, mark_size=dot_size + 4)
    if layout in ROUTE_LAYOUTS:
        _draw_routes(axes, drawing, _routes(layout, labels), dot_size)
    else:
        _draw_chosen(axes, drawing, labels, dot_size)
    if len(drawing.points) <= _MOST_NAMED_POINTS:
        for label, point in drawing.points.items():
            name = label[:_LONGEST_NAME]
            x, y = point
            axes.annotate(name, (x, y), (4, 4), textcoords="offset points", fontsize=7, parse_math=False)
    axes.set_title(drawing.title[:_LONGEST_TITLE], parse_math=False, fontsize="medium")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def _routes(layout: Layout, labels: Sequence[str]) -> list[list[str]]:
    """Return the places that each vehicle passes, with its return to the start if it makes one."""
    if layout is Layout.OPEN_PATH:
        return [list(labels)]
    starts = [position for position, label in enumerate(labels) if label == labels[0]]
    return [[*labels[start:stop], labels[0]] for start, stop in pairwise([*starts, len(labels)])]


def _draw_routes(axes: Axes, drawing: Drawing, routes: Sequence[Sequence[str]], dot_size: float) -> None:
    """Draw each route in its own colour, their start as a square, and the places that none visits hollow."""
    for number, route in enumerate(routes):
        colour = CHOSEN_COLOUR if len(routes) == 1 else _line_colour(number)
        axes.plot(*_positions(drawing, route).T, color=colour, linewidth=0.9, marker="o", markersize=dot_size)
    visited = {place for route in routes for place in route}
    unvisited = [place for place in drawing.points if place not in visited]
    if unvisited:
        positions = _positions(drawing, unvisited)
        axes.plot(*positions.T, "o", color="grey", markerfacecolor="white", markersize=dot_size + 1)
    if routes:
        axes.plot(*_positions(drawing, routes[0][:1]).T, color="black", marker="s")


def _draw_chosen(axes: Axes, drawing: Drawing, labels: Sequence[str], dot_size: float) -> None:
    """Draw the chosen elements. A line through more than two points gets its own colour, as lines overlap."""
    chosen = [label for label in dict.fromkeys(labels) if label in drawing.elements]
    marks_and_links = [label for label in chosen if len(drawing.elements[label]) <= 2]
    lines = [label for label in chosen if len(drawing.elements[label]) > 2]
    axes.plot(*_positions(drawing, drawing.points).T, "o", color=_POINT_COLOUR, markersize=dot_size, zorder=3)
    _draw_elements(axes, drawing, marks_and_links, _line_colour(0), width=1.8, mark_size=dot_size + 6)
    handles = []
    for number, label in enumerate(lines, start=1):
        positions = _positions(drawing, drawing.elements[label])
        handles += axes.plot(*positions.T, color=_line_colour(number), linewidth=1.8)
    if 0 < len(lines) <= _MOST_NAMED_LINES:
        legend = axes.legend(handles, [label[:_LONGEST_NAME] for label in lines], fontsize=7, frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)


def _draw_elements(
    axes: Axes, drawing: Drawing, labels: Iterable[str], colour: Any, *, width: float, mark_size: float
) -> None:
    shapes = [drawing.elements[label] for label in labels]
    lines = [_positions(drawing, points) for points in shapes if len(points) > 1]
    marked = [points[0] for points in shapes if len(points) == 1]
    if lines:
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=width))
    if marked:
        axes.plot(*_positions(drawing, marked).T, "o", color=colour, markersize=mark_size)


def _positions(drawing: Drawing, points: Iterable[str]) -> Floats:
    return np.array([drawing.points.get(point, _NOWHERE) for point in points]).reshape(-1, 2)


def _line_colour(number: int) -> tuple[float, float, float]:
    """Return the colour that the page gives this route or line. Hues advance by the golden angle."""
    hue = (212 + 137.5 * number) % 360
    lightness = (0.4, 0.5, 0.32)[number % 3]
    return hls_to_rgb(hue / 360, lightness, 0.7)
