"""Mating pools: the groups within which parents are paired in a generation (thesis, section 4.5)."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Integers
from modeco.core.population import Population
from modeco.core.state import State


class Pool(NamedTuple):
    """A group of parents that mate only with each other."""

    members: Population
    is_archive: bool = False
    """If true, its trials go only to the archive. Otherwise they also compete for the next population."""
    rows: Integers | None = None
    """Where the members are in the archive, if they are only a part of it."""


def one_population(state: State) -> list[Pool]:
    """Let the whole population mate, and leave the archive out."""
    return [Pool(state.population)]


def population_and_archive(state: State) -> list[Pool]:
    """Form two separate mating pools, the population and the archive. For the `divide` slot.

    All trials are offered to the archive. Only the population's trials compete for the next population.

    Parameters
    ----------
    state
        The state of the run, with its ``population`` and ``archive``.

    Returns
    -------
    list of Pool
        The population's pool, and then the archive's.

    References
    ----------
    Guerreiro's thesis (2017), Algorithm 4.9.
    """
    return [Pool(state.population), Pool(state.archive, is_archive=True)]


def population_and_least_visited(state: State, *, most: int) -> list[Pool]:
    """As `population_and_archive`, with only the `most` archived solutions that were a target least often."""
    rows = np.sort(state.archive.visits.argsort(kind="stable")[:most])
    return [Pool(state.population), Pool(state.archive[rows], is_archive=True, rows=rows)]


def archive_only(state: State) -> list[Pool]:
    """Let the archive mate, for a search that keeps no population."""
    return [Pool(state.archive, is_archive=True)]


def sub_populations(state: State, *, count: int, merge_generation: int) -> list[Pool]:
    """Split the population into `count` pools until `merge_generation` (Algorithm 4.7).

    Pool i is repaired on objective i. In a pool beyond the last objective, members keep their own objectives.
    """
    population = state.population
    if state.generation >= merge_generation:
        return [Pool(population)]
    share, surplus = divmod(len(population), count)
    bounds = [0, *range(share + surplus, len(population) + 1, share)]  # The first takes the surplus.
    parts = [population[start:stop] for start, stop in pairwise(bounds)]
    for objective, part in enumerate(parts[: population.values.shape[1]]):
        parts[objective] = replace(part, objective=np.full(len(part), objective))
    return [Pool(part) for part in parts]
