"""The main loop (thesis, Algorithm 4.9). All that differs between algorithms is a slot of the toolbox."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.breeding import Trials, evaluated
from modeco.algorithms.state import State
from modeco.operators.brood import Brood
from modeco.population import Population, joined, merged
from modeco.streams import streams_at

Breeder = Callable[[Sequence[Brood]], list[Trials]]


def start(toolbox: Toolbox, seed: int) -> State:
    """Return generation 0."""
    population = toolbox.populate(partial(streams_at, seed, 0, 0), partial(evaluated, toolbox))
    return State(seed, 0, len(population), population, toolbox.archive(population[:0], population))


def step(state: State, toolbox: Toolbox, breed: Breeder) -> State:
    """Return the next generation."""
    generation = state.generation + 1
    pools = toolbox.divide(state)
    broods = [
        toolbox.adapt(
            toolbox.pair(pool.members, generation, partial(streams_at, state.seed, generation, number))
        )
        for number, pool in enumerate(pools)
    ]
    archive, survivors, newcomers, evaluations = state.archive, [], [], state.evaluations
    for pool, brood, litter in zip(pools, broods, breed(broods), strict=True):
        # A trial with its target's values is nothing new.
        is_new = (litter.members.values != pool.members.values[brood.targets]).any(axis=1)
        trials = replace(litter.members, born=np.where(is_new, generation, pool.members.born[brood.targets]))
        finds = replace(litter.finds, born=np.full(len(litter.finds), generation))
        if pool.is_archive:
            archive = replace(
                archive, visits=archive.visits + np.bincount(brood.targets, minlength=len(archive))
            )
        else:
            survivors.append(_survivors(toolbox, pool.members, trials))
        newcomers += [trials, finds]
        evaluations += litter.evaluations
    population = joined(survivors) if survivors else state.population[:0]
    return State(state.seed, generation, evaluations, population, toolbox.archive(archive, joined(newcomers)))


def _survivors(toolbox: Toolbox, parents: Population, trials: Population) -> Population:
    rows = toolbox.select(np.concatenate([parents.values, trials.values]), len(parents))
    return merged(parents, trials, np.asarray(rows))
