"""The algorithms, operators and problems by name. This module stays light: `--help` reads it."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

TOURS = ("tour",)
PERMUTATIONS = ("tour", "assignment")
SETS = (*PERMUTATIONS, "bits", "edges")
VECTORS = ("vector",)
ANY = (*SETS, *VECTORS)

# DE mutates and then crosses. A genetic algorithm chooses its parents, crosses and then mutates.
DIFFERENTIAL, GENETIC = "differential", "genetic"


class Choice(NamedTuple):
    line: str
    encodings: tuple[str, ...] = ANY
    family: str | None = None


class Preset(NamedTuple):
    line: str
    choices: dict[str, str]
    """A choice that it leaves out is not open to it."""
    encodings: tuple[str, ...] = ANY
    family: str = DIFFERENTIAL
    locked: tuple[str, ...] = ()
    """The choices that cannot be changed."""
    numbers: Mapping[str, float] = {}
    """Defaults of its own. A mutation rate goes only with its own mutation."""


class Benchmark(NamedTuple):
    line: str
    variables: int
    options: tuple[str, ...] = ()
    objectives: int = 2


class Kind(NamedTuple):
    line: str
    options: tuple[str, ...] = ()
    """Those that say how to read it."""


_TABLES = ("decimal", "encoding", "sheet", "column")
PROBLEMS = {
    "tsp": Kind("A round trip, from TSPLIB files, matrices, places or links", (*_TABLES, "two_way")),
    "knapsack": Kind("Items with several profits, under several capacities", (*_TABLES, "capacity")),
    "spanning-tree": Kind("Links with several costs that join all nodes", (*_TABLES, "two_way")),
    "qap": Kind("Facilities with several flows, assigned to locations"),
    "path": Kind(
        "A way from a source to a target, with a cost to change mode",
        (*_TABLES, "two_way", "source", "target", "change_cost"),
    ),
}

_SIZED, _SCALABLE = ("variables", "rotation"), ("variables", "rotation", "objectives")
BENCHMARKS = {
    "sch1": Benchmark("Schaffer's first: one variable, a convex front", 1),
    "sch2": Benchmark("Schaffer's second: one variable, a front in two pieces", 1),
    "fon": Benchmark("Fonseca and Fleming's: a concave front", 3, ("rotation",)),
    "pol": Benchmark("Poloni's: a front in two pieces", 2, ("rotation",)),
    "kur": Benchmark("Kursawe's: a front in several pieces", 3, ("rotation",)),
    "zdt1": Benchmark("A convex front", 30, _SIZED),
    "zdt2": Benchmark("A concave front", 30, _SIZED),
    "zdt3": Benchmark("A front in five pieces", 30, _SIZED),
    "zdt4": Benchmark("A convex front behind many local ones", 10, _SIZED),
    "zdt6": Benchmark("A concave front of uneven density", 10, _SIZED),
    "dtlz1": Benchmark("A flat front behind many local ones", 7, _SCALABLE, 3),
    "wfg4": Benchmark("Separable, with many local fronts", 10, _SCALABLE),
    "wfg6": Benchmark("Not separable, with one front", 10, _SCALABLE),
    "wfg7": Benchmark("Separable, with one front", 10, _SCALABLE),
    "wfg9": Benchmark("Not separable, with many local fronts", 10, _SCALABLE),
    "q": Benchmark("Drozdik's rotated quadratics, which few F and CR can solve", 10, _SCALABLE),
}

_FORMULAS = [f"a {outer} F(b {inner} c)" for outer, inner in ("&|", "&&", "|-", "||", "|&", "|^", "--", "-^")]

CHOICES: dict[str, dict[str, Choice]] = {
    "mutation": {
        **{
            f"3.3.{number}": Choice(f"The set {formula}", SETS, DIFFERENTIAL)
            for number, formula in enumerate(_FORMULAS, start=2)
        },
        "rand/1": Choice("a + F(b - c)", VECTORS, DIFFERENTIAL),
        "best/1": Choice("best + F(a - b)", VECTORS, DIFFERENTIAL),
        "rand/2": Choice("a + F(b - c) + F(d - e)", VECTORS, DIFFERENTIAL),
        "best/2": Choice("best + F(a - b) + F(c - d)", VECTORS, DIFFERENTIAL),
        "current-to-best/1": Choice("target + F(best - target) + F(a - b)", VECTORS, DIFFERENTIAL),
        "polynomial": Choice("Deb's polynomial mutation", VECTORS, GENETIC),
        "inversion": Choice("Reverses a segment", PERMUTATIONS, GENETIC),
        "swap": Choice("Swaps two items", PERMUTATIONS, GENETIC),
        "double-bridge": Choice("Rejoins four segments in another order", TOURS, GENETIC),
        "drop": Choice("Drops a few elements, and repairs at random", SETS, GENETIC),
    },
    "repair": {
        "objective-wise": Choice("Greedy, on the objective of the mutant's base", SETS),
        "greedy": Choice("Greedy, on one objective", SETS),
        "random": Choice("Adds random elements", SETS),
        "half": Choice("Objective-wise or random, by the toss of a coin", SETS),
        "walk": Choice("Looks for a tour within the mutant, or keeps the base", TOURS),
    },
    "crossover": {
        "ox": Choice("Order crossover, at a segment that grows with CR", PERMUTATIONS, DIFFERENTIAL),
        "ox-two-cut": Choice("Order crossover between two random cuts", PERMUTATIONS),
        "gpx": Choice("Generalised partition crossover", TOURS),
        "aex": Choice("Alternating edges", TOURS),
        "gx": Choice("Greedy recombination", TOURS),
        "pmx": Choice("Partially mapped crossover", PERMUTATIONS),
        "cycle": Choice("Cycle crossover", PERMUTATIONS),
        "uniform-order": Choice("Each place takes the next missing item of a random parent", PERMUTATIONS),
        "binomial": Choice("Each variable comes from the mutant with probability CR", VECTORS),
        "exponential": Choice(
            "A run of variables, which grows with CR, comes from the mutant", VECTORS, DIFFERENTIAL
        ),
        "sbx": Choice("Simulated binary crossover", VECTORS),
        "sets": Choice("Settles each element that the parents disagree on by CR, and repairs", SETS),
        "none": Choice("The mutant is the trial"),
    },
    "replacement": {
        "pareto": Choice("Non-dominated sorting, then crowding"),
        "concave-hull": Choice("Peels hulls that may bend inward, for two objectives"),
        "convex-hull": Choice("Peels convex hulls, for two objectives"),
        "one-to-one": Choice(
            "A trial replaces its target unless it is worse, for one objective", ANY, DIFFERENTIAL
        ),
        "best": Choice("The best distinct values, for one objective"),
        "demo": Choice(
            "A trial and its target oust each other by dominance, and the rest are sorted", ANY, DIFFERENTIAL
        ),
        "gde3": Choice("The same, but a trial also ousts a target that it equals", ANY, DIFFERENTIAL),
        "steady-state": Choice("Each trial in turn ousts the member that it dominates by most"),
        "steady-state-random": Choice("The same, judged on a random objective"),
        "nrsga": Choice("By front, number of dominators and the nearest neighbour"),
        "spea2": Choice("By the strength of dominators, then by distance"),
        "paes": Choice("A trial against its target, with the archive as the judge", ANY, DIFFERENTIAL),
    },
    "pruning": {
        "crowding": Choice("By crowding distance, measured once"),
        "stepwise": Choice("By crowding distance, measured after each removal"),
        "nearest": Choice("By the product of the distances to the M nearest neighbours"),
    },
    "archive": {
        "all": Choice("The result is the best of all trials"),
        "population": Choice("The result is the best of the last population"),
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
        "mdde": Choice("Both fall geometrically"),
        "jade2": Choice("Both are drawn around what has made dominating trials"),
        "ow-mosade": Choice("CR is drawn around what has improved a random objective"),
        "pdcade": Choice("Each variable's are set to keep up its variance", VECTORS),
        "spde": Choice("F is normal, and DE's mutation acts on CR"),
        "demowsa": Choice("The parents' means, with log-normal noise"),
        "samde": Choice("DE's mutation acts on both, with a factor from 0.7 to 1"),
    },
}

# Where a preset's choice does not suit a problem, the first of these that does takes its place.
STAND_INS = {"mutation": ("rand/1", "inversion", "drop"), "crossover": ("binomial", "ox-two-cut", "sets")}
OPTIONAL = ("pruning", "archive")
"""The parts that any algorithm but local search may be given."""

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

_MULTI_DE = {**_SET_OPERATORS, "repair": "objective-wise", "populations": "one", "control": "fixed"}


def _genetic(line: str, replacement: str, **numbers: float) -> Preset:
    choices = {"mutation": "polynomial", "crossover": "sbx", "replacement": replacement, "control": "fixed"}
    return Preset(line, choices, ANY, GENETIC, ("control",), numbers)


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
            f"From the thesis: replacement {replacement}, populations {populations}, control {control}",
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
    "demo": Preset(
        "Robic and Filipic's multi-objective DE, as Drozdik runs it", _MULTI_DE | {"replacement": "demo"}
    ),
    "gde3": Preset("Generalised DE: the default for real vectors", _MULTI_DE | {"replacement": "gde3"}),
    "nsga2": _genetic("NSGA-II, the elitist non-dominated sorting genetic algorithm", "pareto"),
    "spea2": _genetic("The strength Pareto evolutionary algorithm", "spea2"),
    "steady-state": _genetic(
        "Srinivasan and Rachmawati's, with no Pareto ranks", "steady-state", mutation_rate=0.08
    ),
    "nrsga": _genetic(
        "The non-dominated rank based sorting genetic algorithm",
        "nrsga",
        crossover_rate=0.8,
        mutation_rate=0.01,
    ),
    "paes": Preset(
        "The Pareto archived evolution strategy, in several chains",
        {"mutation": "polynomial", "replacement": "paes", "control": "fixed"},
        ANY,
        GENETIC,
        ("replacement", "control"),
        {"population": 10, "crossover_rate": 0.0},
    ),
    "memetic": Preset(
        "Greedy recombination, double bridges and Lin-Kernighan search, for one objective",
        {"mutation": "double-bridge", "crossover": "gx", "replacement": "best", "control": "fixed"},
        TOURS,
        GENETIC,
        ("mutation", "replacement", "control"),
        {"population": 40, "crossover_rate": 0.5, "mutation_rate": 0.2},
    ),
}

# Settings that apply only where some choices are made.
TUNINGS: dict[str, dict[str, tuple[str, ...]]] = {
    "repair_objective": {"repair": ("greedy",)},
    "alpha": {"replacement": ("concave-hull",)},
    "pruning": {"replacement": ("pareto", "demo", "gde3")},
    "delta": {"populations": ("per-objective", "per-objective-plus-one")},
    "scale_factor": {"control": ("fixed",), "family": (DIFFERENTIAL,)},
    "crossover_rate": {"control": ("fixed",)},
    "mutation_rate": {"family": (GENETIC,)},
    "horizon": {"control": ("mdde",)},
}
