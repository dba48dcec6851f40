"""Differential evolution for one objective (thesis, chapters 2 and 3)."""

from modeco.algorithms.base import SET_OPERATORS, DifferentialEvolution

PLAIN_DE = {"replacement": "one-to-one", "populations": "one", "control": "fixed"}
"""The parts of classic DE besides its variation."""


class SingleObjectiveDE(DifferentialEvolution):
    """Classic DE on real vectors, and with the thesis's set operators on other problems."""

    name = "de"
    summary = "Differential evolution for one objective"
    parts = SET_OPERATORS | {"repair": "half"} | PLAIN_DE
    generations = 1000
    real_generations = 1000


ALGORITHMS = [SingleObjectiveDE()]
