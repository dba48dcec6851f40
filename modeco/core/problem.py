"""All that the search knows about a problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.exact import ExactMethod
from modeco.core.features import Feature
from modeco.core.planner import Planner
from modeco.core.settings import Settings
from modeco.core.sources import Source
from modeco.core.streams import streams_at
from modeco.errors import InputError

_SAMPLE_POOL = 1  # the address of the streams of a problem's fixed sample


class Sets(NamedTuple):
    """A batch of sets of elements, which are numbered from 0.

    Attributes
    ----------
    elements : numpy.ndarray
        Set i is ``elements[i, :sizes[i]]``, in ascending order. The type is int32.
    sizes : numpy.ndarray
        The size of each set.
    """

    elements: Integers
    sizes: Integers

    @classmethod
    def from_bits(cls, bits: Array) -> "Sets":
        """Return, for each row, the set of the positions that are not 0."""
        elements = np.argsort(bits == 0, axis=1, kind="stable").astype(np.int32)
        return cls(elements, np.count_nonzero(bits, axis=1))

    def to_bits(self, size: int) -> Flags:
        """Return a row of `size` booleans for each set, which are true at its elements."""
        rows, places = np.nonzero(np.arange(self.elements.shape[1]) < self.sizes[:, np.newaxis])
        bits = np.zeros((len(self.sizes), size), np.bool_)
        bits[rows, self.elements[rows, places]] = True
        return bits


class Alternatives(NamedTuple):
    """What solutions are chosen from, so that a stored run can tell what none of them uses."""

    elements: Sequence[object] = ()
    """The label of every element, where a solution is some of them."""
    options: Sequence[Sequence[object]] = ()
    """Each variable's options, of which an interval has none."""
    is_directed: bool = False
    """Whether the link from A to B differs from that from B to A, where a solution is a route."""


