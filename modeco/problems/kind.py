"""What the rest of MODECO knows of a kind of problem: how it is read, and how a solution is written out.

`modeco --help` imports this module and each kind's `__init__.py`, so they import NumPy only when called.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from modeco.core.options import Option
from modeco.core.sources import File
from modeco.errors import InputError
from modeco.io.load_options import LoadOptions

if TYPE_CHECKING:
    from modeco.core.arrays import Array
    from modeco.core.problem import Problem


class StoredSolution(NamedTuple):
    """A row of solutions.csv, with what run.json says of its problem."""

    labels: Sequence[str]
    size: int
    places: Sequence[str]
    details: Mapping[str, Any] = {}
    """What `Problem.details` returned. Only a solution that is read singly has it."""


class Layout(StrEnum):
    """What the labels of a stored solution mean, and so how `modeco show` draws and compares it."""

    SET = "set"
    """The elements that were chosen."""
    CHAIN = "chain"
    """The same, but each leads to the next."""
    ROUND_TRIP = "round trip"
    """All places, in the order of the visits. The elements are the links between them."""
    OPEN_PATH = "open path"
    """The same, but no link leads from the last place back to the first."""
    ROUTES = "routes"
    """Round trips one after another, each starting with the depot. A place may be left out."""
    ORDER = "order"
    """All items, from first to last."""
    ASSIGNMENT = "assignment"
    """A different label for each variable, such that all are used."""
    VALUES = "values"
    """A value for each variable."""


class View(NamedTuple):
    """How `modeco show` presents a solution."""

    layout: Layout = Layout.SET
    noun: str = "element"
    """What each label of a solution is, or for variables what it is the value of."""
    value_noun: str = ""
    """What the labels of an assignment are."""
    size_counts_elements: bool = False
    """Whether the problem's size is the number of elements that a set is chosen from."""


class Kind:
    name: str
    """`Problem.kind` of its problems. Stored runs hold it, so it never changes."""
    summary: str = ""
    """One line for `modeco list`. A kind that has one is a choice of `--problem`, and implements `read`."""
    options: Mapping[str, Option] = {}
    """The keywords of `modeco.load` that it takes, each of which is also a flag."""
    takes_several_files = False
    named_problems: Mapping[str, str] = {}
    """The names that `modeco.load` passes to `generate`, each with a line for `modeco list`."""
    view = View()

    def read(self, files: Sequence[File], options: LoadOptions) -> Problem:
        """Return the problem in these files, with its `sources`. Raise InputError if they are unfit."""
        raise NotImplementedError

    def implied_options(self, path: Path, options: LoadOptions) -> Mapping[str, Any] | None:
        """Return the options that a file implies, if its format is this kind's and so needs no --problem."""
        return None

    def from_arrays(self, inputs: Sequence[Any], options: LoadOptions) -> Problem:
        """Return the problem in these arrays, data frames or other Python objects."""
        raise InputError(f"give a {self.name} problem as a file, not as an array or a data frame")

    def generate(self, name: str, options: LoadOptions) -> Problem | None:
        """Return the problem of this name, if it needs no file."""
        return None

    def examples(self, objectives: int) -> list[Problem]:
        """Return small problems that between them use all the kind's kernels, for `modeco compile`."""
        return []

    def as_given(self, solution: StoredSolution) -> Any:
        """Return a stored solution in a form that `Problem.encoded` takes."""
        return solution.labels

    def restored(self, solutions: Sequence[StoredSolution], parsed: Callable[[Any], Any]) -> Array:
        """Return stored solutions as `Problem.labelled` gave them.

        `parsed` turns a list or dictionary of labels into a tuple or dictionary of the values they stand for.
        """
        import numpy as np

        return np.fromiter((parsed(self.as_given(each)) for each in solutions), object, len(solutions))

    def route(self, solution: StoredSolution) -> list[int]:
        """Return the places to join on a map, counted from 0.

        Raise ValueError if the solution is damaged, which must not depend on the order of its labels.
        """
        return []

    def exported(self, solution: StoredSolution, name: str, comment: str) -> tuple[str, str]:
        """Return the suffix and the text of the file that `modeco pick` writes."""
        from modeco.io.tables.writing import Table

        return ".csv", Table("", ["solution"], [[self.cell(label)] for label in solution.labels]).csv()

    def exported_files(self, solution: StoredSolution, name: str, comment: str) -> dict[str, str]:
        """Return the texts by suffix, for a kind that has several."""
        return dict([self.exported(solution, name, comment)])

    def cell(self, label: str) -> str | float:
        """Return a label as that file should hold it. Text is escaped for spreadsheets, and numbers not."""
        return label

    def printed(self, solution: StoredSolution) -> str | None:
        """Return what `modeco pick` prints of the solution."""
        return ", ".join(solution.labels)[:2000] or "nothing"


def label_matrix(solutions: Sequence[StoredSolution], dtype: str) -> Array:
    """Return an array with a row per solution. Raise ValueError unless each has a label for every place."""
    import numpy as np

    for number, solution in enumerate(solutions, start=1):
        if len(solution.labels) != solution.size:
            raise ValueError(f"row {number} has {len(solution.labels):,} values, not {solution.size:,}")
    return np.array([solution.labels for solution in solutions], dtype)


class VectorKind(Kind):
    view = View(Layout.VALUES, "variable")

    def restored(self, solutions: Sequence[StoredSolution], parsed: Callable[[Any], Any]) -> Array:
        return label_matrix(solutions, "float64")

    def cell(self, label: str) -> float:
        return float(label)
