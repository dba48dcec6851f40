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
        return None if self.corrected_p >= LEVEL else self.first if self.effect > 0.5 else self.second


def pairwise_tests(
    samples: Mapping[str, Sequence[float]], *, maximise: bool, pairs: Sequence[tuple[str, str]] | None = None
) -> list[Contrast]:
    """Apply the two-sided Mann-Whitney test to these pairs or to all, with Holm's correction."""
    pairs, effects, p_values = pairs or list(combinations(samples, 2)), [], []
    for pair in pairs:
        first, second = (np.array(samples[name]) * (1 if maximise else -1) for name in pair)
        is_flat = np.ptp(np.concatenate([first, second])) == 0
        wins, p_value = (len(first) * len(second) / 2, 1.0) if is_flat else mannwhitneyu(first, second)
        effects.append(float(wins) / (len(first) * len(second)))
        p_values.append(float(p_value))
    corrected = holm(np.array(p_values)).tolist()
    return [
        Contrast(*pair, *figures) for pair, *figures in zip(pairs, effects, p_values, corrected, strict=True)
    ]


def holm(p_values: Floats) -> Floats:
    """Apply Holm's correction for multiple comparisons to p-values."""
    order, corrected = np.argsort(p_values), np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1)).clip(max=1)
    return corrected
