"""Scoring a front of tours against the published one below $MODECO_DATA."""

import re
from functools import cache
from typing import NamedTuple

import click
import moocore
import numpy as np

import modeco
from bench.tools import DATA_PAGE, data_folder
from modeco.core.arrays import Floats
from modeco.problems.tsp.problem import TravellingSalesman

_NEARLY_WHOLE = 0.999  # a hypervolume ratio above which scores need more digits


class Published(NamedTuple):
    front: Floats
    """One row with the optimum, if there is one objective."""
    is_exact: bool


@cache
def instance(name: str) -> TravellingSalesman:
    problem = modeco.load(name)
    assert isinstance(problem, TravellingSalesman)
    return problem


@cache
def published(name: str) -> Published:
    for kind in ("exact", "best-known"):
        path = data_folder() / "fronts" / kind / f"{name}.txt"
        if path.exists():
            return Published(np.loadtxt(path), is_exact=kind == "exact")
    for path in data_folder().glob("tsplib/optima*.txt"):
        found = re.search(rf"\b{name}\s*:\s*(\d+)", path.read_text())
        if found:
            return Published(np.array([[float(found[1])]]), is_exact=True)
    raise click.ClickException(
        f"there is no reference for {name} in $MODECO_DATA/fronts or /tsplib; see {DATA_PAGE}"
    )


def share_reached(name: str, front: Floats) -> float:
    """Return the share of the published points that the front equals or beats."""
    points = published(name).front
    if front.shape[1] != 2:
        return float(np.mean([(front <= point).all(axis=1).any() for point in points]))
    front = front[np.lexsort(front.T[::-1])]
    lowest_second = np.concatenate([[np.inf], np.minimum.accumulate(front[:, 1])])
    no_worse_in_first = np.searchsorted(front[:, 0], points[:, 0], "right")
    return float((lowest_second[no_worse_in_first] <= points[:, 1]).mean())


def hypervolume_ratio(name: str, front: Floats) -> float:
    """Return the front's hypervolume over the published one's, both at the published nadir."""
    points = published(name).front
    nadir = points.max(axis=0)
    return moocore.hypervolume(front, nadir) / moocore.hypervolume(points, nadir)


def excess_over_optimum(name: str, front: Floats) -> float:
    return front.min() / published(name).front[0, 0] - 1


def summary(name: str, fronts: list[Floats]) -> str:
    """Return the median scores of some runs."""
    if fronts[0].shape[1] == 1:
        return f"{np.median([excess_over_optimum(name, front) for front in fronts]):+.2%}"
    share = np.median([share_reached(name, front) for front in fronts])
    ratio = np.median([hypervolume_ratio(name, front) for front in fronts])
    if ratio > _NEARLY_WHOLE:
        return f"{share:.2%}, {ratio:.6f}"
    return f"{share:.0%}, {ratio:.3f}"
