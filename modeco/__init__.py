"""Multi-objective combinatorial optimisation by set-based differential evolution.

The names in `__all__` and those of `modeco.tools` are the public interface. All else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from modeco.core.version import VERSION
from modeco.errors import InputError

if TYPE_CHECKING:
    from modeco.api import check_problem, read_result, resume, solve
    from modeco.engine.ask_tell import Optimiser
    from modeco.engine.result import Interrupted, PickedSolution, Result
    from modeco.problems.custom_choices.problem import ChoiceProblem, Interval
    from modeco.problems.custom_orders.problem import PermutationProblem
    from modeco.problems.custom_sets.problem import SetProblem
    from modeco.problems.custom_vectors.problem import RealProblem
    from modeco.readers.loading import load

__all__ = [
    "ChoiceProblem",
    "InputError",
    "Interrupted",
    "Interval",
    "Optimiser",
    "PermutationProblem",
    "PickedSolution",
    "RealProblem",
    "Result",
    "SetProblem",
    "check_problem",
    "load",
    "read_result",
    "resume",
    "solve",
]
__version__ = VERSION

# These are imported on first use: they bring in NumPy and Numba, which `modeco --help` should not wait for.
_MODULES = {
    "ChoiceProblem": "modeco.problems.custom_choices.problem",
    "Interrupted": "modeco.engine.result",
    "Interval": "modeco.problems.custom_choices.problem",
    "Optimiser": "modeco.engine.ask_tell",
    "PermutationProblem": "modeco.problems.custom_orders.problem",
    "PickedSolution": "modeco.engine.result",
    "RealProblem": "modeco.problems.custom_vectors.problem",
    "Result": "modeco.engine.result",
    "SetProblem": "modeco.problems.custom_sets.problem",
    "check_problem": "modeco.api",
    "load": "modeco.readers.loading",
    "read_result": "modeco.api",
    "resume": "modeco.api",
    "solve": "modeco.api",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'modeco' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
