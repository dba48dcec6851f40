"""Where a search stands between two generations."""

from dataclasses import dataclass, field

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.population import Population


@dataclass(frozen=True)
class State:
    """With the toolbox, this fixes all later generations. It holds only numbers and arrays."""

    seed: int
    generation: int
    evaluations: int
    population: Population
    archive: Population
    memory: Floats = field(default_factory=lambda: np.empty(0))
    """What an adaptive control has learnt."""
