"""The groups that breed among themselves in a generation (thesis, section 4.5)."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from modeco.core.population import Population
from modeco.core.state import State


class Pool(NamedTuple):
    members: Population
    is_archive: bool = False
    """All trials are offered to the archive. Those of other pools also compete for the next population."""


def one_population(state: State) -> list[Pool]:
    return [Pool(state.population)]


def population_and_archive(state: State) -> list[Pool]:
    """Breed the archive too, apart from the population (Algorithm 4.9)."""
    return [Pool(state.population), Pool(state.archive, is_archive=True)]


def archive_only(state: State) -> list[Pool]:
    return [Pool(state.archive, is_archive=True)]


def sub_populations(state: State, *, count: int, merge_generation: int) -> list[Pool]:
    """Keep `count` parts apart until they are merged (Algorithm 4.7).

    Part i is repaired on objective i. A part beyond the last objective keeps its members' own objectives.
    """
    population = state.population
    if state.generation >= merge_generation:
        return [Pool(population)]
    share, surplus = divmod(len(population), count)
    bounds = [0, *range(share + surplus, len(population) + 1, share)]
    parts = [population[start:stop] for start, stop in pairwise(bounds)]
    for objective, part in enumerate(parts[: population.values.shape[1]]):
        parts[objective] = replace(part, objective=np.full(len(part), objective))
    return [Pool(part) for part in parts]
