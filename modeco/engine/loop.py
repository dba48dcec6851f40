"""The main loop (thesis, Algorithm 4.9). All that differs between algorithms is a slot of the toolbox."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from inspect import signature
from typing import Any

import numpy as np
from deap.base import Toolbox

from modeco.core.arrays import Array, Floats
from modeco.core.dominance import in_any_objective
from modeco.core.infeasibility import are_feasible, penalised
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.population import Population, joined, merged
from modeco.core.records import changed
from modeco.core.solution_table import Lookup
from modeco.core.state import State
from modeco.core.streams import streams_at
from modeco.engine.breeding import WORKER_SLOTS, Evaluate, Offspring, evaluated
from modeco.operators.initial import members_of
from modeco.operators.survival.replacement import pareto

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

_FIRST_OFFERS = ("archive", "population")
_START_POOL = 7  # the address of the start solutions' streams in generation 0


def start(toolbox: Toolbox, seed: int, evaluate: Evaluate | None = None, given: Array | None = None) -> State:
    """Return generation 0. `given` solutions take the place of as many random ones."""
    evaluate, streams_for = evaluate or partial(evaluated, toolbox), partial(streams_at, seed, 0, 0)
    if given is None:
        size = getattr(toolbox, "settings", {}).get("population")
        everyone = population = _call(toolbox.populate, streams_for, evaluate, fill_to=size)
    else:
        everyone = members_of(given, streams_at(seed, 0, _START_POOL, len(given)), evaluate)
        size = getattr(toolbox.populate, "keywords", {}).get("size")
        if size is None or size > len(given):
            fewer = {} if size is None else {"size": size - len(given)}
            everyone = joined([everyone, toolbox.populate(streams_for, evaluate, **fewer)])
        size = size or len(everyone) - len(given)
        population = everyone[np.sort(pareto(penalised(everyone.values), size))]
    archive = _call(toolbox.archive, everyone[:0], everyone, population=population, uncontested=[everyone])
    return State(seed, 0, len(everyone), population, archive)


def step(state: State, toolbox: Toolbox, breed: Breeder, known: Lookup | None = None) -> State:
    """Return the next generation. `known` has the solutions that were evaluated, where they are kept."""
    generation = state.generation + 1
    pools = toolbox.divide(state)
    batches = [
        _call(
            toolbox.pair,
            _with_penalties(pool.members),
            generation,
            partial(streams_at, state.seed, generation, number),
            pool=pool,
            state=state,
            known=known,
        )
        for number, pool in enumerate(pools)
    ]
    batches = [toolbox.adapt(changed(batch, generation=generation, memory=state.memory)) for batch in batches]
    if not (offspring := breed(batches)):  # No trials have come back yet.
        return replace(state, generation=generation, last_improvement=generation)
    batches = [made.batch or batch for batch, made in zip(batches, offspring, strict=True)]
    archive, survivors, newcomers, uncontested = state.archive, [], [], []
    for number, (pool, batch, made) in enumerate(zip(pools, batches, offspring, strict=True)):
        # A trial with its target's values is nothing new.
        parents = pool.members if made.batch is None else batch.parents
        is_new = in_any_objective(made.members.values != parents.values.take(batch.targets, axis=0))
        trials = changed(made.members, born=np.where(is_new, generation, parents.born[batch.targets]))
        if pool.is_archive:
            targets = batch.targets if pool.rows is None else pool.rows[batch.targets]
            archive = replace(archive, visits=archive.visits + np.bincount(targets, minlength=len(archive)))
            uncontested.append(trials)
        else:
            survivors.append(_survivors(toolbox, state, batch, pool.members, trials, len(pools) + number))
        newcomers.append(trials)
        if len(made.extras):
            newcomers.append(replace(made.extras, born=np.full(len(made.extras), generation)))
            uncontested.append(newcomers[-1])
    population = joined(survivors) if survivors else state.population[:0]
    archive = _call(
        toolbox.archive, archive, joined(newcomers), population=population, uncontested=uncontested
    )
    trials_made = [made.members for made in offspring]
    memory = toolbox.learn(
        Feedback(state.memory, batches, trials_made, state.population, population, archive)
    )
    evaluations = state.evaluations + sum(made.evaluations for made in offspring)
    return State(state.seed, generation, evaluations, population, archive, memory, state.last_improvement)


def offered(state: State, toolbox: Toolbox, solutions: Array, values: Floats) -> State:
    """Offer further solutions to the archive. They take their parameters from its members in turn."""
    models = state.archive[np.arange(len(values)) % len(state.archive)]
    born, visits = np.full(len(values), state.generation), np.zeros(len(values), np.int64)
    newcomers = replace(models, solutions=solutions, values=values, born=born, visits=visits)
    return replace(
        state,
        archive=_call(toolbox.archive, state.archive, newcomers, population=state.population, uncontested=[]),
    )


def _with_penalties(members: Population) -> Population:
    if are_feasible(members.values).all() or np.isinf(members.values[:, 0].max()):
        return members
    return replace(members, values=penalised(members.values))


def _survivors(
    toolbox: Toolbox, state: State, batch: MatingBatch, parents: Population, trials: Population, address: int
) -> Population:
    """Call `select`. It may ask for the archive's values, the batch, the memory and streams of its own."""
    values, archive = np.concatenate([parents.values, trials.values]), state.archive.values
    if not are_feasible(values).all() and np.isfinite(values[:, 0].max()):
        values, archive = np.split(penalised(np.concatenate([values, archive])), [len(values)])
    rows = _call(
        toolbox.select,
        values,
        len(parents),
        archive=archive,
        batch=batch,
        memory=state.memory,
        streams_for=partial(streams_at, state.seed, state.generation + 1, address),
    )
    return merged(parents, trials, np.asarray(rows))


def _call(operator: Callable[..., Any], *arguments: Any, **offers: Any) -> Any:
    """Pass on only the offers that the operator has a keyword-only parameter for."""
    return operator(*arguments, **{name: offers[name] for name in _keywords(operator) if name in offers})


@lru_cache(16)
def _keywords(operator: Callable[..., Any]) -> set[str]:
    """Leave out parameters with a default: in a user's operator such a name may mean something else."""
    return {
        name
        for name, each in signature(operator).parameters.items()
        if each.kind == each.KEYWORD_ONLY
        and (each.default is each.empty or name in _FIRST_OFFERS or (name, each.default) == ("fill_to", None))
    }
