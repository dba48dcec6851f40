"""Estimating what each element adds to each objective, for greedy repair, from small changes to solutions."""

from collections.abc import Callable, Iterator, Sequence
from random import Random

import numpy as np

from modeco.core.arrays import Floats
from modeco.problems.custom_sets.generic_repair import Chosen, GenericRepair, Rules

_MAX_SAMPLES, _USUAL_CALLS, _PARTNERS = 5, 200, 5


def element_costs(repair: GenericRepair, values_of: Callable[[Sequence[Chosen]], Floats]) -> Floats | None:
    """Return a row of costs for each objective, or None if no small change keeps a solution feasible.

    It takes a call for each element, and up to five where there are few. A failed call's values are NaN.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import lsqr

    rules, generator, terms = repair.rules, Random(0), []
    differences: list[Floats] = []
    for _ in range(min(max(_USUAL_CALLS // rules.size, 1), _MAX_SAMPLES)):
        chosen = repair.repaired(set(), 0, True, generator)
        changes = list(_feasible_changes(rules, chosen, generator))
        values = values_of([chosen, *(chosen ^ change for change in changes)])
        for change, difference in zip(changes, values[1:] - values[0], strict=True):
            if not np.isnan(difference).any():
                terms += [(-1 if each in chosen else 1, len(differences), each) for each in change]
                differences.append(difference)
    if not differences:
        return None
    signs, rows, columns = np.array(terms).T
    matrix = coo_array((signs.astype(float), (rows, columns)), shape=(len(differences), rules.size)).tocsr()
    costs = np.array([lsqr(matrix, column, atol=1e-12, btol=1e-12)[0] for column in np.array(differences).T])
    return (costs / np.abs(costs).max(axis=1, keepdims=True).clip(min=1e-300)).round(6)


def _feasible_changes(rules: Rules, chosen: Chosen, generator: Random) -> Iterator[Chosen]:
    """Yield for each element its addition or removal, with a partner on the other side if it needs one."""
    sides = sorted(chosen), sorted(set(range(rules.size)) - chosen)
    for element in range(rules.size):
        opposite = sides[element in chosen]
        partners = generator.sample(opposite, min(_PARTNERS, len(opposite)))
        for change in [{element}, *({element, partner} for partner in partners)]:
            if rules.is_solution(chosen ^ change):
                yield change
                break
