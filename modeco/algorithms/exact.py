"""The algorithms that run a problem's exact method: alone, or beside the search for as long as it fits.

Their generations are made by `engine.exact_search`. They register the slots of `modeco-ls`, which searches.
"""

from collections.abc import Mapping
from typing import Any

from modeco.algorithms.local_search import ModecoLocalSearch
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.errors import InputError


class Auto(ModecoLocalSearch):
    name = "auto"
    summary = "The exact method within a limit of work, and modeco-ls beside it: the default where it applies"
    needs = ModecoLocalSearch.needs | Feature.EXACT

    def validate(self, problem: Problem, settings: Settings) -> None:
        if settings.islands:
            raise InputError("an exact method does not run on islands; use modeco-ls")


class Exact(Auto):
    name = "exact"
    summary = "Finds every point of the front and proves it, however long that takes"
    keeps_searching = False

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        """The usual limit on the front assumes rows of the problem's size, and these are far shorter."""
        is_long = not problem.exact_method().can_search
        return super().defaults(problem, chosen) | ({"max_points": None} if is_long else {})


ALGORITHMS = [Auto(), Exact()]
