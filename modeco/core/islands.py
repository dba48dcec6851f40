"""The state of a run's islands, as the root holds it, and what an island knows of the others."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.population import Population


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
