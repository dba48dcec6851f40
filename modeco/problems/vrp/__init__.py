"""The vehicle routing problem: routes from one depot, with capacities, time windows and prizes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from modeco.core.options import Group, Number, Numbers, OneOf, Option, Text, ValueType, WholeNumber, finite
from modeco.core.sources import File
from modeco.errors import InputError
from modeco.io.load_options import (
    CAPACITY,
    LINK_OPTIONS,
    OBJECTIVES,
    PLACE_OPTIONS,
    PLACES,
    LoadOptions,
    column_option,
)
from modeco.problems.kind import Kind, Layout, StoredSolution, View

if TYPE_CHECKING:
    from pathlib import Path

    from modeco.core.arrays import Array
    from modeco.core.problem import Problem
    from modeco.problems.vrp.timetables import Plan


def _minutes(value: Any) -> Any:
    """Return a timedelta in minutes, and anything else as it is."""
    from modeco.io.tables.durations import as_number

    return as_number(value)


class _Duration(ValueType):
    wanted = "a number that is not negative, or hours and minutes such as 7:30"

    def checked(self, value: Any) -> float:
        if isinstance(value, str):
            value = self._parsed(value)
        return Number(0).checked(_minutes(value))

    @staticmethod
    def _parsed(text: str) -> float:
        hours, colon, minutes = text.partition(":")
        if not colon:
            return float(text)
        if not (hours.isdecimal() and len(minutes) == 2 and 0 <= int(minutes) < 60):
            raise ValueError
        return 60 * int(hours) + int(minutes)


class _Windows(ValueType):
    wanted = "a pair of numbers for each place: its earliest and latest start of service"

    def checked(self, value: Any) -> list[list[float]]:
        windows = []
        for window in value:
            opens, closes = map(_minutes, window)
            windows.append([finite(opens), math.inf if closes == math.inf else finite(closes)])
        return windows


class _ServiceTimes(Numbers):
    def checked(self, value: Any) -> list[float]:
        return super().checked(map(_minutes, value) if isinstance(value, Iterable) else _minutes(value))


def _for_arrays(values: ValueType, content: str) -> Option:
    return Option(
        values,
        "X,Y,...",
        f"Each place's {content}, for a vrp that is given as arrays.",
        Group.INPUT,
        has_flag=False,
    )


_AMOUNTS = Numbers("numbers that are not negative", low=0)
PLAN_OPTIONS = {
    "objectives": OBJECTIVES,
    "capacity": CAPACITY,
    "vehicles": Option(
        WholeNumber(1),
        "N",
        "The most vehicles that a plan may use.",
        Group.INPUT,
        default_note="the input's, or any number",
    ),
    "max_length": Option(
        Number(0, wanted="a number that is not negative"),
        "X",
        "The longest distance that a vehicle may travel.",
        Group.INPUT,
    ),
    "max_duration": Option(
        _Duration(),
        "MINUTES|H:MM",
        "The longest time that a vehicle may be away from the depot.",
        Group.INPUT,
    ),
    "depot": Option(
        Text(),
        "NAME",
        "The place where vehicles start and end.",
        Group.INPUT,
        default_note="the place called depot, or the first",
    ),
}
TRAVEL_OPTIONS = {
    "speed": Option(
        Number(1e-9, wanted="a number above 0"),
        "X",
        "The distance that a vehicle covers in an hour.",
        Group.INPUT,
    ),
    "distance_matrix": Option(
        Text(),
        "NAME",
        "The matrix that holds the distances of a vrp.",
        Group.INPUT,
        default_note="the one whose name says so",
    ),
    "time_matrix": Option(
        Text(),
        "NAME",
        "The matrix that holds the travel times of a vrp.",
        Group.INPUT,
        default_note="the one whose name says so",
    ),
    "time_unit": Option(
        OneOf(["seconds", "minutes", "hours"]),
        "UNIT",
        "The unit of the travel-time matrix: seconds, minutes or hours.",
        Group.INPUT,
        default_note="as its name says, or minutes",
    ),
}
STOP_OPTIONS = PLACE_OPTIONS | {
    "ignore_column": LINK_OPTIONS["ignore_column"],
    "opens_column": column_option("each stop's earliest start of service"),
    "closes_column": column_option("each stop's latest start of service"),
    "window_column": column_option("each stop's time window, such as 08:30-12:00"),
    "service_column": column_option("each stop's service time"),
    "prize_column": column_option("the prize for serving each optional stop"),
}
ARRAY_OPTIONS = {
    "demands": _for_arrays(_AMOUNTS, "demand"),
    "service_times": _for_arrays(_ServiceTimes(_AMOUNTS.wanted, low=0), "service time"),
    "windows": _for_arrays(_Windows(), "time window"),
    "prizes": _for_arrays(_AMOUNTS, "prize"),
}
_ROUNDING = Option(
    OneOf(["nearest", "truncate", "none"]),
    "nearest|truncate|none",
    "Round the distances of a VRPLIB or Solomon file to whole numbers, cut them to one decimal, "
    "or keep them exact.",
    Group.INPUT,
    default_note="truncate with time windows, or else nearest",
)


class Plans(Kind):
    name = "vrp"
    view = View(Layout.ROUTES, "stop")
    summary = "Routes for several vehicles, with capacities, time windows and prizes"
    options = (
        LINK_OPTIONS
        | STOP_OPTIONS
        | PLAN_OPTIONS
        | TRAVEL_OPTIONS
        | ARRAY_OPTIONS
        | {"places": PLACES, "rounding": _ROUNDING}
    )
    takes_several_files = True

    def read(self, files: Sequence[File], options: LoadOptions) -> Problem:
        from modeco.problems.vrp.io.reader import read_vrp

        return read_vrp(files, options)

    def implied_options(self, path: Path, options: LoadOptions) -> Mapping[str, Any] | None:
        from modeco.io.text import opening_of
        from modeco.problems.vrp.io.recognition import routing_options

        if options.keys() - {*PLAN_OPTIONS, "rounding"}:  # such as --open, which asks for a tour
            return None
        return routing_options(opening_of(path))

    def from_arrays(self, inputs: Sequence[Any], options: LoadOptions) -> Problem:
        from modeco.problems.vrp.io.reader import vrp_of_objects

        return vrp_of_objects(inputs, options)

    def examples(self, objectives: int) -> list[Problem]:
        from modeco.problems import examples
        from modeco.problems.vrp.instance import OBJECTIVES as NAMES

        options = LoadOptions(objectives=NAMES[:objectives])
        return [self.from_arrays([examples.numbers(examples.SIZE, 2)], options)]

    def restored(self, solutions: Sequence[StoredSolution], parsed: Callable[[Any], Any]) -> Array:
        from modeco.problems.vrp.problem import are_numbers

        is_numbered = bool(solutions) and are_numbers(solutions[0].places)
        label_type = int if is_numbered else str
        return super().restored(solutions, lambda labels: tuple(map(label_type, labels)))

    def check(self, solution: StoredSolution) -> None:
        labels = solution.labels
        if not labels:
            return
        customers = [label for label in labels if label != labels[0]]
        are_known = set(labels) <= set(solution.places)
        if not are_known or labels[0] != solution.places[0] or len(set(customers)) < len(customers):
            raise ValueError("it is not routes from the depot that visit known places at most once")

    def describe(self, solution: StoredSolution) -> str:
        with _reading_details():
            return _plan(solution).printed().replace("\n  ", "\n")  # `pick` adds the indent

    def export(self, solution: StoredSolution, name: str, comment: str) -> Mapping[str, str]:
        with _reading_details():
            plan = _plan(solution)
            files = {".csv": plan.table().csv(), ".sol": plan.vrplib(), ".geojson": plan.geojson()}
        return {suffix: text for suffix, text in files.items() if text}


def _plan(solution: StoredSolution) -> Plan:
    from modeco.problems.vrp.timetables import Plan

    numbers = {place: number for number, place in enumerate(solution.places)}
    return Plan([numbers[label] for label in solution.labels], solution.places, solution.details)


@contextmanager
def _reading_details() -> Iterator[None]:
    """Turn the errors that damaged details cause into an InputError with the cause."""
    try:
        yield
    except KeyError as error:
        raise InputError(f"{error} is missing") from None
    except (ValueError, TypeError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(str(error)) from None


KIND = Plans()
