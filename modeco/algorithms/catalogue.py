"""The algorithms by name, each as the choices that it makes. This module stays light: `--help` reads it."""

from itertools import product

CHOICES: dict[str, tuple[str, ...]] = {
    "mutation": tuple(f"3.3.{number}" for number in range(2, 10)),
    "repair": ("objective-wise", "greedy", "random", "half"),
    "crossover": ("ox", "ox-two-cut", "none"),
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

# A choice that a preset leaves out is not open to it.
PRESETS: dict[str, dict[str, str]] = {
    LOCAL_SEARCH: {
        "mutation": "3.3.9",
        "repair": "random",
        "crossover": "none",
        "control": "random",
    },
    "de": {
        **_SET_OPERATORS,
        "repair": "half",
        "replacement": "one-to-one",
        "populations": "one",
        "control": "fixed",
    },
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
}

# Settings that only tune one choice: the setting that makes the choice, the choices tuned, and the default.
TUNINGS: dict[str, tuple[str, tuple[str, ...], float]] = {
    "repair_objective": ("repair", ("greedy",), 1),
    "alpha": ("replacement", ("concave-hull",), 135.0),
    "delta": ("populations", ("per-objective", "per-objective-plus-one"), 0.1),
    "scale_factor": ("control", ("fixed",), 0.9),
    "crossover_rate": ("control", ("fixed",), 0.7),
}
