"""The kinds of problem by name, built in or from installed packages, and the options that they declare."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from modeco import plugins
from modeco.core.options import Group, OneOf, Option, checked_options
from modeco.core.settings import OPTIONS
from modeco.errors import InputError
from modeco.io.load_options import LoadOptions
from modeco.problems import benchmarks, knapsack, path, qap, spanning_tree, tsp, vrp
from modeco.problems.custom import choices, orders, sets, vectors
from modeco.problems.kind import Kind

DEFAULT_KIND = tsp.KIND
MAIN_KINDS: list[Kind] = [
    package.KIND
    for package in (tsp, knapsack, spanning_tree, qap, path, vrp, benchmarks, sets, orders, choices, vectors)
]
"""One for each folder. Between them, their examples use every kernel."""
KINDS: dict[str, Kind] = {kind.name: kind for kind in [*MAIN_KINDS, tsp.OPEN_KIND]}
FILE_KINDS = {name: kind for name, kind in KINDS.items() if kind.summary}
NAMED_PROBLEMS = {name: kind for kind in KINDS.values() for name in kind.named_problems}
PLUG_INS = plugins.PlugIns(plugins.KINDS, "a kind of problem", Kind, KINDS)

_PROBLEM_OPTION = Option(
    OneOf(FILE_KINDS),
    "KIND",
    f"The kind of problem: {', '.join(FILE_KINDS)}, or a plug-in's from `modeco list problems`.",
    Group.INPUT,
    default_note=f"{DEFAULT_KIND.name}, or vrp for a file in a format of vehicle routes",
)


def shared_options(kinds: Iterable[Kind]) -> dict[str, Option]:
    """Return the options of these kinds, which share one set of flags and so must agree on each name."""
    options: dict[str, Option] = {}
    owners: dict[str, str] = {}
    for kind in kinds:
        for name, option in kind.options.items():
            owner = owners.setdefault(name, kind.name)
            if options.setdefault(name, option) != option:
                raise InputError(f"{owner} and {kind.name} declare the option {name!r} differently")
    return options


LOAD_OPTIONS = {"problem": _PROBLEM_OPTION} | shared_options(KINDS.values())
"""Those of the built-in kinds, of which the input itself may decide which one reads it."""


def find_kind(name: object) -> Kind:
    """Return the kind that a user names, or the default for None. Raise InputError if it cannot be used."""
    if name is None:
        return DEFAULT_KIND
    plug_in = _plug_in_kind(name) if isinstance(name, str) else None
    if plug_in is not None:
        return plug_in
    all_names = OneOf([*FILE_KINDS, *PLUG_INS.names()])
    return KINDS[replace(_PROBLEM_OPTION, values=all_names).checked("problem", name)]


def reading_kind(options: Mapping[str, Any]) -> Kind:
    """Return the kind that read a stored run's input. Raise InputError if it cannot be used."""
    name = options.get("problem", DEFAULT_KIND.name)
    kind = KINDS.get(name) or _plug_in_kind(name)
    if kind is None:
        raise InputError(f"its kind of problem, {name}, is not installed; install its package")
    return kind


def stored_kind(name: str) -> Kind:
    """Return a stored run's kind. One that is not installed is treated as a plain list of labels."""
    if name in KINDS:
        return KINDS[name]
    try:
        return _plug_in_kind(name) or Kind()
    except InputError as error:
        logging.getLogger("modeco").warning("%s. Its solutions are shown as plain labels.", error)
        return Kind()


def is_built_in(kind: Kind) -> bool:
    return kind.name in KINDS


def options_of(kind: Kind) -> dict[str, Option]:
    """Return the keywords of `modeco.load` with this kind. A plug-in has only its own, of any name."""
    if is_built_in(kind):
        return LOAD_OPTIONS
    return {"problem": replace(_PROBLEM_OPTION, values=OneOf([kind.name])), **kind.options}


def load_options(kind: Kind, /, **given: Any) -> LoadOptions:
    """Check the keywords of `modeco.load`. The default kind, and a switch that is off, count as not given.

    A plug-in's defaults are filled in, so that a stored run keeps them if the plug-in changes them.
    """
    if is_built_in(kind):
        given = {
            name: value for name, value in given.items() if value is not False or name not in LOAD_OPTIONS
        }
    else:
        defaults = {name: option.default for name, option in kind.options.items()}
        given = defaults | {name: value for name, value in given.items() if value is not None}
    given["problem"] = None if kind is DEFAULT_KIND else kind.name
    return LoadOptions(checked_options(options_of(kind), given, "input option"))


def _plug_in_kind(name: str) -> Kind | None:
    kind_class = PLUG_INS.load(name)
    if kind_class is None:
        return None
    for key, option in kind_class.options.items():
        if not isinstance(option, Option):
            raise InputError(f"{name}: its option {key!r} must be declared with modeco.extend.option")
        if key == "problem" or key in OPTIONS:
            raise InputError(f"{name} has an option called {key!r}, but so has MODECO; rename the former")
    try:
        return kind_class()
    except Exception as error:
        raise InputError(f"{name}: its constructor raised {type(error).__name__} ({error})") from error
