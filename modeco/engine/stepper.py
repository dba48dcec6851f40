"""What the driver needs of a way to make generations, and the simplest such way."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from functools import partial
from typing import NamedTuple, TypeVar

from modeco.core.arrays import Array
from modeco.core.state import State
from modeco.engine import loop
from modeco.engine.breeding import evaluate
from modeco.engine.context import Context
from modeco.engine.reference_points import point_beyond_nadir
from modeco.engine.scheduler import Scheduler
from modeco.engine.stop_reasons import StopReason


class Request(NamedTuple):
    """Distinct solutions whose values the search asks for. The answer is to add them to the run's log."""

    keys: list[bytes]
    solutions: Array
    is_due: bool
    """False if the search can go on while they are being evaluated. It then asks for them again."""


Outcome = TypeVar("Outcome")
Steps = Generator[Request, None, Outcome]
"""A part of the search. It pauses at each request, and so can be driven by workers or by `Optimiser`."""


class Stepper(ABC):
    """Makes a run's generations. The driver keeps their history, and checks the limits."""

    def __init__(self, context: Context) -> None:
        self._context = context

    @abstractmethod
    def start(self) -> Steps[State]:
        """Make generation 0."""

    @abstractmethod
    def step(self, state: State) -> Steps[State]:
        """Make the next generation, or several."""

    def finish(self, state: State) -> Steps[None]:
        """Ask for the values that are still in flight, as the run has come to its end."""
        yield from ()

    def reason_to_stop(self, state: State) -> StopReason | None:
        return StopReason.CONVERGED if self._context.toolbox.converged(state) else None

    def is_lasting_row(self, generation: int) -> bool:
        """Tell whether a generation's row stays in the history, and not only until the next is made."""
        return True

    def with_unused_values(self, state: State | None) -> State | None:
        """Return the state with all that has been evaluated and not yet used, or None if there is nothing."""
        return None

    def close(self) -> None:
        """Release what it holds outside the run."""
        return


class DirectStepper(Stepper):
    """Each task varies, evaluates and improves its own trials, so the search makes no requests."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        context.run.log = None
        self._scheduler = Scheduler(context.toolbox, context.problem, context.workers, context.map)

    def start(self) -> Steps[State]:
        yield from ()
        context = self._context
        set_reference_point(context)
        return loop.first_state(
            context.toolbox,
            context.settings.seed,
            context.settings.population,
            context.run.start_solutions,
            partial(evaluate, context.toolbox),
        )

    def step(self, state: State) -> Steps[State]:
        yield from ()
        toolbox = self._context.toolbox
        mating = loop.mating_of(state, toolbox)
        new = loop.next_state(state, toolbox, mating, self._scheduler.breed(mating.batches))
        return watched_for_patience(self._context, state, new)


def set_reference_point(context: Context) -> None:
    """For a problem whose evaluations are cheap. Those that this takes are not counted."""
    given = context.settings.reference_point
    uncounted = partial(evaluate, context.toolbox)
    context.run.reference_point = given or point_beyond_nadir(context.problem, uncounted)


def watched_for_patience(context: Context, old: State, new: State) -> State:
    """Return the new state. Comparing fronts takes time, so an improvement is noted only for `patience`."""
    if context.settings.patience is None:
        return new
    return loop.with_improvement_noted(new, old.archive.values)
