"""The travelling salesman problem: a round trip through all cities, with several costs on each edge."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from modeco.core.options import Group, Option, Switch, Text, ValueType
from modeco.core.sources import File
from modeco.io.load_options import LINK_OPTIONS, PLACE_OPTIONS, PLACES, LoadOptions
from modeco.problems.kind import Kind, Layout, StoredSolution, View, label_matrix

if TYPE_CHECKING:
    from modeco.core.arrays import Array
    from modeco.core.problem import Problem


class _Links(ValueType):
    """Each link becomes a pair of names. Text with several commas stays text, until the names are known."""

    wanted = "two places with a comma between them, or a list of pairs"
    is_repeatable = True

    @staticmethod
    def parser(text: str) -> str:
        if "," not in text:
            raise ValueError(f"{text!r} is not two places with a comma between them")
        return text

    def checked(self, value: Any) -> list[str | list[str]]:
        links = [value] if isinstance(value, str) else list(value)
        is_one_pair = len(links) == 2 and all(map(self._is_place, links))
        if is_one_pair:
            return [self._link(links)]
        return list(map(self._link, links))

    @staticmethod
    def _is_place(given: Any) -> bool:
        if isinstance(given, str):
            return "," not in given
        return not isinstance(given, Iterable)

    @staticmethod
    def _link(given: Any) -> str | list[str]:
        if isinstance(given, str) and given.count(",") > 1:
            return given
        tail, head = given.split(",") if isinstance(given, str) else given
        return [str(tail), str(head)]


TOUR_OPTIONS = {
    "start": Option(Text(), "NAME", "The place at which a round trip or an open path starts.", Group.INPUT),
    "end": Option(
        Text(),
        "NAME",
        "The place at which a path ends. If that is its start, it is a round trip.",
        Group.INPUT,
    ),
    "open": Option(Switch(), None, "Visit every place, and do not return to the first.", Group.INPUT),
    "required_link": Option(
        _Links(),
        "FROM,TO",
        "Visit these two places one straight after the other. May be repeated.",
        Group.INPUT,
    ),
}


class Tours(Kind):
    name = "tsp"
    view = View(Layout.ROUND_TRIP, "stop")
    summary = "A round trip or open path, from TSPLIB files, matrices, places or links"
    options = LINK_OPTIONS | PLACE_OPTIONS | TOUR_OPTIONS | {"places": PLACES}
    takes_several_files = True

    def read(self, files: Sequence[File], options: LoadOptions) -> Problem:
        from modeco.problems.tsp.reader import read_tours

        return read_tours(files, options)

    def from_arrays(self, inputs: Sequence[Any], options: LoadOptions) -> Problem:
        from modeco.problems.tsp.reader import from_arrays

        return from_arrays(inputs, options)

    def generate(self, name: str, options: LoadOptions) -> Problem | None:
        from modeco.problems.tsp.reader import EXAMPLE, example

        return example(options) if name == EXAMPLE else None

    def examples(self, objectives: int) -> list[Problem]:
        from modeco.problems import examples
        from modeco.problems.tsp.problem import TravellingSalesman

        costs = examples.numbers(examples.SIZE, examples.SIZE, objectives)
        names = examples.names(objectives)
        return [TravellingSalesman(costs + costs.swapaxes(0, 1), name=self.name, objective_names=names)]

    def restored(self, solutions: Sequence[StoredSolution], parsed: Callable[[Any], Any]) -> Array:
        are_named = any(solution.places for solution in solutions)
        return label_matrix(solutions, "object" if are_named else "int32")

    def check(self, solution: StoredSolution) -> None:
        labels = solution.labels
        places = solution.places
        if not places:
            labels = [label.strip() for label in labels]
            first = min(map(int, labels))
            places = [str(first + step) for step in range(solution.size)]
        if sorted(labels) != sorted(places):
            raise ValueError(f"it does not hold each of {solution.size} cities once")

    def describe(self, solution: StoredSolution) -> str:
        """List named places. A list of numbers would tell the reader nothing."""
        return super().describe(solution) if solution.places else ""

    def export(self, solution: StoredSolution, name: str, comment: str) -> Mapping[str, str]:
        """Write named places as CSV, and numbered cities in TSPLIB's format for tours."""
        if solution.places:
            return super().export(solution, name, comment)
        header = [f"NAME : {name}", f"COMMENT : {comment}", "TYPE : TOUR", f"DIMENSION : {solution.size}"]
        return {".tour": "\n".join([*header, "TOUR_SECTION", *solution.labels, "-1", "EOF\n"])}


class OpenPaths(Tours):
    """What `Tours` reads with --open or --end. As a kind of its own, it marks its stored runs as open."""

    name = "open-tsp"
    view = View(Layout.OPEN_PATH, "stop")
    summary = ""

    def export(self, solution: StoredSolution, name: str, comment: str) -> Mapping[str, str]:
        """Write a plain list, as TSPLIB's format for tours would imply a link back to the start."""
        return Kind.export(self, solution, name, comment)


KIND = Tours()
OPEN_KIND = OpenPaths()
