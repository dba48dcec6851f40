"""A crossover for any problem whose solutions are sets."""

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem, Sets
from modeco.core.streams import uniform, uniforms
from modeco.jit.compiled import kernel

_PAST_THE_END = 2**31  # above every element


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
    is_random = np.zeros(len(brood), np.bool_)
    return (problem.repair(children, objectives, is_random, brood.streams),)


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
        stream = streams[row : row + 1]
        first = 0
        second = 0
        while first < mutant_sizes[row] or second < target_sizes[row]:
            mutant_element = mutants[row, first] if first < mutant_sizes[row] else _PAST_THE_END
            target_element = targets[row, second] if second < target_sizes[row] else _PAST_THE_END
            in_mutant = mutant_element <= target_element
            in_target = target_element <= mutant_element
            is_kept = True
            if mutant_element != target_element:
                follows_mutant = uniform(stream) < crossover_rate[row]
                is_kept = follows_mutant == in_mutant
            # The flags are added as 0 or 1, to avoid unpredictable branches.
            children[row, sizes[row]] = min(mutant_element, target_element)
            sizes[row] += is_kept
            first += in_mutant
            second += in_target
    return children, sizes
