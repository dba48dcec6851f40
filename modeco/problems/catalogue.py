"""The kinds of problem by name, and the options of `modeco.load` that they declare."""

from importlib import import_module
from typing import Any

from modeco.core.options import Group, OneOf, Option, checked_options
from modeco.io.load_options import LoadOptions
from modeco.problems.kind import Kind
from modeco.problems.tsp import OPEN_KIND

# Each of these folders has a KIND in its __init__.py. The first is the default.
_FOLDERS = [
    "tsp",
    "knapsack",
    "spanning_tree",
    "qap",
    "path",
    "vrp",
    "benchmarks",
    "custom.sets",
    "custom.orders",
    "custom.choices",
    "custom.vectors",
]

KINDS: dict[str, Kind] = {
    kind.name: kind for kind in (import_module(f"modeco.problems.{folder}").KIND for folder in _FOLDERS)
} | {OPEN_KIND.name: OPEN_KIND}
DEFAULT_KIND = next(iter(KINDS.values()))
FILE_KINDS = {name: kind for name, kind in KINDS.items() if kind.summary}
NAMED_PROBLEMS = {name: kind for kind in KINDS.values() for name in kind.named_problems}

LOAD_OPTIONS: dict[str, Option] = {
    "problem": Option(
        OneOf(FILE_KINDS),
        "KIND",
        f"The kind of problem: {', '.join(FILE_KINDS)}.",
        Group.INPUT,
        default_note=f"{DEFAULT_KIND.name}, or vrp for a file in a format of vehicle routes",
    ),
    **{name: option for kind in KINDS.values() for name, option in kind.options.items()},
}


def load_options(**given: Any) -> LoadOptions:
    """Check the keywords of `modeco.load`. A switch that is off and the default kind count as not given."""
    given = {name: None if value is False else value for name, value in given.items()}
    options = LoadOptions(checked_options(LOAD_OPTIONS, given, "input option"))
    if options.get("problem") == DEFAULT_KIND.name:
        del options["problem"]
    return options


def kind_named(name: str) -> Kind:
    """Return a stored run's kind. One from a later release is treated as a plain list of labels."""
    return KINDS.get(name, Kind())
