"""Going through all solutions of a small problem, to find those that have not been evaluated."""

from itertools import islice

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array
from modeco.core.black_box import BlackBox
from modeco.core.solution_table import Lookup, fingerprints

_CHUNK = 256  # solutions that are looked up and checked at a time


class Enumeration:
    """Keeps its place between calls, which saves time and does not affect what it returns."""

    def __init__(self, problem: BlackBox) -> None:
        self._problem = problem
        self.size = problem.space_size()
        self.is_possible = self.size <= limits.MAX_ENUMERATED and not problem.noisy
        self._rest = problem.all_solutions() if self.is_possible else iter(())
        self._found = np.empty((0, problem.size))

    def __reduce__(self) -> tuple[type, tuple[BlackBox]]:
        """Start again in another process, since a generator cannot be pickled."""
        return Enumeration, (self._problem,)

    def find_unevaluated(self, known: Lookup, count: int) -> Array:
        """Return the first `count` feasible solutions that are not known, or all that there are."""
        found = _unknown(self._found, known)
        while len(found) < count:
            chunk = np.array(list(islice(self._rest, _CHUNK)))
            if not len(chunk):
                break
            unknown = _unknown(chunk, known)
            feasible = unknown[self._problem.violations(unknown) == 0]
            found = np.concatenate([found, feasible]) if len(found) else feasible
        self._found = found
        return found[:count]


def _unknown(solutions: Array, known: Lookup) -> Array:
    return solutions[known.find(fingerprints(solutions)) < 0] if len(solutions) else solutions
