"""The algorithms by name."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from modeco.algorithms.base import Algorithm
from modeco.algorithms.operator_registry import chosen_parts
from modeco.core.features import Feature
from modeco.core.options import Group
from modeco.core.problem import Problem
from modeco.core.settings import OPTIONS, Settings

# Each of these modules has a list ALGORITHMS. `modeco list` shows them in this order.
_MODULES = [
    "exact",
    "local_search",
    "surrogate.algorithm",
    "de",
    "thesis",
    "tours.earlier_approaches",
    "classic.differential",
    "classic.genetic",
    "classic.nsga3",
    "classic.moead",
    "classic.sms_emoa",
    "tours.memetic",
]

ALGORITHMS: dict[str, Algorithm] = {
    algorithm.name: algorithm
    for module in _MODULES
    for algorithm in import_module(f"modeco.algorithms.{module}").ALGORITHMS
}
_SHARED_OPTIONS = {name for name, option in OPTIONS.items() if option.group is not Group.PARTS} | {"toolbox"}
_EXACT_OPTIONS = _SHARED_OPTIONS - {"islands", "migration_interval"}


def default_options(
    problem: Problem, given: Mapping[str, Any], *, is_customised: bool = False
) -> dict[str, Any]:
    """Return the algorithm for a user who names none, with any choices that suit it to this problem.

    A user who changes a part or a slot gets the classic algorithm, which has them all.
    """
    if Feature.MOVES in problem.features and not is_customised and given.keys() <= _SHARED_OPTIONS:
        return {"algorithm": "modeco-surrogate"}
    may_be_exact = Feature.EXACT in problem.features and not is_customised and given.keys() <= _EXACT_OPTIONS
    if may_be_exact and (method := problem.exact_method()).steps:
        return {"algorithm": "auto" if method.can_search else "exact"}
    if Feature.LOCAL_SEARCH in problem.features:
        return {"algorithm": "modeco-ls"}
    is_single = len(problem.objective_names) == 1
    if Feature.REAL in problem.features:
        return {"algorithm": "de" if is_single else "gde3"}
    if Feature.SETS not in problem.features:
        return {"algorithm": "nsga2"}
    options = {"algorithm": "de" if is_single else "modeco9"}
    if Feature.BLACK_BOX in problem.features:  # where greedy repair has only estimates of the costs
        options["repair"] = "greedy" if "repair_objective" in given else "half"
    return options


def earlier_defaults(problem: Problem, given: Mapping[str, Any], settings: Settings) -> dict[str, Any]:
    """Return the options that bring back the defaults of release 0.1, where `settings` has newer ones."""
    if Feature.BLACK_BOX not in problem.features:
        return {"algorithm": "modeco-ls"} if "algorithm" not in given and settings.algorithm == "auto" else {}
    if Feature.REAL in problem.features and Feature.MOVES not in problem.features:
        uses_archive = any(choice.uses_archive for choice in chosen_parts(vars(settings)).values())
        return {} if uses_archive or settings.archive else {"archive": "population"}
    is_new_default = "algorithm" not in given and ALGORITHMS[settings.algorithm].needs == Feature.MOVES
    return default_options(problem, given, is_customised=True) if is_new_default else {}
