"""The eighteen variants of MODECO in Table 4.7 of Guerreiro's thesis (2017)."""

from itertools import product

from modeco.algorithms.base import SET_OPERATORS, DifferentialEvolution


class ThesisVariant(DifferentialEvolution):
    """The set operators with one choice each of replacement, populations and parameter control."""

    def __init__(self, number: int, replacement: str, populations: str, control: str) -> None:
        self.name = f"modeco{number}"
        self.summary = (
            f"From the thesis: replacement {replacement}, populations {populations}, control {control}"
        )
        self.parts = SET_OPERATORS | {
            "replacement": replacement,
            "populations": populations,
            "control": control,
        }


_REPLACEMENTS = ("pareto", "concave-hull")
_POPULATIONS = ("one", "per-objective-plus-one", "archive")
_CONTROLS = ("fixed", "jde", "evolved-f")
_COMBINATIONS = product(_REPLACEMENTS, _POPULATIONS, _CONTROLS)  # in the order of the table

ALGORITHMS = [ThesisVariant(number, *choices) for number, choices in enumerate(_COMBINATIONS, start=1)]
