"""Scoring a front against the published one below $MODECO_DATA."""

import os
import re
from functools import cache
from pathlib import Path

import click
import moocore
import numpy as np

import modeco
from modeco.core.arrays import Floats
from modeco.problems.tsp.problem import TravellingSalesman


@cache
def instance(name: str) -> TravellingSalesman:
    problem = modeco.load(name)
    assert isinstance(problem, TravellingSalesman)
    return problem


@cache
def reference(name: str) -> tuple[Floats, bool]:
    """Return the published front or optimum, and whether it is said to be exact."""
    data = Path(os.environ.get("MODECO_DATA", ""))
    for kind in ("exact", "best-known"):
        if (path := data / "fronts" / kind / f"{name}.txt").exists():
            return np.loadtxt(path), kind == "exact"
    for path in data.glob("tsplib/optima*.txt"):
        if found := re.search(rf"\b{name}\s*:\s*(\d+)", path.read_text()):
            return np.array([[float(found[1])]]), True
    raise click.ClickException(f"there is no reference for {name} in $MODECO_DATA/fronts or /tsplib")


def share_reached(name: str, front: Floats) -> float:
    """Return the share of the published points that the front equals or beats."""
    points = reference(name)[0]
    if front.shape[1] != 2:
        return float(np.mean([(front <= point).all(axis=1).any() for point in points]))
    front = front[np.lexsort(front.T[::-1])]
    lowest = np.concatenate([[np.inf], np.minimum.accumulate(front[:, 1])])
    return float((lowest[np.searchsorted(front[:, 0], points[:, 0], "right")] <= points[:, 1]).mean())


def hypervolume_ratio(name: str, front: Floats) -> float:
    """Return the front's hypervolume over the published one's, both at the published nadir."""
    points = reference(name)[0]
    return moocore.hypervolume(front, points.max(axis=0)) / moocore.hypervolume(points, points.max(axis=0))


def summary(name: str, fronts: list[Floats]) -> str:
    """Return the median scores of some runs."""
    if fronts[0].shape[1] == 1:
        return f"{np.median([front.min() for front in fronts]) / reference(name)[0][0, 0] - 1:+.2%}"
    share, ratio = (
        np.median([score(name, front) for front in fronts]) for score in (share_reached, hypervolume_ratio)
    )
    return f"{share:.2%}, {ratio:.6f}" if ratio > 0.999 else f"{share:.0%}, {ratio:.3f}"
