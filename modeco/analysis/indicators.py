"""Quality indicators of a front (thesis, section 2.2.4). All objectives are minimised."""

from collections.abc import Sequence
from functools import reduce

import moocore
import numpy as np
from scipy.spatial import KDTree

from modeco.analysis.hypervolume import hypervolume
from modeco.core.arrays import Floats

NAMES: tuple[str, ...] = (
    "front_size",
    "hypervolume",
    "hypervolume_ratio",
    "gd",
    "igd",
    "igd_plus",
    "epsilon_additive",
    "epsilon_multiplicative",
    "r2",
    "r3",
    "spacing",
    "spread",
)
MAXIMISED = (
    "front_size",
    "hypervolume",
    "hypervolume_ratio",
    "normalised_hypervolume",
    "relative_hypervolume",
)

_WEIGHT_COUNT = 1000
_POINTS_PER_BATCH = 100  # each so many points add a batch of weights, which bounds the memory
_UTOPIA = -0.1  # better than the reference's ideal point, so that R3 never divides by zero


class Indicators:
    """Scores fronts against one reference front and reference point, precomputing what they share."""

    def __init__(self, reference: Floats, point: tuple[float, ...]) -> None:
        self._reference = reference
        self._point = point
        if len(point) > 1:
            self._volume = hypervolume(reference, point)
            self._weights = _weight_vectors(len(point))
            self._distances = self._tchebycheff(reference)

    def indicators(self, front: Floats) -> dict[str, float | None]:
        """Return every indicator by name, with None for one that is undefined or too slow to compute."""
        if front.shape[1] == 1:
            return {"best": float(front.min())}
        reference = self._reference
        volume = hypervolume(front, self._point)
        r2, r3 = self._r_indicators(front)
        return {
            "front_size": len(front),
            "hypervolume": volume,
            "hypervolume_ratio": volume / self._volume if volume is not None and self._volume else None,
            "gd": moocore.igd(reference, front),
            "igd": moocore.igd(front, reference),
            "igd_plus": moocore.igd_plus(front, reference),
            "epsilon_additive": moocore.epsilon_additive(front, reference),
            "epsilon_multiplicative": _multiplicative_epsilon(front, reference),
            "r2": r2,
            "r3": r3,
            "spacing": spacing(front),
            "spread": spread(front, reference),
        }

    def _r_indicators(self, front: Floats) -> tuple[float, float]:
        """Return R2 and R3: the mean absolute and relative excess in Tchebycheff distance over the reference.

        These are equations 2.2.25 and 2.2.26 with the sign reversed, on objectives scaled to the reference.
        """
        distances = self._tchebycheff(front)
        if front.shape[1] == 2:
            r2 = self._exact_r2(front) - self._exact_r2(self._reference)
        else:
            r2 = (distances - self._distances).mean()
        r3 = (distances / self._distances - 1).mean()
        return float(r2), float(r3)

    def _exact_r2(self, points: Floats) -> float:
        return moocore.r2_exact(self._scaled(points), [0, 0])

    def _scaled(self, points: Floats) -> Floats:
        spans = np.ptp(self._reference, axis=0)
        return (points - self._reference.min(axis=0)) / np.where(spans > 0, spans, 1) - _UTOPIA

    def _tchebycheff(self, points: Floats) -> Floats:
        """Return the lowest weighted Tchebycheff distance to the utopia point, for each weight vector."""
        columns = self._scaled(points).T
        batch_count = min(_WEIGHT_COUNT, len(points) // _POINTS_PER_BATCH + 1)
        lowest = []
        for weights in np.array_split(self._weights, batch_count):
            weighted = map(np.outer, weights.T, columns)  # for each objective, weight vectors by points
            lowest.append(reduce(np.maximum, weighted).min(axis=1))
        return np.concatenate(lowest)


def _multiplicative_epsilon(front: Floats, reference: Floats) -> float | None:
    """Return the multiplicative epsilon indicator, or None if an objective has a zero or mixed signs.

    An objective that is negative throughout is treated as a positive one that is maximised.
    """
    both = np.vstack([front, reference])
    is_negative = both.max(axis=0) < 0
    is_positive = both.min(axis=0) > 0
    if not (is_negative | is_positive).all():
        return None
    return moocore.epsilon_mult(np.abs(front), np.abs(reference), maximise=is_negative)


def _weight_vectors(objectives: int) -> Floats:
    """Return evenly spread weight vectors. They come from a Halton sequence, so they never vary."""
    from scipy.stats import qmc

    cuts = qmc.Halton(objectives - 1, scramble=False).random(_WEIGHT_COUNT)
    return np.diff(np.sort(cuts), prepend=0, append=1)


def spacing(front: Floats) -> float | None:
    """Return the standard deviation of the Manhattan distances to nearest neighbours (Schott, 1995)."""
    if len(front) < 2:
        return None
    distances, _ = KDTree(front).query(front, k=[2], p=1)  # the nearest of all is the point itself
    return float(distances.std(ddof=1))


def spread(front: Floats, reference: Floats) -> float | None:
    """Return Deb's delta, which is 0 for even gaps that reach the reference's extremes.

    With more than two objectives a point's gap is the distance to its nearest neighbour.
    """
    if len(front) < 2:
        return None
    tree = KDTree(front)
    if front.shape[1] == 2:
        in_order = front[front[:, 0].argsort()]
        gaps = np.linalg.norm(np.diff(in_order, axis=0), axis=1)
    else:
        gaps = tree.query(front, k=[2])[0].ravel()
    extremes = reference[reference.argmin(axis=0)]
    to_extremes = tree.query(extremes)[0].sum()
    unevenness = np.abs(gaps - gaps.mean()).sum()
    return float((to_extremes + unevenness) / (to_extremes + gaps.sum()))


def dominance_rank(front: Floats, others: Sequence[Floats]) -> int:
    """Count the other fronts that weakly dominate this one, but not the reverse (equation 2.2.14)."""
    return sum(_covers(other, front) and not _covers(front, other) for other in others)


def _covers(front: Floats, other: Floats) -> bool:
    """Tell whether each point of `other` is weakly dominated by a point of `front`."""
    if (front.min(axis=0) > other.min(axis=0)).any():
        return False
    return front.shape[1] == 1 or moocore.epsilon_additive(front, other) <= 0
