"""A run's toolbox: the algorithm's registrations, then the user's, and a warning for any that goes unused."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import partial
from types import FunctionType, MappingProxyType
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.core.problem import Problem
from modeco.engine.breeding import WORKER_SLOTS
from modeco.engine.loop import SLOTS
from modeco.engine.run import Run
from modeco.errors import InputError
from modeco.parallel.maps import Workers

Customiser = Callable[[Toolbox], None]

# This process need not call these: a resume has no generation 0, and a map may take all work elsewhere.
_UNWATCHED = ("populate", "clone", *WORKER_SLOTS)


class _WatchedOperator(partial[Any]):
    was_called = False

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        self.was_called = True
        return super().__call__(*arguments, **keywords)


class _WatchedToolbox(Toolbox):
    """A copy of a toolbox. Whatever is registered in it from now on notes whether it is ever called."""

    def __init__(self, toolbox: Toolbox) -> None:
        self.__dict__.update(vars(toolbox))

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in _UNWATCHED and isinstance(value, partial | FunctionType):
            operator = value if type(value) is partial else partial(value)
            watched = _WatchedOperator(operator.func, *operator.args, **operator.keywords)
            vars(watched).update(vars(value), was_called=False)
            value = watched
        super().__setattr__(name, value)


def toolbox_for(run: Run, problem: Problem, workers: Workers, customise: Customiser | None) -> Toolbox:
    """Return the toolbox that the loop runs, and note in `run` which slots the user has replaced."""
    toolbox = Toolbox()
    ALGORITHMS[run.settings.algorithm].register(toolbox, problem, run.settings)
    toolbox.register("map", workers.map)
    toolbox.problem, toolbox.settings = problem, MappingProxyType(vars(run.settings))
    preset = vars(toolbox)
    if customise is not None:
        workers.wait_until_ready(lambda: False)  # as it may use the map
        customise(toolbox := _WatchedToolbox(toolbox))
    changed = [slot for slot, operator in preset.items() if getattr(toolbox, slot, None) is not operator]
    if missing := [slot for slot in run.customised if slot not in changed and slot != "map"]:
        raise InputError(
            f"{run.problem.name}: this run had its own {', '.join(missing)}; "
            "resume it with the same `customise`"
        )
    run.customised = changed
    return toolbox


def unused_warning(run: Run, toolbox: Toolbox) -> str | None:
    """Name what the user registered and nothing has called. Ask once a generation has been made."""
    unused = [
        name
        for name, operator in vars(toolbox).items()
        if isinstance(operator, _WatchedOperator) and not operator.was_called
    ]
    causes = [
        f"{run.settings.algorithm} does not use the slot {name!r} on this problem"
        if name in SLOTS
        else f"nothing has called {name!r}, which is not a slot{_suggestion(name)}"
        for name in unused
    ]
    source = run.settings.toolbox or "customise"
    return f"{source}: {'; '.join(causes)}. The slots are {', '.join(SLOTS)}." if causes else None


def _suggestion(name: str) -> str:
    return "".join(f" (did you mean {slot!r}?)" for slot in get_close_matches(name, SLOTS, 1))
