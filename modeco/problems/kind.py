"""A kind of problem: how its input is read, and how its solutions are checked, printed, exported and drawn.

`modeco --help` imports this module and each kind's `__init__.py`, so they import NumPy only when called.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from modeco.core.options import Option
from modeco.core.sources import File
from modeco.errors import InputError
from modeco.io.load_options import LoadOptions
from modeco.problems.drawing import Drawing

if TYPE_CHECKING:
    from modeco.core.arrays import Array
    from modeco.core.problem import Problem

MOST_PRINTED_LETTERS = 2000

_Answer = TypeVar("_Answer")


class StoredSolution(NamedTuple):
    """A solution as a run folder holds it, with what the folder says of its problem.

    Attributes
    ----------
    labels : sequence of str
        Its row of solutions.csv: what `Problem.labelled` returned, as text.
    size : int
        The size of the problem.
    places : sequence of str
        The names of the problem's places or variables. It is empty if they have none.
    details : mapping
        What `Problem.details` returned, read back from details.json. Only `Kind.describe` and
        `Kind.export` get it. Elsewhere it is empty.
    """

    labels: Sequence[str]
    size: int
    places: Sequence[str]
    details: Mapping[str, Any] = {}


class Layout(StrEnum):
    """What the labels of a solution mean, and so how it is listed, compared and drawn.

    Attributes
    ----------
    SET
        The elements that were chosen.
    CHAIN
        The elements that were chosen, each of which leads to the next.
    ROUND_TRIP
        All places, in the order of the visits. The last leads back to the first.
    OPEN_PATH
        All places, in the order of the visits, with no return.
    ROUTES
        Round trips one after another, each starting with the depot. A place may be left out.
    ORDER
        All items, from first to last.
    ASSIGNMENT
        A different label for each variable, such that all labels are used.
    VALUES
        A value for each variable.
    """

    SET = "set"
    CHAIN = "chain"
    ROUND_TRIP = "round trip"
    OPEN_PATH = "open path"
    ROUTES = "routes"
    ORDER = "order"
    ASSIGNMENT = "assignment"
    VALUES = "values"


ROUTE_LAYOUTS = (Layout.ROUND_TRIP, Layout.OPEN_PATH, Layout.ROUTES)
"""The layouts whose labels are places, and whose elements are the links between them."""


@dataclass(frozen=True)
class View:
    """The form of a kind's solutions, and the words for their parts.

    Parameters
    ----------
    layout : Layout, default Layout.SET
        What the labels of a solution mean.
    noun : str, default "element"
        What each label is, in the singular, such as "site". For variables, what each variable is.
    value_noun : str, optional
        What the labels of an assignment are, such as "location".
    size_counts_elements : bool, default False
        Whether the problem's size is the number of elements that a set is chosen from. The page can then
        count those that no solution has.
    """

    layout: Layout = Layout.SET
    noun: str = "element"
    value_noun: str = ""
    size_counts_elements: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.layout, Layout):
            raise TypeError(f"layout must be a Layout, such as Layout.SET, not {self.layout!r}")
        if not (self.noun and isinstance(self.noun, str) and isinstance(self.value_noun, str)):
            raise TypeError("noun and value_noun must be text, and noun must not be empty")


class Kind:
    """A kind of problem, such as the knapsack problem: how it is read, and how its solutions are presented.

    A subclass sets `name`, and overrides what it needs. The methods that present a solution work from a run
    folder alone, without the problem or its input. By default a solution is a list of labels.
    `describe`, `export` and `drawings` raise `InputError`, with the cause, if the stored details are damaged.
    The user sees any other exception of theirs as one line, with its place in the code.

    Attributes
    ----------
    name : str
        The `Problem.kind` of its problems. Stored runs hold it, so it must never change.
    summary : str
        One line for `modeco list`.
    options : mapping of str to what `option` returns
        The keywords of `modeco.load` that it takes, each of which is also a flag.
    takes_several_files : bool
        Whether `read` may get more than one file.
    view : View
        The form of its solutions.
    """

    name: str
    summary: str = ""
    options: Mapping[str, Option] = {}
    takes_several_files = False
    named_problems: Mapping[str, str] = {}
    """Not public. The names that `modeco.load` passes to `generate`, each with a line for `modeco list`."""
    view = View()

    # Reading a problem

    def read(self, files: Sequence[File], options: LoadOptions) -> Problem:
        """Return the problem in these files.

        Parameters
        ----------
        files : sequence of File
            One file, or several if the kind takes them.
        options : mapping
            The value of each of the kind's options that was given or has a default.

        Raises
        ------
        InputError
            With the cause, if the input is unfit.
        """
        raise NotImplementedError

    # The next four are not public.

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

    # Reading solutions back from a run folder

    def check(self, solution: StoredSolution) -> None:
        """Refuse a stored solution that is damaged. By default any labels pass.

        Parameters
        ----------
        solution : StoredSolution
            A solution without its `details`. One that only reorders the labels of the last may go unchecked.

        Raises
        ------
        ValueError
            With the cause, such as "it holds a site twice". The user also sees the file and the row.
        """

    def as_given(self, solution: StoredSolution) -> Any:
        """Return a stored solution in a form that `Problem.encoded` takes, so that a run can start from it.

        By default that is its labels.
        """
        return solution.labels

    def restored(self, solutions: Sequence[StoredSolution], parsed: Callable[[Any], Any]) -> Array:
        """Return stored solutions as `Problem.labelled` gave them, for `modeco.read_result`.

        Parameters
        ----------
        solutions : sequence of StoredSolution
            All the solutions of a run.
        parsed : callable
            Turns a list or dictionary of labels into a tuple or dictionary of the values that they stand for.

        Returns
        -------
        numpy.ndarray
            An entry or a row for each solution. By default each entry is a tuple.
        """
        import numpy as np

        return np.fromiter((parsed(self.as_given(each)) for each in solutions), object, len(solutions))

    # Presenting a solution

    def describe(self, solution: StoredSolution) -> str:
        """Return the text that `modeco pick` prints below the objective values.

        Parameters
        ----------
        solution : StoredSolution
            The chosen solution.

        Returns
        -------
        str
            Any number of lines, which `pick` indents. By default, the labels with commas between them.
        """
        return ", ".join(solution.labels)[:MOST_PRINTED_LETTERS] or "nothing"

    def export(self, solution: StoredSolution, name: str, comment: str) -> Mapping[str, str]:
        """Return the files that `modeco pick` writes.

        Parameters
        ----------
        solution : StoredSolution
            The chosen solution.
        name : str
            The files' name without a suffix, such as "pick-7", for a format that has a field for it.
        comment : str
            The objective values in one line, for the same purpose.

        Returns
        -------
        mapping of str to str
            Each file's text by its suffix, such as ".csv". The picture takes ".png". By default there is one
            CSV file, with a label in each row.
        """
        return {".csv": csv_text(["solution"], [[label] for label in solution.labels])}

    def drawings(self, details: Mapping[str, Any]) -> Sequence[Drawing]:
        """Return the maps on which `modeco pick` and `modeco show` draw solutions.

        Parameters
        ----------
        details : mapping
            What `Problem.details` returned, read back from details.json.

        Returns
        -------
        sequence of Drawing
            Usually one, and by default none. The first three are shown. One with more than 20,000 points,
            or whose elements list more than 200,000 in all, is left out with a warning.
        """
        return []


class VectorKind(Kind):
    """A kind whose solutions are vectors of real numbers."""

    view = View(Layout.VALUES, "variable")

    def restored(self, solutions: Sequence[StoredSolution], parsed: Callable[[Any], Any]) -> Array:
        return label_matrix(solutions, "float64")

    def export(self, solution: StoredSolution, name: str, comment: str) -> Mapping[str, str]:
        return {".csv": csv_text(["solution"], [[float(label)] for label in solution.labels])}


def call_kind(method: Callable[..., _Answer], *arguments: Any, expected: type[Exception]) -> _Answer:
    """Call a method of a kind, which may be a plug-in's.

    An `expected` exception passes. Any other becomes a KindError that says in a line what was raised where.
    """
    from modeco.core import user_code

    try:
        return method(*arguments)
    except (expected, MemoryError):
        raise
    except user_code.FAULTS as error:
        raise KindError(f"{method.__qualname__} raised {user_code.describe_error(error)}") from error


class KindError(ValueError):
    """A method of a kind failed, or returned something that it must not."""


def csv_text(header: Sequence[str], rows: Sequence[Sequence[str | float]]) -> str:
    """Return a table as CSV. Text is escaped so that no spreadsheet runs it, and numbers are not."""
    from modeco.io.tables.writing import Table

    return Table("", header, rows).csv()


def label_matrix(solutions: Sequence[StoredSolution], dtype: str) -> Array:
    """Return an array with a row per solution. Raise ValueError unless each has a label for every place."""
    import numpy as np

    for number, solution in enumerate(solutions, start=1):
        if len(solution.labels) != solution.size:
            raise ValueError(f"row {number} has {len(solution.labels):,} values, not {solution.size:,}")
    return np.array([solution.labels for solution in solutions], dtype)
