"""Plots of one run, as PNG bytes or on given axes. They avoid pyplot, and so need no display."""

import io
import warnings
from collections.abc import Mapping, Sequence
from colorsys import hls_to_rgb
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from modeco.core.arrays import Floats, scaled

_COLOUR, _CHOSEN = "#1f5fa8", "#d1491f"
_MOST_LINES, _MOST_NAMES = 2000, 60


def front_picture(front: Floats, names: Sequence[str], title: str) -> bytes:
    """Plot a front: a scatter plot per pair of objectives, or parallel coordinates for more than three."""
    figure = Figure(figsize=(13, 4.6) if len(names) == 3 else (7, 5.2), layout="constrained")
    if len(names) > 3:
        _parallel_coordinates(figure.add_subplot(), front, names)
    else:
        pairs = list(combinations(range(len(names)), 2))
        for axes, (x, y) in zip(figure.subplots(1, len(pairs), squeeze=False)[0], pairs, strict=True):
            _scatter(axes, front[:, [x, y]], [names[x], names[y]], color=_COLOUR)
    return png(figure, title)


def convergence_picture(generations: Sequence[int], best: Sequence[float], name: str, title: str) -> bytes:
    """Draw the best value so far against the generation."""
    figure = Figure(figsize=(7, 5.2), layout="constrained")
    draw_convergence(figure.add_subplot(), generations, best, name, color=_COLOUR)
    return png(figure, title)


def draw_front(axes: Axes, front: Floats, names: Sequence[str], legend: str) -> None:
    """Draw two objectives as a scatter plot, or more as parallel coordinates, in the axes' next colour."""
    if len(names) == 2:
        _scatter(axes, front, names, label=legend)
    else:
        [line] = axes.plot([], label=legend)
        _parallel_coordinates(axes, front, names, line.get_color())


def draw_convergence(
    axes: Axes, generations: Sequence[int], best: Sequence[float], name: str, **style: Any
) -> None:
    """Draw the best value so far against the generation."""
    axes.plot(generations, best, drawstyle="steps-post", marker="o", markevery=[-1], **style)
    axes.locator_params(axis="x", integer=True)
    label(axes, "generation", name)


def _scatter(axes: Axes, points: Floats, names: Sequence[str], **style: Any) -> None:
    size = np.clip(60 / len(points) ** 0.25 - 4, 1, 30) / 1.5
    axes.scatter(points[:, 0], points[:, 1], s=size, linewidths=0, **style)
    label(axes, *names)


def choice_picture(
    front: Floats,
    names: Sequence[str],
    row: int,
    maps: Mapping[str, Floats],
    routes: Sequence[Sequence[int]],
    places: Sequence[str],
    title: str,
) -> bytes:
    """Draw where a solution lies on the front, and its routes on each map.

    A route is the numbers of the places to join, so a round trip ends with its first again.
    """
    panels = (len(names) > 1) + len(maps)
    figure = Figure(figsize=(max(7, 5 * panels), 4.6), layout="constrained")
    remaining = list(figure.subplots(1, panels, squeeze=False)[0])
    if len(names) == 2:
        axes = remaining.pop(0)
        axes.scatter(*front.T, s=6, color=_COLOUR, linewidths=0)
        axes.scatter(*front[row], s=70, color=_CHOSEN, zorder=3)
        label(axes, *names)
    elif len(names) > 2:
        axes = remaining.pop(0)
        _parallel_coordinates(axes, front, names)
        axes.plot(scaled(front)[row], color=_CHOSEN, linewidth=2.5, marker="o")
    for axes, (name, points) in zip(remaining, maps.items(), strict=True):
        _draw_routes(axes, points, routes)
        for place, point in zip(places if len(places) <= _MOST_NAMES else (), points, strict=False):
            axes.annotate(place[:24], point, (3, 3), textcoords="offset points", fontsize=7, parse_math=False)
        axes.set_title(f"on the map of {name}", parse_math=False, fontsize="medium")
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
    return png(figure, title)


def _draw_routes(axes: Axes, points: Floats, routes: Sequence[Sequence[int]]) -> None:
    """Draw each route in its own colour, their start as a square, and the places that none visits hollow."""
    size = min(3, 30 / len(points) ** 0.5)
    for number, route in enumerate(routes):
        colour = _CHOSEN if len(routes) == 1 else _route_colour(number)
        axes.plot(*points[list(route)].T, color=colour, linewidth=0.9, marker="o", markersize=size)
    if len(unvisited := np.delete(points, [place for route in routes for place in route], axis=0)):
        axes.plot(*unvisited.T, "o", color="grey", markerfacecolor="white", markersize=size + 1)
    if routes:
        axes.plot(*points[routes[0][0]], color="black", marker="s")


def _route_colour(number: int) -> tuple[float, float, float]:
    """Return the colour that `modeco show` gives the route. Hues advance by the golden angle."""
    return hls_to_rgb((212 + 137.5 * number) % 360 / 360, (0.4, 0.5, 0.32)[number % 3], 0.7)


def _parallel_coordinates(axes: Axes, front: Floats, names: Sequence[str], colour: Any = _COLOUR) -> None:
    lines = [
        np.column_stack([np.arange(len(names)), row])
        for row in scaled(front)[:: len(front) // _MOST_LINES + 1]
    ]
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.6, alpha=len(lines) ** -0.35))
    axes.set_xticks(range(len(names)), names, parse_math=False)
    axes.autoscale_view()
    label(axes, "", "from the front's least (0) to its greatest (1)")


def label(axes: Axes, x_label: str, y_label: str) -> None:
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
