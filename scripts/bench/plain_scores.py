"""Scoring the calls of a run on a plain function."""

from collections.abc import Iterable
from typing import NamedTuple

import moocore
import numpy as np

from bench.tools import data_folder
from modeco.core.arrays import Floats

# The scores of lateness have always been measured from here, far beyond the point that the rule gives.
_FIXED_POINTS = {"lateness": (1049.4, 8500.6)}


class Reference(NamedTuple):
    front: Floats
    point: Floats

    def ratio(self, values: Floats) -> float:
        """Return the hypervolume of the values over that of the front."""
        return moocore.hypervolume(values, ref=self.point) / moocore.hypervolume(self.front, ref=self.point)

    def widened(self, runs: Iterable[Floats]) -> "Reference":
        """Return the reference with its point moved out until every run's whole front counts."""
        fronts = np.vstack([self.front, *map(moocore.filter_dominated, runs)])
        return Reference(self.front, np.maximum(self.point, reference_point(fronts)))


def reference_point(points: Floats) -> Floats:
    """Return the worst value of each objective, plus a tenth of its range."""
    ranges = np.ptp(points, axis=0)
    return points.max(axis=0) + np.where(ranges > 0, ranges, 1) / 10


def best_of(runs: Iterable[Floats]) -> Reference:
    front = moocore.filter_dominated(np.vstack([moocore.filter_dominated(values) for values in runs]))
    return Reference(front, reference_point(front))


def stored(name: str) -> Reference | None:
    """Return the reference of instance 0 of a problem, or None if there is no file with its front."""
    path = data_folder() / ".." / "black-box" / "fronts" / f"{name}.txt"
    published = data_folder() / "knapsack" / "knapsack.100.2.pareto"
    if name == "knapsack" and published.exists():
        front = -np.loadtxt(published)
    elif path.exists():
        front = np.loadtxt(path, ndmin=2)
    else:
        return None
    return Reference(front, np.array(_FIXED_POINTS.get(name, reference_point(front))))
