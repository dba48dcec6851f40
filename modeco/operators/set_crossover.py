"""A crossover for any problem whose solutions are sets."""

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem, Sets
from modeco.core.streams import uniform, uniforms
from modeco.jit.compiled import kernel


def set_crossover(
    mutants: Array, brood: MatingBatch, *, problem: Problem, is_even: bool = False
) -> tuple[Array]:
    """Cross each mutant with its target by uniform crossover of their elements. For the `mate` slot.

    The child has the elements that both share. On each element that only one of them has, it follows the
    mutant with probability CR, and otherwise the target. It is then repaired greedily on the target's
    objective.

    Parameters
    ----------
    mutants
        The repaired mutants, one solution per trial.
    brood
        The mating batch: the ``parents`` (with ``solutions`` and ``values``) and, for each trial, its entry
        in ``targets``, ``donors``, ``scale_factor``, ``crossover_rate`` and ``streams``. This operator uses
        ``parents``, ``targets``, ``crossover_rate`` and ``streams``.
    problem
        A problem whose solutions are sets of elements.
    is_even
        Use CR as a genetic algorithm does: cross with probability CR, following both parents equally often,
        and otherwise follow only the mutant.

    Returns
    -------
    tuple of numpy.ndarray
        One array, with a child for each trial.
    """
    rates = brood.crossover_rate
    if is_even:
        rates = np.where(uniforms(brood.streams) < rates, 0.5, 1)
    targets = problem.elements(brood.parents.solutions[brood.targets])
    children = Sets(*_uniform_crossover(*problem.elements(mutants), *targets, rates, brood.streams))
    objectives = brood.parents.objective[brood.targets]
    return (problem.repair(children, objectives, np.zeros(len(brood), np.bool_), brood.streams),)


@kernel
def _uniform_crossover(
    mutants: Integers,
    mutant_sizes: Integers,
    targets: Integers,
    target_sizes: Integers,
    crossover_rate: Floats,
    streams: Streams,
) -> tuple[Integers, Integers]:
    """Merge each pair of ascending sets, following the mutant with probability CR where they differ."""
    children = np.zeros((len(streams), 2 * mutants.shape[1] + 1), np.int32)
    sizes = np.zeros(len(streams), np.int64)
    for row in range(len(streams)):
        stream, first, second = streams[row : row + 1], 0, 0
        while first < mutant_sizes[row] or second < target_sizes[row]:
            mutant_element = mutants[row, first] if first < mutant_sizes[row] else 2**31
            target_element = targets[row, second] if second < target_sizes[row] else 2**31
            children[row, sizes[row]] = min(mutant_element, target_element)
            sizes[row] += mutant_element == target_element or (uniform(stream) < crossover_rate[row]) == (
                mutant_element < target_element
            )
            first, second = (
                first + (mutant_element <= target_element),
                second + (target_element <= mutant_element),
            )
    return children, sizes
