"""A run's toolbox: the algorithm's registrations, then the user's, and a warning for any that goes unused."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import partial
from types import FunctionType, MappingProxyType
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.base import Algorithm
from modeco.algorithms.catalogue import is_built_in
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.engine.checked_slots import add_checks
from modeco.engine.run import Run
from modeco.engine.slots import SLOTS, WORKER_SLOTS, holds
from modeco.errors import InputError
from modeco.operators.variation import mate_then_mutate, mutate_then_mate
from modeco.parallel.pools import Workers

Customiser = Callable[[Toolbox], None]
# This process need not call these: a resume has no generation 0, and a map may take all work elsewhere.
_UNWATCHED = ("populate", "clone", *WORKER_SLOTS)
_MISSPELLING = 0.85  # how like a slot's name another must be to be taken for it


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


def build_toolbox(
    run: Run, problem: Problem, algorithm: Algorithm, workers: Workers, customise: Customiser | None
) -> Toolbox:
    """Return the toolbox that the loop runs, and note in `run` which slots the user has replaced."""
    toolbox = algorithm_toolbox(algorithm, problem, run.settings)
    toolbox.register("map", workers.map)
    toolbox.problem = problem
    toolbox.settings = MappingProxyType(run.settings.by_name())
    preset = vars(toolbox)
    if customise is not None:
        workers.wait_until_ready(lambda: False)  # as it may use the map
        toolbox = _WatchedToolbox(toolbox)
        customise(toolbox)
    replaced = [slot for slot, operator in preset.items() if getattr(toolbox, slot, None) is not operator]
    if "evaluate" not in replaced and not holds(preset["evaluate"], problem.evaluate):
        replaced.append("evaluate")  # by the algorithm, so that stored values are not the problem's either
    missing = [slot for slot in run.customised if slot not in replaced and slot != "map"]
    if missing:
        raise InputError(
            f"{run.problem.name}: this run had its own {', '.join(missing)}; "
            "resume it with the same `customise`"
        )
    run.customised = replaced
    return toolbox


def algorithm_toolbox(algorithm: Algorithm, problem: Problem, settings: Settings) -> Toolbox:
    """Return a toolbox with what the algorithm registers. A user's own has its operators checked."""
    toolbox = Toolbox()
    algorithm.register(toolbox, problem, settings)
    if not is_built_in(algorithm):
        _check_slots(toolbox, algorithm.name, problem)
        add_checks(toolbox, algorithm.name)
    return toolbox


def _check_slots(toolbox: Toolbox, algorithm: str, problem: Problem) -> None:
    for name in sorted(vars(toolbox).keys() - SLOTS):
        close_matches = get_close_matches(name, SLOTS, 1, cutoff=_MISSPELLING)
        if close_matches:
            raise InputError(
                f"{algorithm} registers {name!r}, which is not a slot (did you mean {close_matches[0]!r}?)"
            )
    for slot in SLOTS:
        if slot not in ("mutate", "map") and not hasattr(toolbox, slot):
            raise InputError(
                f"{algorithm} leaves the slot {slot!r} empty; subclass GeneticAlgorithm or "
                "DifferentialEvolution, and call super().register first"
            )
    needs_mutation = holds(toolbox.vary, mate_then_mutate) or holds(toolbox.vary, mutate_then_mate)
    if needs_mutation and not hasattr(toolbox, "mutate"):
        raise InputError(f"{problem.name}: no built-in mutation suits it, so {algorithm} must register vary")


def unused_slots_warning(run: Run, toolbox: Toolbox) -> str | None:
    """Name what the user registered and nothing has called. Ask once a generation has been made."""
    causes = [
        _why_unused(name, run.settings.algorithm)
        for name, operator in vars(toolbox).items()
        if isinstance(operator, _WatchedOperator) and not operator.was_called
    ]
    if not causes:
        return None
    source = run.settings.toolbox or "customise"
    return f"{source}: {'; '.join(causes)}. The slots are {', '.join(SLOTS)}."


def _why_unused(name: str, algorithm: str) -> str:
    if name in SLOTS:
        return f"{algorithm} does not use the slot {name!r} on this problem"
    cause = f"nothing has called {name!r}, which is not a slot"
    close_matches = get_close_matches(name, SLOTS, 1)
    return f"{cause} (did you mean {close_matches[0]!r}?)" if close_matches else cause
