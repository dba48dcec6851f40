"""A crossover for any problem whose solutions are sets."""

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.compiled import kernel
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem, Sets
from modeco.core.streams import uniform, uniforms


def set_crossover(
    mutants: Array, brood: MatingBatch, *, problem: Problem, is_even: bool = False
) -> tuple[Array]:
    """Keep the shared elements. On each of the others, follow the mutant with probability CR, and repair.

    If `is_even`, as in a genetic algorithm, CR is the chance of following either parent half the time.
    """
    rates = brood.crossover_rate
    if is_even:
        rates = np.where(uniforms(brood.streams) < rates, 0.5, 1)
    targets = problem.elements(brood.parents.solutions[brood.targets])
    children = Sets(*_mixed(*problem.elements(mutants), *targets, rates, brood.streams))
    objectives = brood.parents.objective[brood.targets]
    return (problem.repair(children, objectives, np.zeros(len(brood), np.bool_), brood.streams),)


@kernel
def _mixed(
    mutants: Integers,
    mutant_sizes: Integers,
    targets: Integers,
    target_sizes: Integers,
    crossover_rate: Floats,
    streams: Streams,
) -> tuple[Integers, Integers]:
    children = np.zeros((len(streams), 2 * mutants.shape[1] + 1), np.int32)
    sizes = np.zeros(len(streams), np.int64)
    for row in range(len(streams)):
        stream, first, second = streams[row : row + 1], 0, 0
        while first < mutant_sizes[row] or second < target_sizes[row]:
            own = mutants[row, first] if first < mutant_sizes[row] else 2**31
            other = targets[row, second] if second < target_sizes[row] else 2**31
            children[row, sizes[row]] = min(own, other)
            sizes[row] += own == other or (uniform(stream) < crossover_rate[row]) == (own < other)
            first, second = first + (own <= other), second + (other <= own)
    return children, sizes
