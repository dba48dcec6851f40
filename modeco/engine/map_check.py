"""Checking a user's map: a number travels with each task, and must come back with its result."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any
from weakref import WeakValueDictionary

from modeco.errors import InputError


@dataclass(frozen=True)
class _NumberedTask:
    """Workers read `warm_up` and `home`, which it has only if the task does."""

    number: int
    task: Any

    @property
    def warm_up(self) -> "_NumberedTask":
        return _NumberedTask(self.number, self.task.warm_up)

    @property
    def home(self) -> Any:
        return self.task.home


@dataclass(frozen=True)
class _NumberedResult:
    number: int
    result: Any


@dataclass(frozen=True, eq=False)
class _NumberedFunction:
    function: Callable[[Any], Any]

    def __call__(self, numbered: _NumberedTask) -> _NumberedResult:
        return _NumberedResult(numbered.number, self.function(numbered.task))


_numbers = count()  # never reused, so that a result left over from an earlier call is recognised
_wrappers: WeakValueDictionary[int, _NumberedFunction] = WeakValueDictionary()
"""A function keeps its wrapper for as long as anyone holds that, so that workers are sent it only once."""


def checked_map(
    map_tasks: Callable[..., Any], function: Callable[[Any], Any], tasks: Sequence[Any]
) -> list[Any]:
    """Return the tasks' results, or raise InputError unless the map gives one for each, in order."""
    numbered_tasks = [_NumberedTask(next(_numbers), task) for task in tasks]
    expected = [each.number for each in numbered_tasks]
    returned = map_tasks(_wrappers.setdefault(id(function), _NumberedFunction(function)), numbered_tasks)
    answers = list(returned) if isinstance(returned, Iterable) else []
    numbers = [_number_of(answer) for answer in answers if answer is not None]
    if numbers != expected or len(answers) != len(expected):
        raise InputError(
            f"the toolbox's map returned {len(numbers)} results for {len(expected)} tasks "
            f"({_faults(expected, numbers, len(answers) - len(numbers))}); "
            "it must return one for each, in order"
        )
    return [answer.result for answer in answers]


def _number_of(answer: object) -> int | None:
    return answer.number if isinstance(answer, _NumberedResult) else None


def _faults(expected: Sequence[int], numbers: Sequence[int | None], nones: int) -> str:
    asked = set(expected)
    given = Counter(numbers)
    counts = {
        "dropped": len(asked - given.keys()),
        "repeated": sum(times - 1 for number, times in given.items() if number in asked),
        "not from these tasks": sum(times for number, times in given.items() if number not in asked),
        "None": nones,
    }
    return ", ".join(f"{times} {fault}" for fault, times in counts.items() if times) or "out of order"
