"""Differential evolution for one objective (thesis, chapters 2 and 3)."""

from modeco.algorithms.base import SET_OPERATORS, DifferentialEvolution

PLAIN_DE = {"replacement": "one-to-one", "populations": "one", "control": "fixed"}


class SingleObjectiveDE(DifferentialEvolution):
    name = "de"
    summary = "Differential evolution for one objective"
    parts = SET_OPERATORS | {"repair": "half"} | PLAIN_DE
    generations = real_generations = 1000


ALGORITHMS = [SingleObjectiveDE()]
