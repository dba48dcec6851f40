"""GDE3, the third generalised differential evolution (Kukkonen and Lampinen, 2005)."""

from modeco.algorithms.base import SET_OPERATORS, DifferentialEvolution


class Gde3(DifferentialEvolution):
    name = "gde3"
    summary = "Generalised DE: the default for real vectors"
    parts = SET_OPERATORS | {"replacement": "gde3", "populations": "one", "control": "fixed"}


ALGORITHMS = [Gde3()]
