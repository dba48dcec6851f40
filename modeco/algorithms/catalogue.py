"""The algorithms, operators and problems by name. This module stays light: `--help` reads it."""

from itertools import product
from typing import NamedTuple

TOURS = ("tour",)
PERMUTATIONS = ("tour", "assignment")
SETS = (*PERMUTATIONS, "bits", "edges")
ANY = SETS


class Choice(NamedTuple):
    line: str
    encodings: tuple[str, ...] = ANY


class Preset(NamedTuple):
    line: str
    choices: dict[str, str]
    """A choice that it leaves out is not open to it."""
    encodings: tuple[str, ...] = ANY


class Kind(NamedTuple):
    line: str
    options: tuple[str, ...] = ()
    """Those that say how to read it."""


_TABLES = ("decimal", "encoding", "sheet")
PROBLEMS = {
    "tsp": Kind("A round trip, from TSPLIB files, matrices, places or links", (*_TABLES, "two_way")),
    "knapsack": Kind("Items with several profits, under several capacities", (*_TABLES, "capacity")),
    "spanning-tree": Kind("Links with several costs that join all nodes", _TABLES),
    "qap": Kind("Facilities with several flows, assigned to locations"),
    "path": Kind(
        "A way from a source to a target, with a cost to change mode",
        (*_TABLES, "two_way", "source", "target", "change_cost"),
    ),
}

_FORMULAS = [f"a {outer} F(b {inner} c)" for outer, inner in ("&|", "&&", "|-", "||", "|&", "|^", "--", "-^")]

CHOICES: dict[str, dict[str, Choice]] = {
    "mutation": {
        f"3.3.{number}": Choice(f"The set {formula}", SETS)
        for number, formula in enumerate(_FORMULAS, start=2)
    },
    "repair": {
        "objective-wise": Choice("Greedy, on the objective of the mutant's base", SETS),
        "greedy": Choice("Greedy, on one objective", SETS),
        "random": Choice("Adds random elements", SETS),
        "half": Choice("Objective-wise or random, by the toss of a coin", SETS),
        "walk": Choice("Looks for a tour within the mutant, or keeps the base", TOURS),
    },
    "crossover": {
        "ox": Choice("Order crossover, at a segment that grows with CR", PERMUTATIONS),
        "ox-two-cut": Choice("Order crossover between two random cuts", PERMUTATIONS),
        "gpx": Choice("Generalised partition crossover", TOURS),
        "aex": Choice("Alternating edges", TOURS),
        "sets": Choice("Settles each element that the parents disagree on by CR, and repairs", SETS),
        "none": Choice("The mutant is the trial"),
    },
    "replacement": {
        "pareto": Choice("Non-dominated sorting, then crowding"),
        "concave-hull": Choice("Peels hulls that may bend inward, for two objectives"),
        "convex-hull": Choice("Peels convex hulls, for two objectives"),
        "one-to-one": Choice("A trial replaces its target unless it is worse, for one objective"),
    },
    "populations": {
        "one": Choice("One population"),
        "per-objective": Choice("A part for each objective, until they merge"),
        "per-objective-plus-one": Choice("A part for each objective and a free one, until they merge"),
        "archive": Choice("One population, and the archive bred beside it"),
    },
    "control": {
        "fixed": Choice("The same F and CR throughout"),
        "jde": Choice("Each is drawn anew one time in ten"),
        "evolved": Choice("DE's own mutation acts on both"),
        "evolved-f": Choice("DE's own mutation acts on F, and CR is random"),
        "random": Choice("Both are drawn anew for every trial"),
    },
}

# Where a preset's choice does not suit a problem, the first of these that does takes its place.
STAND_INS = {"crossover": ("sets",)}

LOCAL_SEARCH = "modeco-ls"

_SET_OPERATORS = {"mutation": "3.3.9", "crossover": "ox"}
# Table 4.7 of the thesis numbers these combinations in this order.
_VARIANTS = product(
    ("pareto", "concave-hull"), ("one", "per-objective-plus-one", "archive"), ("fixed", "jde", "evolved-f")
)
_PLAIN_DE = {"replacement": "one-to-one", "populations": "one", "control": "fixed"}
# The approaches of the thesis's section 3.2, and whether they lack a crossover of their own.
_EARLIER = {
    "permutation-matrix": ("Price's permutation matrices", True),
    "adjacency-matrix": ("Price's adjacency matrices", True),
    "rpi": ("relative position indexing", False),
    "fbt": ("the forward and backward transformation", False),
    "sub-range": ("sub-range encoding", False),
    "dsh": ("discrete set handling", False),
    "dlm": ("the differential list of movements", True),
    "maravilha": ("Maravilha's exact subproblems", False),
    "liu-maeda": ("Liu and Maeda's edges with possibilities", True),
    "liu": ("Liu's edges by city", False),
}
POSITIONAL = ("permutation-matrix", "rpi", "fbt", "sub-range", "dsh", "dlm")
"""The algorithms to which it matters where a tour starts."""

PRESETS: dict[str, Preset] = {
    LOCAL_SEARCH: Preset(
        "Set-based DE with local search: the default, and the best here",
        {"mutation": "3.3.9", "repair": "random", "crossover": "none", "control": "random"},
        SETS,
    ),
    "de": Preset(
        "Differential evolution for one objective", {**_SET_OPERATORS, "repair": "half", **_PLAIN_DE}
    ),
    **{
        f"modeco{number}": Preset(
            f"The thesis's variant with {replacement}, {populations}, {control}",
            {**_SET_OPERATORS, "repair": "objective-wise"}
            | {"replacement": replacement, "populations": populations, "control": control},
        )
        for number, (replacement, populations, control) in enumerate(_VARIANTS, start=1)
    },
    **{
        name: Preset(
            f"An earlier approach: {line}", {"crossover": "ox", **_PLAIN_DE} if lacks else _PLAIN_DE, TOURS
        )
        for name, (line, lacks) in _EARLIER.items()
    },
}

# Settings that only tune one choice: the setting that makes the choice, the choices tuned, and the default.
TUNINGS: dict[str, tuple[str, tuple[str, ...], float]] = {
    "repair_objective": ("repair", ("greedy",), 1),
    "alpha": ("replacement", ("concave-hull",), 135.0),
    "delta": ("populations", ("per-objective", "per-objective-plus-one"), 0.1),
    "scale_factor": ("control", ("fixed",), 0.9),
    "crossover_rate": ("control", ("fixed",), 0.7),
}
