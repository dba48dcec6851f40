"""All that the search knows about a problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.exact import ExactMethod
from modeco.core.features import Feature
from modeco.core.streams import streams_at
from modeco.errors import InputError


class Sets(NamedTuple):
    """A batch of sets of elements: set i is `elements[i, :sizes[i]]`, as ascending int32 numbers."""

    elements: Integers
    sizes: Integers


@dataclass(frozen=True)
class Source:
    """A file that a problem was read from."""

    path: str
    sha256: str
    cities: int | None = None
    """How many of the file's first cities were used, if not all."""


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
        self.notes: Sequence[str] = ()
        """Lines from its reader, which say what was read."""

    @property
    def input_size(self) -> int:
        """The size that the user knows, and a stored run states. An open path's rows are one longer."""
        return self.size

    @property
    def understood(self) -> str:
        """A few lines that say what was read from the input, and what the objectives are."""
        lines = list(self.notes or [f"{self.name}: a problem of size {self.size:,}"])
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

    @abstractmethod
    def random_solutions(self, streams: Streams) -> Array:
        """Draw one solution from each stream."""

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

    def prepare(self) -> None:
        """Do, once and before any worker is sent the problem, what all runs on it share."""
        return

    def are_feasible(self, values: Floats) -> Flags:
        """Tell true solutions from those that only stand in, with a penalty, until one is found."""
        return np.ones(len(values), np.bool_)

    def own_point(self) -> tuple[float, ...] | None:
        """Return the reference point that comes with the problem, if any."""
        return None

    def true_front(self) -> Floats | None:
        return None

    def best_volume(self) -> float | None:
        """Return what a hypervolume at the problem's own point is a share of."""
        return None

    def poor_values(self, evaluate: Callable[[Array], Floats]) -> Floats:
        """Return values for the reference point to lie beyond, which no seed or algorithm affects."""
        sample = self.sample()
        # The best on one objective may be worse on another than any random solution.
        axes = np.eye(len(self.signs)) if Feature.LOCAL_SEARCH in self.features else ()
        extremes = [
            cast(LocalSearch, self).descend(sample[0], axis, 1, streams_at(0, 0, 2, 1)) for axis in axes
        ]
        return evaluate(np.vstack([sample, *extremes]))

    def exact_method(self) -> ExactMethod:
        """Return the method that finds the whole front. Only a problem with `Feature.EXACT` has one."""
        raise NotImplementedError

    def sample(self) -> Array:
        """Return the random solutions that the reference point lies beyond. No seed affects them."""
        return self.random_solutions(streams_at(0, 0, 1, self.sample_size))

    def _checked(self, rows: Array, kinds: str) -> Array:
        """Return rows of the right width and of one of NumPy's kinds of number, or raise ValueError."""
        rows = np.ascontiguousarray(rows)
        if rows.shape[1:] != (self.size,) or rows.dtype.kind not in kinds:
            noun = "numbers" if "f" in kinds else "integers"
            raise ValueError(
                f"solutions are rows of {self.size} {noun}, not {rows.dtype} of shape {rows.shape}"
            )
        return rows

    def _from_nothing(self, streams: Streams) -> Array:
        """Return what random repair makes of empty sets."""
        zeros = np.zeros(len(streams), np.int64)
        return self.repair(Sets(np.zeros((len(zeros), 1), np.int32), zeros), zeros, zeros == 0, streams)


class LocalSearch(Protocol):
    """What a problem adds to offer local search. A budget is a number of steps of some ten nanoseconds."""

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        """Return a local optimum of the weighted sum that is no worse, even if that takes more budget."""

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        """Return nearby solutions that `front`, an `ideal_tree`, does not cover.

        Those with a weighted sum above the ceiling may be passed over.
        """


class Annealing(Protocol):
    """What a problem adds if it is best searched by long runs of simulated annealing."""

    main_objective: int
    """The objective whose optimum is hardest to find and matters most."""
    lowest_bounds: Floats
    """For each objective the tightest bound worth trying, or infinity if the search cannot bound it."""

    def anneal(
        self, solution: Array, weights: Floats, bounds: Floats, front: Floats, budget: int, stream: Streams
    ) -> Array:
        """Return the best solution seen within the bounds, and then others that `front` does not cover."""
