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

_WEIGHTS = 1000
_UTOPIA = -0.1  # better than the reference's ideal point, so that R3 never divides by zero


class Indicators:
    """Scores fronts against one reference front and reference point, precomputing what they share."""

    def __init__(self, reference: Floats, point: tuple[float, ...]) -> None:
        self._reference, self._point = reference, point
        if len(point) > 1:
            self._volume = hypervolume(reference, point)
            self._weights = _weights(len(point))
            self._distances = self._tchebycheff(reference)

    def indicators(self, front: Floats) -> dict[str, float | None]:
        """Return every indicator by name, with None for one that is undefined or too slow to compute."""
        if front.shape[1] == 1:
            return {"best": float(front.min())}
        reference, volume = self._reference, hypervolume(front, self._point)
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
        own, best = self._tchebycheff(front), self._distances
        if front.shape[1] == 2:
            first, second = (
                moocore.r2_exact(self._scaled(each), [0, 0]) for each in (front, self._reference)
            )
            return float(first - second), float((own / best - 1).mean())
        return float((own - best).mean()), float((own / best - 1).mean())

    def _scaled(self, points: Floats) -> Floats:
        spans = np.ptp(self._reference, axis=0)
        return (points - self._reference.min(axis=0)) / np.where(spans > 0, spans, 1) - _UTOPIA

    def _tchebycheff(self, points: Floats) -> Floats:
        """Return the lowest weighted Tchebycheff distance to the utopia point, for each weight vector."""
        columns = self._scaled(points).T
        batches = np.array_split(self._weights, min(_WEIGHTS, len(points) // 100 + 1))
        return np.concatenate(
            [reduce(np.maximum, map(np.outer, batch.T, columns)).min(axis=1) for batch in batches]
        )


def _multiplicative_epsilon(front: Floats, reference: Floats) -> float | None:
    """Return the multiplicative epsilon indicator, or None if an objective has a zero or mixed signs.

    An objective that is negative throughout is treated as a positive one that is maximised.
    """
    both = np.vstack([front, reference])
    if not ((is_maximised := both.max(axis=0) < 0) | (both.min(axis=0) > 0)).all():
        return None
    return moocore.epsilon_mult(np.abs(front), np.abs(reference), maximise=is_maximised)


def _weights(objectives: int) -> Floats:
    """Return evenly spread weight vectors. They come from a Halton sequence, so they never vary."""
    from scipy.stats import qmc

    cuts = qmc.Halton(objectives - 1, scramble=False).random(_WEIGHTS)
    return np.diff(np.sort(cuts), prepend=0, append=1)


def spacing(front: Floats) -> float | None:
    """Return the standard deviation of the Manhattan distances to nearest neighbours (Schott, 1995)."""
    return float(KDTree(front).query(front, [2], p=1)[0].std(ddof=1)) if len(front) > 1 else None


def spread(front: Floats, reference: Floats) -> float | None:
    """Return Deb's delta, which is 0 for even gaps that reach the reference's extremes.

    With more than two objectives a point's gap is the distance to its nearest neighbour.
    """
    if len(front) < 2:
        return None
    tree = KDTree(front)
    if front.shape[1] == 2:
        gaps = np.linalg.norm(np.diff(front[front[:, 0].argsort()], axis=0), axis=1)
    else:
        gaps = tree.query(front, [2])[0].ravel()
    to_extremes = tree.query(reference[reference.argmin(axis=0)])[0].sum()
    return float((to_extremes + np.abs(gaps - gaps.mean()).sum()) / (to_extremes + gaps.sum()))


def dominance_rank(front: Floats, others: Sequence[Floats]) -> int:
    """Count the other fronts that weakly dominate this one, but not the reverse (equation 2.2.14)."""
    return sum(_covers(other, front) and not _covers(front, other) for other in others)


def _covers(front: Floats, other: Floats) -> bool:
    """Tell whether each point of `other` is weakly dominated by a point of `front`."""
    if (front.min(axis=0) > other.min(axis=0)).any():
        return False
    return front.shape[1] == 1 or moocore.epsilon_additive(front, other) <= 0
