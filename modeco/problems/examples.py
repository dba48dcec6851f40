"""Made-up numbers for the small problems that `Kind.examples` returns."""

from typing import Any

import numpy as np

from modeco.core.arrays import Floats, Integers

SIZE = 12


def numbers(*shape: int) -> Floats:
    """Return whole numbers from 1 to 99, which are the same at every call."""
    return np.random.default_rng(1).integers(1, 100, shape).astype(np.float64)


def names(count: int) -> list[str]:
    return [f"f{number + 1}" for number in range(count)]


def all_pairs() -> Integers:
    """Return the edges of the complete graph."""
    return np.column_stack(np.triu_indices(SIZE, 1))


def custom_options(objectives: int) -> list[dict[str, Any]]:
    """Return the keywords of two user-defined problems on numbers. The second has a constraint."""
    weights = numbers(objectives + 1, SIZE) - 50

    def sums(solution: Any) -> Floats:
        given = solution.values() if isinstance(solution, dict) else solution
        labels = np.array(list(given), np.float64)
        return weights[:, : len(labels)] @ labels

    unconstrained = {"objectives": lambda solution: sums(solution)[1:], "names": names(objectives)}
    constrained = unconstrained | {"constraints": lambda solution: sums(solution)[:1] - 100}
    return [unconstrained, constrained]
