"""Numbers that travel with tasks and come back with their results, to check a map that may be a user's."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any
from weakref import WeakValueDictionary

from modeco.errors import InputError

_numbers = count()  # never reused, so that a result left over from an earlier call is recognised


@dataclass(frozen=True)
class _Ticket:
    """A task with its number. Workers read `warm_up` and `home`, which it has only if the task does."""

    number: int
    task: Any

    @property
    def warm_up(self) -> "_Ticket":
        return _Ticket(self.number, self.task.warm_up)

    @property
    def home(self) -> Any:
        return self.task.home


@dataclass(frozen=True)
class _Answer:
    number: int
    result: Any


@dataclass(frozen=True, eq=False)
class _Answering:
    function: Callable[[Any], Any]

    def __call__(self, ticket: _Ticket) -> _Answer:
        return _Answer(ticket.number, self.function(ticket.task))


_wrappers: WeakValueDictionary[int, _Answering] = WeakValueDictionary()


def ticketed(tasks: Iterable[Any]) -> list[_Ticket]:
    return [_Ticket(next(_numbers), task) for task in tasks]


def answering(function: Callable[[Any], Any]) -> _Answering:
    """Wrap a function so that it takes a ticket, and returns its result with the ticket's number.

    A function gets the same wrapper for as long as anyone holds that, so that workers are sent it only once.
    """
    return _wrappers.setdefault(id(function), _Answering(function))


def checked_results(tickets: Sequence[_Ticket], returned: object) -> list[Any]:
    """Return the results in what a map returned, or raise InputError unless they match the tickets."""
    answers = list(returned) if isinstance(returned, Iterable) else []
    expected = [ticket.number for ticket in tickets]
    numbers = [
        answer.number if isinstance(answer, _Answer) else None for answer in answers if answer is not None
    ]
    if numbers != expected or len(answers) != len(expected):
        raise InputError(
            f"the toolbox's map returned {len(numbers)} results for {len(expected)} tasks "
            f"({_faults(expected, numbers, len(answers) - len(numbers))}); "
            "it must return one for each, in order"
        )
    return [answer.result for answer in answers]


def _faults(expected: Sequence[int], numbers: Sequence[int | None], nones: int) -> str:
    asked, given = set(expected), Counter(numbers)
    counts = {
        "dropped": len(asked - given.keys()),
        "repeated": sum(times - 1 for number, times in given.items() if number in asked),
        "not from these tasks": sum(times for number, times in given.items() if number not in asked),
        "None": nones,
    }
    return ", ".join(f"{times} {fault}" for fault, times in counts.items() if times) or "out of order"
