"""Draw the README's picture: the front of the built-in example, and three of its tours.

python scripts/draw_example.py
"""

import json
import tempfile
from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

import modeco

PICTURE = Path(__file__).parent.parent / "docs" / "front-and-routes.png"
BUDGET = 40_000
FRONT_COLOUR = "#1f5fa8"
TOUR_COLOURS = ("#1b8a5a", "#d1491f", "#7a4fb0")


def solve_example() -> tuple[modeco.Result, dict[str, NDArray[np.float64]]]:
    """Return the README's run, and the cities' coordinates for each objective."""
    with tempfile.TemporaryDirectory() as folder:
        result = modeco.solve(seed=1, generations=20, out=folder)
        maps = json.loads(Path(folder, "maps.json").read_text())
    return result, {name: np.array(points) for name, points in maps.items()}


def draw(result: modeco.Result, maps: dict[str, NDArray[np.float64]]) -> Figure:
    figure = Figure(figsize=(11, 3.5), layout="constrained")
    halves = figure.add_gridspec(1, 2, width_ratios=(1, 2))
    left = figure.add_subfigure(halves[0])
    right = figure.add_subfigure(halves[1])
    front = left.subplots()
    front.scatter(result.front[:, 0], result.front[:, 1], s=4, color=FRONT_COLOUR, linewidths=0)
    front.set(title=f"The front: {len(result.front):,} tours", xlabel="distance", ylabel="cost")
    front.locator_params(nbins=4)
    front.spines[["top", "right"]].set_visible(False)

    within_budget = int((result.front[:, 1] <= BUDGET).argmax())
    tours = {"A: shortest": 0, f"B: shortest for cost ≤ {BUDGET:,}": within_budget, "C: cheapest": -1}
    columns = right.subplots(len(maps), len(tours)).T
    for (title, row), colour, column in zip(tours.items(), TOUR_COLOURS, columns, strict=True):
        front.scatter(result.front[row, 0], result.front[row, 1], s=55, color=colour, zorder=3)
        front.annotate(title[0], result.front[row], (7, 5), textcoords="offset points", color=colour)
        cities = np.append(result.solutions[row], result.solutions[row][0]) - 1
        column[0].set_title(title, color=colour, fontsize="medium")
        for axes, (name, points), value in zip(column, maps.items(), result.front[row], strict=True):
            axes.plot(*points[cities].T, color=colour, linewidth=0.8, marker="o", markersize=1.8)
            axes.set(xticks=[], yticks=[], xlabel=f"{name} {value:,.0f}", aspect="equal", frame_on=False)
    for axes, name in zip(columns[0], maps, strict=True):
        axes.set_ylabel(f"map of {name}")
    return figure


def main() -> None:
    full_colour = BytesIO()
    draw(*solve_example()).savefig(full_colour, format="png", dpi=110)
    # A palette makes the file several times smaller.
    with_palette = Image.open(full_colour).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE)
    with_palette.save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
