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


class Sets(NamedTuple):
    """A batch of sets of elements: set i is `elements[i, :sizes[i]]`, as ascending int32 numbers."""

    elements: Integers
    sizes: Integers


class Alternatives(NamedTuple):
    """What solutions are chosen from, so that a stored run can tell what none of them uses."""

    elements: Sequence[object] = ()
    """The label of every element, where a solution is some of them."""
    options: Sequence[Sequence[object]] = ()
    """Each variable's options, of which an interval has none."""
    is_directed: bool = False
    """Whether a tour's link from A to B differs from that from B to A."""


class Problem(ABC):
    """A problem as the search sees it, with all objectives minimised.

    Methods take batches. A solution is one row of `size` numbers in the problem's own encoding, in a
    canonical form, so that two solutions are the same exactly when their rows are equal.
    """

    kind: str
    """The name of its `Kind`."""
    features: Feature
    """What it offers to algorithms and operators."""
    is_compiled = True
    """Whether its work releases Python's lock, so that threads help."""
    sample_size = 1000
    """How many random solutions the reference point lies beyond."""

    def __init__(self, name: str, objective_names: Sequence[str], size: int, maximised: Sequence[bool] = ()):
        self.name, self.objective_names, self.size = name, tuple(objective_names), size
        self.signs = np.where(maximised or [False] * len(objective_names), -1.0, 1.0)
        """What turns the search's values into the user's, and back."""
        self.sources: tuple[Source, ...] = ()
        self.options: Mapping[str, Any] = {}
        """What `load` needs besides the sources to read it again."""
        self.places: tuple[str, ...] = ()
        """The names of a tour's cities, if they have any."""
        self.maps: Mapping[str, Floats] = {}
        """For drawing tours: by objective name, x and y of each city."""
        self.summary_lines: Sequence[str] = ()
        """Lines from its reader, which say what was read."""

    @property
    def input_size(self) -> int:
        """The size that the user knows, and a stored run states. An open path's rows are one longer."""
        return self.size

    @property
    def understood(self) -> str:
        """A few lines that say what was read from the input, and what the objectives are."""
        lines = list(self.summary_lines or [f"{self.name}: a problem of size {self.size:,}"])
        for verb, sign in (("Minimise", 1), ("Maximise", -1)):
            if names := list(compress(self.objective_names, self.signs == sign)):
                lines.append(f"{verb}: {', '.join(names)}")
        return "\n".join(
            "".join(letter if letter.isprintable() else "_" for letter in line) for line in lines
        )

    def __repr__(self) -> str:
        return f"<{self.kind} problem {self.name}: size {self.input_size}, objectives {self.objective_names}>"

    def __getstate__(self) -> dict[str, object]:
        """Leave the caches behind: a worker fills its own."""
        caches = [name for name in vars(self) if isinstance(getattr(type(self), name, None), cached_property)]
        return {name: value for name, value in vars(self).items() if name not in caches}

    def random_solutions(self, streams: Streams) -> Array:
        """Draw one solution from each stream. By default it is what random repair makes of an empty set."""
        count = len(streams)
        empty_sets = Sets(np.zeros((count, 1), np.int32), np.zeros(count, np.int64))
        return self.repair(empty_sets, np.zeros(count, np.int64), np.ones(count, np.bool_), streams)

    @abstractmethod
    def canonical(self, rows: Array) -> Array:
        """Return the rows in canonical form, or raise ValueError if one is not a solution."""

    def elements(self, solutions: Array) -> Sets:
        """Return each solution as a set."""
        raise InputError(f"{self.name}: its solutions are not sets")

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        """Make a solution of each set.

        Where its elements conflict, the cheaper on the row's objective are kept. What is missing is
        added greedily on that objective, or at random. A user-defined problem may also change a feasible set.
        """
        raise InputError(f"{self.name}: its solutions are not sets")

    @abstractmethod
    def evaluate(self, solutions: Array) -> Floats:
        """Return one row of objective values per solution."""

    @abstractmethod
    def labelled(self, solutions: Array) -> Array:
        """Return the solutions in the input's own labels."""

    @abstractmethod
    def encoded(self, solution: Any) -> Array:
        """Undo `labelled` for one solution, whose labels may be text. Raise ValueError with the cause."""

    def alternatives(self) -> Alternatives:
        return Alternatives()

    def details(self, solutions: Array) -> dict[str, Any]:
        """Return what its `Kind` needs besides the labels to present these solutions, as JSON can hold it."""
        return {}

    def for_run(self, settings: Settings) -> "Problem":
        """Return the problem as one run works on it. A copy lets the run change it."""
        return self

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

    def planner(self) -> Planner:
        """Return what runs its local search. Only a problem with `Feature.LOCAL_SEARCH` has one."""
        raise NotImplementedError

    def exact_method(self) -> ExactMethod:
        """Return the method that finds the whole front. Only a problem with `Feature.EXACT` has one."""
        raise NotImplementedError

    def sample(self) -> Array:
        """Return the random solutions that the reference point lies beyond. No seed affects them."""
        return self.random_solutions(streams_at(0, 0, 1, self.sample_size))

    def checked_rows(self, rows: Array, kinds: str) -> Array:
        """Return rows of the right width and of one of NumPy's kinds of number, or raise ValueError."""
        rows = np.ascontiguousarray(rows)
        if rows.shape[1:] != (self.size,) or rows.dtype.kind not in kinds:
            noun = "numbers" if "f" in kinds else "integers"
            raise ValueError(
                f"solutions are rows of {self.size} {noun}, not {rows.dtype} of shape {rows.shape}"
            )
        return rows
