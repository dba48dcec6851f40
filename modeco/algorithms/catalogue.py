"""The algorithms by name, each as the choices that it makes. This module stays light: `--help` reads it."""

from itertools import product

CHOICES: dict[str, tuple[str, ...]] = {
    "mutation": tuple(f"3.3.{number}" for number in range(2, 10)),
    "repair": ("objective-wise", "greedy", "random", "half", "walk"),
    "crossover": ("ox", "ox-two-cut", "gpx", "aex", "none"),
    "replacement": ("pareto", "concave-hull", "convex-hull", "one-to-one"),
    "populations": ("one", "per-objective", "per-objective-plus-one", "archive"),
    "control": ("fixed", "jde", "evolved", "evolved-f", "random"),
}

_SET_OPERATORS = {"mutation": "3.3.9", "crossover": "ox"}

# Table 4.7 of the thesis numbers these combinations in this order.
_VARIANTS = product(
    ("pareto", "concave-hull"), ("one", "per-objective-plus-one", "archive"), ("fixed", "jde", "evolved-f")
)

LOCAL_SEARCH = "modeco-ls"

_PLAIN_DE = {"replacement": "one-to-one", "populations": "one", "control": "fixed"}
# The approaches of the thesis's section 3.2, by whether they lack a crossover of their own.
_EARLIER = {
    "permutation-matrix": True,
    "adjacency-matrix": True,
    "rpi": False,
    "fbt": False,
    "sub-range": False,
    "dsh": False,
    "dlm": True,
    "maravilha": False,
    "liu-maeda": True,
    "liu": False,
}
POSITIONAL = ("permutation-matrix", "rpi", "fbt", "sub-range", "dsh", "dlm")
"""The algorithms to which it matters where a tour starts."""

# A choice that a preset leaves out is not open to it.
PRESETS: dict[str, dict[str, str]] = {
    LOCAL_SEARCH: {
        "mutation": "3.3.9",
        "repair": "random",
        "crossover": "none",
        "control": "random",
    },
    "de": {**_SET_OPERATORS, "repair": "half", **_PLAIN_DE},
    **{
        f"modeco{number}": {
            **_SET_OPERATORS,
            "repair": "objective-wise",
            "replacement": replacement,
            "populations": populations,
            "control": control,
        }
        for number, (replacement, populations, control) in enumerate(_VARIANTS, start=1)
    },
    **{name: {"crossover": "ox", **_PLAIN_DE} if lacks else _PLAIN_DE for name, lacks in _EARLIER.items()},
}

# Settings that only tune one choice: the setting that makes the choice, the choices tuned, and the default.
TUNINGS: dict[str, tuple[str, tuple[str, ...], float]] = {
    "repair_objective": ("repair", ("greedy",), 1),
    "alpha": ("replacement", ("concave-hull",), 135.0),
    "delta": ("populations", ("per-objective", "per-objective-plus-one"), 0.1),
    "scale_factor": ("control", ("fixed",), 0.9),
    "crossover_rate": ("control", ("fixed",), 0.7),
}
