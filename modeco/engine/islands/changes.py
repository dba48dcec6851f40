"""The difference between two lists of members, which is all that travels between the root and an island."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Integers
from modeco.core.population import Population, merged
from modeco.core.solution_table import fingerprints


class Change(NamedTuple):
    """A new list of members, for a receiver that holds the old one."""

    rows: Array
    """Each member's row among the old members followed by the fresh ones."""
    fresh: Population
    visits: Array
    """Those of all members, since they alone change during a member's life."""

    def applied(self, old: Population) -> Population:
        members = merged(old, self.fresh, self.rows.astype(np.int64))
        return replace(members, visits=self.visits.astype(np.int64))


def change_between(old: Population, new: Population) -> Change:
    """Compare the members themselves. One that is in the new list twice is sent once."""
    return _change(np.concatenate([_keys(old), _keys(new)]), new, np.arange(len(new)))


def change_of_rows(members: Population, old: Integers, new: Integers) -> Change:
    """Return the change from `members[old]` to `members[new]`, without reading the members that stay."""
    return _change(np.concatenate([old, new]), members, new)


def _change(keys: Array, members: Population, new: Integers) -> Change:
    """`keys` identify the old members, followed by `members[new]`."""
    held = len(keys) - len(new)
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    origins = firsts[groups[held:]]
    is_fresh = origins == np.arange(held, len(keys))
    rows = np.concatenate([np.arange(held), held + np.cumsum(is_fresh) - 1])[origins]
    return Change(_narrowed(rows), members[new[is_fresh]], _narrowed(members.visits[new]))


def _keys(members: Population) -> Array:
    numbers = [members.objective, members.scale_factor, members.crossover_rate, members.born]
    rest = np.column_stack([members.values, *numbers]).view(np.uint64)
    return fingerprints(np.hstack([fingerprints(members.solutions), rest])).view("V16")[:, 0]


def _narrowed(numbers: Integers) -> Array:
    return numbers.astype(np.min_scalar_type(numbers.max(initial=0)))
