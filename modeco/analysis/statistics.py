"""Significance tests between groups of runs."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.stats import mannwhitneyu

from modeco.core.arrays import Floats

LEVEL = 0.05


class Contrast(NamedTuple):
    """The result of testing one pair of groups."""

    first: str
    second: str
    effect: float
    """Vargha and Delaney's A: the chance that a run of the first is better than one of the second."""
    p: float
    corrected_p: float

    @property
    def better(self) -> str | None:
        """The better group, or None if the difference is not significant."""
        if self.corrected_p >= LEVEL:
            return None
        return self.first if self.effect > 0.5 else self.second


def pairwise_tests(
    samples: Mapping[str, Sequence[float]], *, maximise: bool, pairs: Sequence[tuple[str, str]] | None = None
) -> list[Contrast]:
    """Apply the two-sided Mann-Whitney test to these pairs or to all, with Holm's correction."""
    pairs = pairs or list(combinations(samples, 2))
    sign = 1 if maximise else -1
    gains = {name: sign * np.array(values) for name, values in samples.items()}
    outcomes = [_mann_whitney(gains[first], gains[second]) for first, second in pairs]
    corrected = holm(np.array([p for _, p in outcomes])).tolist()
    return [
        Contrast(first=first, second=second, effect=effect, p=p, corrected_p=corrected_p)
        for (first, second), (effect, p), corrected_p in zip(pairs, outcomes, corrected, strict=True)
    ]


def _mann_whitney(first: Floats, second: Floats) -> tuple[float, float]:
    """Return the chance that a value of the first sample exceeds one of the second, and the p-value."""
    if np.ptp(np.concatenate([first, second])) == 0:
        return 0.5, 1.0
    wins, p = mannwhitneyu(first, second)
    return float(wins) / (len(first) * len(second)), float(p)


def holm(p_values: Floats) -> Floats:
    """Apply Holm's correction for multiple comparisons to p-values."""
    order = np.argsort(p_values)
    tests_left = np.arange(len(p_values), 0, -1)
    corrected = np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(p_values[order] * tests_left).clip(max=1)
    return corrected
