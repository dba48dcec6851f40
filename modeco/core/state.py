"""Where a search stands between two generations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from modeco.core.arrays import Array
from modeco.core.exact import ExactState
from modeco.core.islands import Islands
from modeco.core.population import Population

InFlight = Mapping[str, Array]
"""The trials of one batch that have been made and not yet used, as `engine.window` describes them."""


@dataclass(frozen=True)
class State:
    """With the toolbox, this fixes all later generations. It holds only numbers and arrays."""

    seed: int
    generation: int
    evaluations: int
    population: Population
    archive: Population
    memory: Any = field(default_factory=lambda: np.empty(0))
    """What the slot `learn` returned: an array, or a dictionary of arrays by name."""
    last_improvement: int = 0
    """The last generation in which the front grew or got better. It is kept only where something needs it."""
    in_flight: tuple[InFlight, ...] = ()
    islands: Islands | None = None
    """In a run on islands, from generation 1. The population and archive are then those of them all."""
    exact: ExactState | None = None
