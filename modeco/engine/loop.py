"""The main loop (thesis, Algorithm 4.9). All that differs between algorithms is a slot of the toolbox.

A generation has two halves, `mating_of` and `next_state`. Between them a stepper breeds and evaluates.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from deap.base import Toolbox

from modeco.core.arrays import Array, Floats
from modeco.core.dominance import front_rows, in_any_objective
from modeco.core.infeasibility import are_feasible, penalised
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.population import Population, joined, merged
from modeco.core.records import changed
from modeco.core.solution_table import Lookup
from modeco.core.state import State
from modeco.core.streams import streams_at
from modeco.engine.breeding import Evaluate, Offspring
from modeco.engine.slots import call_with_offers, registered_argument
from modeco.operators.initial import evaluate_members
from modeco.operators.pools import Pool
from modeco.operators.survival.replacement import pareto

_START_POOL = 7  # the address of the start solutions' streams in generation 0


class Mating(NamedTuple):
    """A generation's mating pools, and the trials that are to be made from each."""

    pools: Sequence[Pool]
    batches: list[MatingBatch]


def first_state(toolbox: Toolbox, seed: int, size: int, given: Array | None, evaluate: Evaluate) -> State:
    """Return generation 0. `given` solutions take the place of as many random ones."""
    if given is None:
        streams_for = partial(streams_at, seed, 0, 0)
        everyone = call_with_offers(toolbox.populate, streams_for, evaluate, fill_to=size)
        population = everyone
    else:
        everyone, population = _populate_around(toolbox, seed, given, evaluate)
    archive = call_with_offers(
        toolbox.archive, everyone[:0], everyone, population=population, uncontested=[everyone]
    )
    return State(seed, 0, len(everyone), population, archive)


def _populate_around(
    toolbox: Toolbox, seed: int, given: Array, evaluate: Evaluate
) -> tuple[Population, Population]:
    """Return the given solutions with any that fill up the population, and the best of them all."""
    streams_for = partial(streams_at, seed, 0, 0)
    everyone = evaluate_members(given, streams_at(seed, 0, _START_POOL, len(given)), evaluate)
    size = registered_argument(toolbox.populate, "size")
    if size is None:
        others = toolbox.populate(streams_for, evaluate)
        everyone = joined([everyone, others])
        size = len(others)
    elif size > len(given):
        everyone = joined([everyone, toolbox.populate(streams_for, evaluate, size=size - len(given))])
    return everyone, everyone[np.sort(pareto(penalised(everyone.values), size))]


def mating_of(state: State, toolbox: Toolbox, known: Lookup | None = None) -> Mating:
    """Choose the next generation's parents, F and CR. `known` has the evaluated solutions, if any."""
    generation = state.generation + 1
    pools = toolbox.divide(state)
    batches = []
    for number, pool in enumerate(pools):
        streams_for = partial(streams_at, state.seed, generation, number)
        parents = _with_penalties(pool.members)
        batch = call_with_offers(
            toolbox.pair, parents, generation, streams_for, pool=pool, state=state, known=known
        )
        batches.append(changed(batch, generation=generation, memory=state.memory))
    return Mating(pools, [toolbox.adapt(batch) for batch in batches])


def next_state(state: State, toolbox: Toolbox, mating: Mating, offspring: Sequence[Offspring]) -> State:
    """Select the survivors, update the archive and learn from the trials."""
    generation = state.generation + 1
    archive = state.archive
    batches = []
    survivors = []
    newcomers = []
    uncontested = []
    for number, (pool, batch, made) in enumerate(zip(mating.pools, mating.batches, offspring, strict=True)):
        parents = pool.members
        if made.earlier_batch is not None:
            batch = made.earlier_batch
            parents = batch.parents
        batches.append(batch)
        trials = _with_birth(made.members, parents, batch, generation)
        newcomers.append(trials)
        if pool.is_archive:
            archive = _with_visits(archive, pool, batch)
            uncontested.append(trials)
        else:
            address = len(mating.pools) + number
            survivors.append(_survivors(toolbox, state, batch, pool.members, trials, address))
        if len(made.extras):
            extras = changed(made.extras, born=np.full(len(made.extras), generation))
            newcomers.append(extras)
            uncontested.append(extras)

    population = joined(survivors) if survivors else state.population[:0]
    archive = call_with_offers(
        toolbox.archive, archive, joined(newcomers), population=population, uncontested=uncontested
    )
    all_trials = [made.members for made in offspring]
    memory = toolbox.learn(Feedback(state.memory, batches, all_trials, state.population, population, archive))
    evaluations = state.evaluations + sum(made.evaluations for made in offspring)
    return State(state.seed, generation, evaluations, population, archive, memory, state.last_improvement)


def offer_to_archive(state: State, toolbox: Toolbox, solutions: Array, values: Floats) -> State:
    """Offer further solutions to the archive. They take their parameters from its members in turn."""
    count = len(values)
    newcomers = changed(
        state.archive[np.arange(count) % len(state.archive)],
        solutions=solutions,
        values=values,
        born=np.full(count, state.generation),
        visits=np.zeros(count, np.int64),
    )
    archive = call_with_offers(
        toolbox.archive, state.archive, newcomers, population=state.population, uncontested=[]
    )
    return changed(state, archive=archive)


def with_improvement_noted(state: State, earlier_front: Floats) -> State:
    """Return the state with this generation as its last improvement, if its front beats the earlier one."""
    if has_improved(earlier_front, state.archive.values):
        return changed(state, last_improvement=state.generation)
    return state


def has_improved(old: Floats, new: Floats) -> bool:
    """Tell whether a front has grown, or has lost a point to a better one.

    A bounded archive that only trades one non-dominated point for another has not improved.
    """
    if len(new) > len(old) or (new.min(axis=0) < old.min(axis=0)).any():
        return True
    if np.array_equal(old, new):
        return False
    undominated_old = np.count_nonzero(front_rows(np.concatenate([old, new])) < len(old))
    return bool(undominated_old < len(old))


def _with_penalties(members: Population) -> Population:
    values = penalised(members.values)
    return members if values is members.values else changed(members, values=values)


def _with_birth(trials: Population, parents: Population, batch: MatingBatch, generation: int) -> Population:
    """A trial with its target's values is nothing new, and keeps its target's age."""
    is_new = in_any_objective(trials.values != parents.values.take(batch.targets, axis=0))
    return changed(trials, born=np.where(is_new, generation, parents.born[batch.targets]))


def _with_visits(archive: Population, pool: Pool, batch: MatingBatch) -> Population:
    targets = batch.targets if pool.rows is None else pool.rows[batch.targets]
    return changed(archive, visits=archive.visits + np.bincount(targets, minlength=len(archive)))


def _survivors(
    toolbox: Toolbox, state: State, batch: MatingBatch, parents: Population, trials: Population, address: int
) -> Population:
    """Call `select`. `address` is that of the streams which it may ask for."""
    generation = state.generation + 1
    values = np.concatenate([parents.values, trials.values])
    archive = state.archive.values
    if not are_feasible(values).all():
        values, archive = np.split(penalised(np.concatenate([values, archive])), [len(values)])
    rows = call_with_offers(
        toolbox.select,
        values,
        len(parents),
        archive=archive,
        batch=batch,
        generation=generation,
        memory=state.memory,
        streams_for=partial(streams_at, state.seed, generation, address),
    )
    return merged(parents, trials, np.asarray(rows))
