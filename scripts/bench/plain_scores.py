"""Scoring the calls of a run on a plain function."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import click
import moocore
import numpy as np

from bench.plain_problems import data_file
from modeco.core.arrays import Floats

_FOLDER = "../black-box"


class Reference(NamedTuple):
    front: Floats
    point: Floats

    def ratio(self, values: Floats) -> float:
        """Return the hypervolume of the values over that of the front."""
        return moocore.hypervolume(values, ref=self.point) / moocore.hypervolume(self.front, ref=self.point)

    def widened(self, runs: Iterable[Floats]) -> "Reference":
        """Move the point out until every run's whole front counts."""
        fronts = np.vstack([self.front, *map(moocore.filter_dominated, runs)])
        return Reference(self.front, np.maximum(self.point, _beyond(fronts)))


def _beyond(points: Floats) -> Floats:
    """Return the worst value of each objective, plus a tenth of its range."""
    ranges = np.ptp(points, axis=0)
    return points.max(axis=0) + np.where(ranges > 0, ranges, 1) / 10


def best_of(runs: Iterable[Floats]) -> Reference:
    front = moocore.filter_dominated(np.vstack([moocore.filter_dominated(values) for values in runs]))
    return Reference(front, _beyond(front))


class Stored(NamedTuple):
    """What the folder of reference fronts says of a problem."""

    reference: Reference
    nsga2: float
    best: float


def stored(name: str) -> Stored:
    """Read a front, and its row of the README: the reference point, then four methods with NSGA-II second."""
    row = re.search(rf"^\| {name} \|(.*)\|$", data_file(f"{_FOLDER}/README.md").read_text("utf-8"), re.M)
    if not row:
        raise click.ClickException(f"$MODECO_DATA/{_FOLDER}/README.md has no row for {name}")
    point, *cells = row[1].replace("\N{MINUS SIGN}", "-").split("|")
    ratios = [float(found[1]) if (found := re.match(r" (\d\.\d+)", cell)) else 0.0 for cell in cells]
    front = np.loadtxt(data_file(f"{_FOLDER}/fronts/{name}.txt"), ndmin=2)
    return Stored(Reference(front, np.array(point.split(","), float)), ratios[1], max(ratios))
