"""The main loop (thesis, Algorithm 4.9). All that differs between algorithms is a slot of the toolbox."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from inspect import signature
from typing import Any

import numpy as np
from deap.base import Toolbox

from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.population import Population, joined, merged
from modeco.core.state import State
from modeco.core.streams import streams_at
from modeco.engine.breeding import WORKER_SLOTS, Offspring, evaluated

SLOTS = (
    "populate",
    "divide",
    "pair",
    "adapt",
    *WORKER_SLOTS,
    "select",
    "learn",
    "archive",
    "converged",
    "map",
)

Breeder = Callable[[Sequence[MatingBatch]], list[Offspring]]


def start(toolbox: Toolbox, seed: int) -> State:
    """Return generation 0."""
    population = toolbox.populate(partial(streams_at, seed, 0, 0), partial(evaluated, toolbox))
    archive = _call(toolbox.archive, population[:0], population, population=population)
    return State(seed, 0, len(population), population, archive)


def step(state: State, toolbox: Toolbox, breed: Breeder) -> State:
    """Return the next generation."""
    generation = state.generation + 1
    pools = toolbox.divide(state)
    batches = [
        toolbox.pair(pool.members, generation, partial(streams_at, state.seed, generation, number))
        for number, pool in enumerate(pools)
    ]
    batches = [toolbox.adapt(replace(batch, generation=generation, memory=state.memory)) for batch in batches]
    offspring = breed(batches)
    archive, survivors, newcomers, evaluations = state.archive, [], [], state.evaluations
    for number, (pool, batch, made) in enumerate(zip(pools, batches, offspring, strict=True)):
        # A trial with its target's values is nothing new.
        is_new = (made.members.values != pool.members.values[batch.targets]).any(axis=1)
        trials = replace(made.members, born=np.where(is_new, generation, pool.members.born[batch.targets]))
        extras = replace(made.extras, born=np.full(len(made.extras), generation))
        if pool.is_archive:
            archive = replace(
                archive, visits=archive.visits + np.bincount(batch.targets, minlength=len(archive))
            )
        else:
            survivors.append(_survivors(toolbox, state, pool.members, trials, len(pools) + number))
        newcomers += [trials, extras]
        evaluations += made.evaluations
    population = joined(survivors) if survivors else state.population[:0]
    values = [made.members.values for made in offspring]
    memory = toolbox.learn(Feedback(state.memory, batches, values, state.population, population))
    archive = _call(toolbox.archive, archive, joined(newcomers), population=population)
    return State(state.seed, generation, evaluations, population, archive, memory)


def _survivors(
    toolbox: Toolbox, state: State, parents: Population, trials: Population, address: int
) -> Population:
    """Call `select`. It may ask for the archive's values, the memory and random streams of its own."""
    rows = _call(
        toolbox.select,
        np.concatenate([parents.values, trials.values]),
        len(parents),
        archive=state.archive.values,
        memory=state.memory,
        streams_for=partial(streams_at, state.seed, state.generation + 1, address),
    )
    return merged(parents, trials, np.asarray(rows))


def _call(operator: Callable[..., Any], *arguments: Any, **offers: Any) -> Any:
    """Pass on only the offers that the operator has a keyword-only parameter for."""
    return operator(*arguments, **{name: offers[name] for name in offers.keys() & _keywords(operator)})


@lru_cache(8)
def _keywords(operator: Callable[..., Any]) -> set[str]:
    """An offer that is newer than the first release must not replace an argument that a user has set."""
    return {
        name
        for name, each in signature(operator).parameters.items()
        if each.kind == each.KEYWORD_ONLY
        and (each.default is each.empty or name in ("archive", "population"))
    }
