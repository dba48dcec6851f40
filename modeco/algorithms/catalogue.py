"""The algorithms by name."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from modeco.algorithms.base import Algorithm
from modeco.core.features import Feature
from modeco.core.problem import Problem

# Each of these modules has a list ALGORITHMS. `modeco list` shows them in this order.
_MODULES = [
    "modeco_ls",
    "de",
    "thesis",
    "earlier",
    "demo",
    "gde3",
    "nsga2",
    "nsga3",
    "moead",
    "sms_emoa",
    "spea2",
    "steady_state",
    "nrsga",
    "paes",
    "memetic",
]

ALGORITHMS: dict[str, Algorithm] = {
    algorithm.name: algorithm
    for module in _MODULES
    for algorithm in import_module(f"modeco.algorithms.{module}").ALGORITHMS
}


def default_options(problem: Problem, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the algorithm for a user who names none, with any choices that suit it to this problem."""
    if Feature.LOCAL_SEARCH in problem.features:
        return {"algorithm": "modeco-ls"}
    is_single = len(problem.objective_names) == 1
    if Feature.REAL in problem.features:
        return {"algorithm": "de" if is_single else "gde3"}
    options = {"algorithm": "de" if is_single else "modeco9"}
    if Feature.BLACK_BOX in problem.features:  # where greedy repair has only estimates of the costs
        options["repair"] = "greedy" if "repair_objective" in given else "half"
    return options
