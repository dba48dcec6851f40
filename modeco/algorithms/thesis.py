"""The eighteen variants of MODECO in Table 4.7 of Guerreiro's thesis (2017)."""

from itertools import product

from modeco.algorithms.base import SET_OPERATORS, DifferentialEvolution


class ThesisVariant(DifferentialEvolution):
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


# The table numbers the combinations in this order.
_COMBINATIONS = product(
    ("pareto", "concave-hull"), ("one", "per-objective-plus-one", "archive"), ("fixed", "jde", "evolved-f")
)
ALGORITHMS = [ThesisVariant(number, *choices) for number, choices in enumerate(_COMBINATIONS, start=1)]
