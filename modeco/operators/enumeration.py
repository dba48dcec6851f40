"""Going through all solutions of a small problem, to find those that have not been evaluated."""

from itertools import islice

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array
from modeco.core.black_box import BlackBox
from modeco.core.solution_table import Lookup, fingerprints

_CHUNK = 256


class Enumeration:
    """It keeps its place between calls, which saves time and does not affect what it returns."""

    def __init__(self, problem: BlackBox) -> None:
        self._problem, self.size = problem, problem.space_size()
        self.is_possible = self.size <= limits.MAX_ENUMERATED and not problem.noisy
        self._rest = problem.all_solutions() if self.is_possible else iter(())
        self._found = np.empty((0, problem.size))

    def __reduce__(self) -> tuple[type, tuple[BlackBox]]:
        return Enumeration, (self._problem,)

    def unevaluated(self, known: Lookup, count: int) -> Array:
        """Return the first `count` feasible solutions that are not known, or all that there are."""
        found = _unknown(self._found, known)
        while len(found) < count and len(chunk := np.array(list(islice(self._rest, _CHUNK)))):
            chunk = _unknown(chunk, known)
            chunk = chunk[self._problem.violations(chunk) == 0]
            found = np.concatenate([found, chunk]) if len(found) else chunk
        self._found = found
        return found[:count]


def _unknown(solutions: Array, known: Lookup) -> Array:
    return solutions[known.find(fingerprints(solutions)) < 0] if len(solutions) else solutions
