"""Multi-objective differential evolution from before the thesis."""

from modeco.algorithms.base import SET_OPERATORS, DifferentialEvolution


class Demo(DifferentialEvolution):
    """DEMO, differential evolution for multi-objective optimisation (Robič and Filipič, 2005)."""

    name = "demo"
    summary = "Robic and Filipic's multi-objective DE, as Drozdik runs it"
    parts = SET_OPERATORS | {"replacement": "demo", "populations": "one", "control": "fixed"}


class Gde3(DifferentialEvolution):
    """GDE3, the third generalised differential evolution (Kukkonen and Lampinen, 2005)."""

    name = "gde3"
    summary = "Generalised DE: the default for real vectors"
    parts = SET_OPERATORS | {"replacement": "gde3", "populations": "one", "control": "fixed"}


ALGORITHMS = [Demo(), Gde3()]
