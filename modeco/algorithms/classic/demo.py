"""DEMO, differential evolution for multi-objective optimisation (Robič and Filipič, 2005)."""

from modeco.algorithms.base import SET_OPERATORS, DifferentialEvolution


class Demo(DifferentialEvolution):
    name = "demo"
    summary = "Robic and Filipic's multi-objective DE, as Drozdik runs it"
    parts = SET_OPERATORS | {"replacement": "demo", "populations": "one", "control": "fixed"}


ALGORITHMS = [Demo()]
