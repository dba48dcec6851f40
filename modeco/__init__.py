"""Multi-objective combinatorial optimisation by set-based differential evolution.

The names in `__all__` and those of `modeco.tools` are the public interface. All else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from modeco.errors import InputError, Interrupted

if TYPE_CHECKING:
    from modeco.checking import check_problem
    from modeco.loading import load
    from modeco.problems.own_sets import SetProblem
    from modeco.problems.real.vectors import RealProblem
    from modeco.result import Result
    from modeco.solving import resume, solve

__all__ = [
    "InputError",
    "Interrupted",
    "RealProblem",
    "Result",
    "SetProblem",
    "check_problem",
    "load",
    "resume",
    "solve",
]
__version__ = "0.1.0"

# These bring in NumPy and Numba, which `modeco --help` should not wait for.
_LAZY = {
    "check_problem": "modeco.checking",
    "load": "modeco.loading",
    "SetProblem": "modeco.problems.own_sets",
    "RealProblem": "modeco.problems.real.vectors",
    "Result": "modeco.result",
    "resume": "modeco.solving",
    "solve": "modeco.solving",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module 'modeco' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
