"""Multi-objective combinatorial optimisation by set-based differential evolution.

The public interface is the names in `__all__`, and those of `modeco.tools`, `modeco.extend` and
`modeco.testing`. All else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from modeco.errors import InputError
from modeco.version import VERSION

if TYPE_CHECKING:
    from modeco.api import check_problem, read_result, resume, solve
    from modeco.problems.custom.choices.problem import ChoiceProblem, Interval
    from modeco.problems.custom.orders.problem import PermutationProblem
    from modeco.problems.custom.sets.problem import SetProblem
    from modeco.problems.custom.vectors.problem import RealProblem
    from modeco.problems.loading import load
    from modeco.session.ask_tell import Optimiser
    from modeco.session.result import Interrupted, PickedSolution, Result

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
    "ChoiceProblem": "modeco.problems.custom.choices.problem",
    "Interrupted": "modeco.session.result",
    "Interval": "modeco.problems.custom.choices.problem",
    "Optimiser": "modeco.session.ask_tell",
    "PermutationProblem": "modeco.problems.custom.orders.problem",
    "PickedSolution": "modeco.session.result",
    "RealProblem": "modeco.problems.custom.vectors.problem",
    "Result": "modeco.session.result",
    "SetProblem": "modeco.problems.custom.sets.problem",
    "check_problem": "modeco.api",
    "load": "modeco.problems.loading",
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
