"""The base of problems in which a solution is some of a list of labelled elements."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Integers, Streams
from modeco.core.features import Feature
from modeco.core.problem import Alternatives, Problem, Sets
from modeco.problems.labels import label_tuples, numbered


class SubsetProblem(Problem):
    """A `Problem` in which a solution is a subset of some elements, as a row with a 0 or a 1 for each.

    A subclass needs only `evaluate` and `repair`. The user sees a solution as a tuple of labels.

    Parameters
    ----------
    name : str
        The name in messages and pictures. `modeco.load` replaces it by that of the input.
    objective_names : list of str
        The name of each objective.
    labels : list
        A label for each element, such as a number or a name.
    maximised : list of bool, optional
        For each objective, whether it is maximised. `evaluate` returns such an objective negated.

    Raises
    ------
    ValueError
        If there are no labels, or two read alike.
    """

    features = Feature.SETS | Feature.BITS

    def __init__(
        self,
        name: str,
        objective_names: Sequence[str],
        labels: Sequence[object],
        maximised: Sequence[bool] = (),
    ) -> None:
        texts = set(map(str, labels))
        if not texts or "" in texts or len(texts) < len(labels):
            raise ValueError("there must be one or more elements, each with a label of its own")
        super().__init__(name, objective_names, len(labels), maximised)
        self.labels = list(labels)

    @abstractmethod
    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        """As in `Problem`. Pass the repaired rows of booleans through `canonical`."""

    def canonical(self, rows: Array) -> Array:
        return (self.checked_rows(rows, "biu") != 0).astype(np.uint8)

    def elements(self, solutions: Array) -> Sets:
        return Sets.from_bits(solutions)

    def labelled(self, solutions: Array) -> Array:
        return label_tuples(*self.elements(solutions), self.labels)

    def encoded(self, solution: Any) -> Array:
        bits = np.isin(np.arange(self.size), numbered(solution, self.labels))
        return self.canonical(bits[np.newaxis])[0]

    def alternatives(self) -> Alternatives:
        return Alternatives(self.labels)
