"""Where a search stands between two generations, and what each of its islands knows of the others."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.exact import ExactState
from modeco.core.population import Population

InFlight = Mapping[str, Array]
"""The trials of one batch that have been made and not yet used, as `engine.window` describes them."""


class Island(NamedTuple):
    """One island. Its population and its archive are rows of `Islands.members`."""

    population: Integers
    archive: Integers
    memory: Any

    @property
    def rows(self) -> Integers:
        return np.concatenate([self.population, self.archive])


@dataclass(frozen=True)
class Islands:
    """The state of all islands, as the root holds it."""

    members: Population
    """The run's population, then its archive, and then what only the islands' archives still hold."""
    each: tuple[Island, ...]
    front: Floats
    """The values of the run's archive at the last exchange."""


class IslandContext(NamedTuple):
    """What the operators of one island are told."""

    number: int
    """The island's own, counted from 0."""
    islands: int
    share: int
    """The mean number of points that an island got at the last exchange, rounded up."""
    others: Floats
    """A sample of the points that the other islands got at the last exchange, in `along_front` order."""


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
