"""The main loop (thesis, Algorithm 4.9). All that differs between algorithms is a slot of the toolbox."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from inspect import signature
from typing import Any

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.breeding import Trials, evaluated
from modeco.algorithms.state import State
from modeco.operators.brood import Brood, Lesson
from modeco.population import Population, joined, merged
from modeco.streams import streams_at

Breeder = Callable[[Sequence[Brood]], list[Trials]]


def start(toolbox: Toolbox, seed: int) -> State:
    """Return generation 0."""
    population = toolbox.populate(partial(streams_at, seed, 0, 0), partial(evaluated, toolbox))
    archive = _call(toolbox.archive, population[:0], population, population=population)
    return State(seed, 0, len(population), population, archive)


def step(state: State, toolbox: Toolbox, breed: Breeder) -> State:
    """Return the next generation."""
    generation = state.generation + 1
    pools = toolbox.divide(state)
    broods = [
        toolbox.pair(pool.members, generation, partial(streams_at, state.seed, generation, number))
        for number, pool in enumerate(pools)
    ]
    broods = [toolbox.adapt(replace(brood, generation=generation, memory=state.memory)) for brood in broods]
    litters = breed(broods)
    archive, survivors, newcomers, evaluations = state.archive, [], [], state.evaluations
    for pool, brood, litter in zip(pools, broods, litters, strict=True):
        # A trial with its target's values is nothing new.
        is_new = (litter.members.values != pool.members.values[brood.targets]).any(axis=1)
        trials = replace(litter.members, born=np.where(is_new, generation, pool.members.born[brood.targets]))
        finds = replace(litter.finds, born=np.full(len(litter.finds), generation))
        if pool.is_archive:
            archive = replace(
                archive, visits=archive.visits + np.bincount(brood.targets, minlength=len(archive))
            )
        else:
            survivors.append(_survivors(toolbox, pool.members, trials, state.archive))
        newcomers += [trials, finds]
        evaluations += litter.evaluations
    population = joined(survivors) if survivors else state.population[:0]
    values = [litter.members.values for litter in litters]
    memory = toolbox.learn(Lesson(state.memory, broods, values, state.population, population))
    archive = _call(toolbox.archive, archive, joined(newcomers), population=population)
    return State(state.seed, generation, evaluations, population, archive, memory)


def _survivors(toolbox: Toolbox, parents: Population, trials: Population, archive: Population) -> Population:
    values = np.concatenate([parents.values, trials.values])
    return merged(
        parents, trials, np.asarray(_call(toolbox.select, values, len(parents), archive=archive.values))
    )


def _call(operator: Callable[..., Any], *arguments: Any, **offers: Any) -> Any:
    """Pass on only the offers that the operator has a keyword-only parameter for."""
    return operator(*arguments, **{name: offers[name] for name in offers.keys() & _keywords(operator)})


@lru_cache(8)
def _keywords(operator: Callable[..., Any]) -> set[str]:
    return {name for name, each in signature(operator).parameters.items() if each.kind == each.KEYWORD_ONLY}
