"""The slots of a toolbox, and all that the engine finds out about the operators in them."""

from collections.abc import Callable
from functools import lru_cache
from inspect import Parameter, signature
from typing import Any

Operator = Callable[..., Any]

WORKER_SLOTS = ("vary", "mutate", "repair", "mate", "improve", "evaluate")
SLOTS = (
    "populate",
    "divide",
    "pair",
    "adapt",
    *WORKER_SLOTS,
    "select",
    "learn",
    "archive",
    "converged",
    "map",
)


def call_with_offers(operator: Operator, *arguments: Any, **offers: Any) -> Any:
    """Call an operator with those of the offers for which it has a keyword-only parameter."""
    accepted = {name: offers[name] for name in _accepted_offers(operator) if name in offers}
    return operator(*arguments, **accepted)


def holds(slot: Operator, function: Operator) -> bool:
    """Tell whether this function was registered in a slot. DEAP wraps each in a `partial`."""
    return getattr(slot, "func", None) == function


def registered_argument(slot: Operator, name: str) -> Any:
    """Return a keyword that was registered with a slot's function, or None."""
    return getattr(slot, "keywords", {}).get(name)


@lru_cache(16)
def _accepted_offers(operator: Operator) -> set[str]:
    return {name for name, parameter in signature(operator).parameters.items() if _takes_offer(parameter)}


def _takes_offer(parameter: Parameter) -> bool:
    """A parameter with a default may mean something else in a user's operator, so it gets no newer offer."""
    if parameter.kind != Parameter.KEYWORD_ONLY:
        return False
    if parameter.default is Parameter.empty or parameter.name in ("archive", "population"):
        return True
    return parameter.name == "fill_to" and parameter.default is None