class Problem(ABC):
    """A problem as the search sees it, with all objectives minimised.

    A solution is a row of `size` numbers, in the problem's own encoding. It has one canonical form, so that
    two solutions are the same exactly when their rows are equal. Methods take a batch of rows. What they
    return for a row must depend only on that row and its stream of random numbers, and they must change
    neither the problem nor the rows: they may run in several threads or processes, on any part of a batch.

    Parameters
    ----------
    name : str
        The name in messages and pictures. `modeco.load` replaces it by that of the input.
    objective_names : list of str
        The name of each objective.
    size : int
        The length of a row.
    maximised : list of bool, optional
        For each objective, whether it is maximised. `evaluate` returns such an objective negated.

    Attributes
    ----------
    features : Feature
        What it offers, which decides the algorithms and operators that work on it.
    is_compiled : bool
        Set it to True if the work is in code that releases Python's lock. Workers are then threads.
    summary_lines : list of str
        What was read from the input, for the user to check.
    signs : numpy.ndarray
        -1 for each maximised objective, and 1 for the others.
    """

    features = Feature.NONE
    is_compiled = False

    # The other attributes, and the methods after `details`, are not public.
    kind = "unlisted"
    """The name of its `Kind`."""
    sample_size = 1000
    """How many random solutions the reference point lies beyond."""

    def __init__(
        self, name: str, objective_names: Sequence[str], size: int, maximised: Sequence[bool] = ()
    ) -> None:
        self.name = name
        self.objective_names = tuple(objective_names)
        self.size = size
        if len(maximised) not in (0, len(objective_names)):
            raise ValueError(f"maximised needs a boolean for each of {len(objective_names)} objectives")
        self.signs = np.where(maximised, -1.0, 1.0) if len(maximised) else np.ones(len(objective_names))
        self.summary_lines: Sequence[str] = ()
        self.sources: tuple[Source, ...] = ()
        self.options: Mapping[str, Any] = {}
        """What `load` needs besides the sources to read it again."""
        self.places: tuple[str, ...] = ()
        """The names of its places or variables, if they have any."""
        self.maps: Mapping[str, Floats] = {}
        """For drawing routes: by objective name, x and y of each place."""

    def __repr__(self) -> str:
        return f"<{self.kind} problem {self.name}: size {self.input_size}, objectives {self.objective_names}>"

    def __getstate__(self) -> dict[str, object]:
        """Leave the caches behind: a worker fills its own."""
        caches = [name for name in vars(self) if isinstance(getattr(type(self), name, None), cached_property)]
        return {name: value for name, value in vars(self).items() if name not in caches}

    @abstractmethod
    def evaluate(self, solutions: Array) -> Floats:
        """Return a row of objective values for each solution, or `infeasible_values` where infeasible."""

    @abstractmethod
    def canonical(self, rows: Array) -> Array:
        """Return the rows in canonical form. Raise ValueError for one that encodes no solution."""

    @abstractmethod
    def labelled(self, solutions: Array) -> Array:
        """Return a list or an array with each solution as the user should see it: a tuple of labels."""

    @abstractmethod
    def encoded(self, solution: Any) -> Array:
        """Undo `labelled` for one solution, whose labels may be text. Raise ValueError with the cause."""

    def random_solutions(self, streams: Streams) -> Array:
        """Draw one solution from each stream. By default it is what random repair makes of an empty set."""
        count = len(streams)
        empty_sets = Sets(np.zeros((count, 1), np.int32), np.zeros(count, np.int64))
        return self.repair(empty_sets, np.zeros(count, np.int64), np.ones(count, np.bool_), streams)

    def elements(self, solutions: Array) -> Sets:
        """Return each solution as a set. A problem with `Feature.SETS` needs it."""
        raise InputError(f"{self.name}: its solutions are not sets")

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        """Make a solution of each set. A problem with `Feature.SETS` needs it.

        Where a set's elements conflict, the cheaper on its objective are kept. What is missing is added
        greedily on that objective, or at random.

        Parameters
        ----------
        sets : Sets
            Any sets of elements, perhaps empty.
        objectives : numpy.ndarray
            For each set, the objective to be greedy on, counted from 0.
        at_random : numpy.ndarray
            For each set, whether to add elements at random instead.
        streams : numpy.ndarray
            For each set, a stream of random numbers for `uniform_rows`.

        Returns
        -------
        numpy.ndarray
            A solution in canonical form for each set.
        """
        raise InputError(f"{self.name}: its solutions are not sets")

    def details(self, solutions: Array) -> dict[str, Any]:
        """Return what its `Kind` needs besides the labels to present these solutions, as JSON can hold it."""
        return {}

    @property
    def input_size(self) -> int:
        """The size that the user knows, and a stored run states. A row may be longer."""
        return self.size

    @property
    def understood(self) -> str:
        """A few lines that say what was read from the input, and what the objectives are."""
        lines = list(self.summary_lines or [f"{self.name}: a problem of size {self.size:,}"])
        for verb, sign in (("Minimise", 1), ("Maximise", -1)):
            names = list(compress(self.objective_names, self.signs == sign))
            if names:
                lines.append(f"{verb}: {', '.join(names)}")
        return "\n".join(map(_printable, lines))

    def alternatives(self) -> Alternatives:
        return Alternatives()

    def for_run(self, settings: Settings) -> "Problem":
        """Return the problem as one run works on it. A copy lets the run change it."""
        return self

    def planner(self) -> Planner:
        """Return what runs its local search. Only a problem with `Feature.LOCAL_SEARCH` has one."""
        raise NotImplementedError

    def exact_method(self) -> ExactMethod:
        """Return the method that finds the whole front. Only a problem with `Feature.EXACT` has one."""
        raise NotImplementedError

    def why_infeasible(self, solutions: Array) -> str:
        """Say which rules these solutions break, and all others that this process has tried, or else ""."""
        return ""

    def signatures(self) -> dict[str, str]:
        """Return checksums of the "variables" and the "code", if it is too costly to know by its values."""
        return {}

    def reference_point(self) -> tuple[float, ...] | None:
        """Return the reference point that comes with the problem, if any."""
        return None

    def true_front(self) -> Floats | None:
        return None

    def best_volume(self) -> float | None:
        """Return what a hypervolume at the problem's own point is a share of."""
        return None

    def nadir_estimate(self, evaluate: Callable[[Array], Floats]) -> Floats:
        """Return values for the reference point to lie beyond, which no seed or algorithm affects."""
        return evaluate(self.sample())

    def sample(self) -> Array:
        """Return the random solutions that the reference point lies beyond. No seed affects them."""
        return self.random_solutions(streams_at(0, 0, _SAMPLE_POOL, self.sample_size))

    def checked_rows(self, rows: Array, kinds: str) -> Array:
        """Return rows of the right width and of one of NumPy's kinds of number, or raise ValueError."""
        rows = np.ascontiguousarray(rows)
        if rows.shape[1:] != (self.size,) or rows.dtype.kind not in kinds:
            noun = "numbers" if "f" in kinds else "integers"
            raise ValueError(
                f"solutions are rows of {self.size} {noun}, not {rows.dtype} of shape {rows.shape}"
            )
        return rows


def _printable(line: str) -> str:
    return "".join(letter if letter.isprintable() else "_" for letter in line)
