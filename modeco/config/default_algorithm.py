"""The algorithm for a user who names none."""

from collections.abc import Mapping
from typing import Any

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.algorithms.operator_registry import chosen_parts
from modeco.core.features import Feature
from modeco.core.options import Group
from modeco.core.problem import Problem
from modeco.core.settings import OPTIONS, Settings

_SHARED_OPTIONS = {name for name, option in OPTIONS.items() if option.group is not Group.PARTS} | {"toolbox"}
_EXACT_OPTIONS = _SHARED_OPTIONS - {"islands", "migration_interval"}


def default_options(
    problem: Problem, given: Mapping[str, Any], *, is_customised: bool = False
) -> dict[str, Any]:
    """Return the default algorithm, with any choices that suit it to this problem.

    A user who changes a part or a slot gets the classic algorithm, which has them all.
    """
    features = problem.features
    if not is_customised:
        if Feature.MOVES in features and given.keys() <= _SHARED_OPTIONS:
            return {"algorithm": "modeco-surrogate"}
        if Feature.EXACT in features and given.keys() <= _EXACT_OPTIONS:
            method = problem.exact_method()
            if method.steps:
                return {"algorithm": "auto" if method.can_search else "exact"}
    if Feature.LOCAL_SEARCH in features:
        return {"algorithm": "modeco-ls"}
    has_one_objective = len(problem.objective_names) == 1
    if Feature.REAL in features:
        return {"algorithm": "de" if has_one_objective else "gde3"}
    if Feature.SETS not in features:
        return {"algorithm": "nsga2"}
    # With no local search to follow it, greedy repair alone would make too few different solutions.
    repair = "greedy" if "repair_objective" in given else "half"
    return {"algorithm": "de" if has_one_objective else "modeco9", "repair": repair}


def first_release_options(problem: Problem, given: Mapping[str, Any], settings: Settings) -> dict[str, Any]:
    """Return the options that bring back the defaults of release 0.1, where `settings` has newer ones."""
    features = problem.features
    algorithm = ALGORITHMS.get(settings.algorithm)
    if algorithm is None:
        return {}
    is_default = "algorithm" not in given
    if Feature.BLACK_BOX not in features:
        return {"algorithm": "modeco-ls"} if is_default and settings.algorithm == "auto" else {}
    if Feature.REAL in features and Feature.MOVES not in features:
        uses_archive = any(choice.uses_archive for choice in chosen_parts(vars(settings)).values())
        return {} if uses_archive or settings.archive else {"archive": "population"}
    if is_default and algorithm.needs == Feature.MOVES:
        return default_options(problem, given, is_customised=True)
    return {}
