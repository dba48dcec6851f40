"""The main loop (thesis, Algorithm 4.9). All that differs between algorithms is a slot of the toolbox."""

from collections.abc import Callable, Sequence
from functools import partial

from deap.base import Toolbox

from modeco.algorithms.breeding import Trials, evaluated
from modeco.algorithms.state import State
from modeco.operators.brood import Brood
from modeco.population import Population, joined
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
        toolbox.adapt(toolbox.pair(pool.members, partial(streams_at, state.seed, generation, number)))
        for number, pool in enumerate(pools)
    ]
    litters = breed(broods)
    survivors = [
        _survivors(toolbox, pool.members, litter.members)
        for pool, litter in zip(pools, litters, strict=True)
        if pool.is_replaced
    ]
    archive = toolbox.archive(state.archive, joined([litter.members for litter in litters]))
    evaluations = state.evaluations + sum(litter.evaluations for litter in litters)
    return State(state.seed, generation, evaluations, joined(survivors), archive)


def _survivors(toolbox: Toolbox, parents: Population, trials: Population) -> Population:
    everyone = joined([parents, trials])
    return everyone[toolbox.select(everyone.values, len(parents))]
