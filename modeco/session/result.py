"""What a search returns."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Any

import numpy as np

from modeco.analysis import decision
from modeco.core.arrays import Array, Floats
from modeco.core.plurals import counted
from modeco.core.problem import Alternatives
from modeco.engine.run import Run
from modeco.engine.stop_reasons import StopReason
from modeco.errors import InputError
from modeco.report import notebook
from modeco.report.plot_process import draw_picture
from modeco.storage import run_folder
from modeco.storage.checkpointer import write_checkpoint
from modeco.storage.locking import locked
from modeco.storage.serialisation import run_description, versions

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class PickedSolution:
    """One solution of a result, as `Result.pick` returns it.

    Attributes
    ----------
    row : int
        Its row in the result's `front`, `solutions` and `to_frame()`, counted from 0.
    values : dict
        Its objective values, by name.
    solution
        The solution, as in `Result.solutions`.
    """

    row: int
    values: dict[str, float]
    solution: Any


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """The non-dominated solutions of a run, and how they were found. It is not made directly.

    Attributes
    ----------
    front : numpy.ndarray
        The objective values, of shape (points, objectives), in their own signs and sorted by the first.
    solutions : numpy.ndarray
        Entry i is the solution with the values ``front[i]``, in the input's own labels. A set or a
        permutation is a tuple, and a choice is a dictionary.
    objective_names : tuple of str
        The names of the columns of `front`.
    seed : int
        The seed that repeats this run.
    generations : int
        The number of generations, of which the last may have been cut short.
    evaluations : int
        The number of solutions evaluated. For a user-defined problem it is the number of calls of its
        objectives, whatever they were for.
    failures : int
        For how many solutions one of the user's functions failed and was skipped.
    seconds : float
        The time spent searching, without reading, compiling or saving the result.
    stop_reason : str
        ``"generation limit"``, ``"time limit"``, ``"evaluation limit"``, ``"converged"``, ``"callback"``,
        ``"interrupted"``, or ``"running"`` before the end. ``"complete"`` means that an exact method
        ended or every feasible solution was evaluated. ``"exhausted"`` means the same, except that
        something failed, was approximated or was thinned; a warning says what.
        ``"memory limit"`` ends an exact method early.
    proven : bool
        Whether the front is proven to be the whole Pareto front.
    hypervolume : float or None
        Measured from `reference_point`. None where many objectives make it too slow to compute.
    reference_point : tuple of float
        The point that hypervolume is measured from.
    history : deap.tools.Logbook
        A row for each generation, or for each exchange between islands, as in history.csv.
    utilisation : float or None
        The share of their time that the workers were busy, since the start or the last resume. None with one
        worker.
    """

    front: Floats
    solutions: Array
    objective_names: tuple[str, ...]
    seed: int
    generations: int
    evaluations: int
    failures: int = 0
    seconds: float
    stop_reason: str
    hypervolume: float | None
    reference_point: tuple[float, ...]
    history: Sequence[Mapping[str, Any]]
    _run: Run
    _maps: Mapping[str, Floats]
    _alternatives: Alternatives = field(default_factory=Alternatives)
    _details: Mapping[str, Any] = field(default_factory=dict)
    _why_not_proven: str = ""
    _original: run_folder.Original | None = None
    """Set if the result was read from a folder. Its run then has no state, so saving copies the files."""

    @property
    def proven(self) -> bool:
        return self.stop_reason == StopReason.COMPLETE

    @property
    def utilisation(self) -> float | None:
        return None if self._run.utilisation is None else self._run.utilisation.share

    def __repr__(self) -> str:
        names = shorten(", ".join(self.objective_names), 60, placeholder=" ...")
        return f"<Result of {self._run.problem.name}: {_points(self)} in {names}; {self.stop_reason}>"

    def _repr_html_(self) -> str:
        effort = (
            f"{self.generations:,} generations, {self.evaluations:,} evaluations and {self.seconds:.1f} s"
        )
        state = "Running" if self.stop_reason == StopReason.RUNNING else f"Stopped ({self.stop_reason})"
        volume = "" if self.hypervolume is None else f", hypervolume {self.hypervolume:.6g}"
        lines = [f"{_title(self)}, {_points(self)}{volume}", f"{state} after {effort}"]
        if self.failures:
            lines.append(f"{self.failures:,} of the calls failed")
        if self._why_not_proven:
            lines.append(f"The front is not proven: {self._why_not_proven}")
        picture = _picture(self) if len(self.front) else None
        return notebook.front_html(lines, self.front, self.objective_names, self._signs, picture)

    @property
    def _signs(self) -> Floats:
        return np.where([name in self._run.problem.maximised for name in self.objective_names], -1.0, 1.0)

    def to_frame(self) -> "pandas.DataFrame":
        """Return the front and its solutions as a data frame. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            Row i is ``front[i]``, with a column per objective, and then ``solutions[i]`` as a tuple in the
            column ``solution``. A choice has a column per variable instead. A column whose name is taken by
            an objective gets an underscore at its end.
        """
        return notebook.front_frame(self.front, self.objective_names, self.solutions)

    def plot(self, *objectives: str, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Plot the front with Matplotlib.

        Two objectives give a scatter plot. More give parallel coordinates, each scaled to this front's range.
        One gives its best value against the generation.

        Parameters
        ----------
        *objectives : str
            The names of the objectives to draw, in order. By default all are drawn.
        ax : matplotlib.axes.Axes, optional
            Where to draw, such as the plot of another result. By default pyplot makes a new figure.
        label : str, optional
            The entry for ``ax.legend()``. By default it is the algorithm and the seed.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        InputError
            If there is no such objective, or the front is still empty.
        """
        from modeco.report import plots

        names = objectives or self.objective_names
        columns = [decision.objective_number("plot", name, self.objective_names) for name in names]
        self._check_not_empty()
        if ax is None:
            from matplotlib import pyplot

            _, ax = pyplot.subplots(layout="constrained")
        label = f"{self._run.settings.algorithm}, seed {self.seed}" if label is None else label
        if len(names) > 1:
            plots.draw_front(ax, self.front[:, columns], names, label)
        else:
            generations, best = _best_values(self, columns[0])
            plots.draw_convergence(ax, generations, best, names[0], label=label)
        return ax

    def pick(
        self,
        *,
        weights: Sequence[float] | Mapping[str, float] | None = None,
        unscaled: bool = False,
        at_most: Mapping[str, float] | None = None,
        at_least: Mapping[str, float] | None = None,
    ) -> PickedSolution:
        """Choose one solution, as ``modeco pick`` does. By default it is the knee.

        Parameters
        ----------
        weights : list or dict, optional
            Choose the best weighted sum of the objectives, each scaled from 0 (best) to 1 (worst). Give a
            weight for each objective in order, or a dictionary in which those left out count for nothing.
        unscaled : bool, default False
            Whether to weigh the objectives in their own units.
        at_most, at_least : dict, optional
            Limits by objective. The knee ignores an objective that is limited on its worse side, unless all
            are.

        Returns
        -------
        PickedSolution
            The solution, its values and its row.

        Raises
        ------
        InputError
            If a name or a weight is unfit, or no point is within the limits.

        Examples
        --------
        >>> result.pick(at_most={"cost": 40000}).values["cost"] <= 40000
        True
        """
        if unscaled and weights is None:
            raise InputError("unscaled needs weights")
        names = self.objective_names
        limits = decision.named_limits(at_most, names, is_upper=True)
        limits += decision.named_limits(at_least, names, is_upper=False)
        listed = None if weights is None else decision.listed_weights(weights, names)
        self._check_not_empty()
        row = decision.chosen_row(self.front, names, limits, listed, scale=not unscaled, signs=self._signs)
        return PickedSolution(
            row, dict(zip(names, self.front[row].tolist(), strict=True)), self.solutions[row]
        )

    def show(self, *, open_browser: bool = True) -> Path:
        """Write the page of ``modeco show`` into a new temporary folder, and return its path.

        Parameters
        ----------
        open_browser : bool, default True
            Whether to open it too.
        """
        from modeco.report.explorer.page import open_page, write_page

        self._check_not_empty()
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, "run")
            self.save(folder)
            path = write_page([folder], Path(tempfile.mkdtemp(prefix="modeco-")))
        if open_browser:
            open_page(path)
        return path

    def _check_not_empty(self) -> None:
        if not len(self.front):
            raise InputError(f"{self._run.problem.name}: no feasible solution has been found yet")

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a run folder, which `resume`, ``modeco pick`` and ``modeco compare`` can read.

        A result from `read_result` copies the files of its folder.

        Parameters
        ----------
        folder : path
            It is made if need be.
        overwrite : bool, default False
            Whether to replace an existing run there.

        Raises
        ------
        InputError
            If the folder cannot be written, or holds a run that is not to be replaced, or if the folder that
            the result was read from has changed.
        """
        run_folder.make(Path(folder))
        with locked(Path(folder)):
            run_folder.check_free(Path(folder), overwrite)
            _write(self, Path(folder))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search.

    Attributes
    ----------
    result : Result
        What the search had found by then.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def save_or_rescue(result: Result, folder: Path) -> None:
    """Save in a folder whose lock is held. If it has filled up or gone, save elsewhere and raise OSError."""
    try:
        run_folder.make(folder)
        _write(result, folder)
    except (InputError, OSError) as error:
        fault = f"{folder}: cannot save the run: {getattr(error, 'strerror', error)}"
        try:
            refuge = tempfile.mkdtemp(prefix="modeco-")
            result.save(refuge)
        except (InputError, OSError):
            raise OSError(f"{fault}; make room, and resume it from its last checkpoint") from None
        raise OSError(f"{fault}; it is in {refuge} instead") from None


def description_of(result: Result) -> dict[str, Any]:
    """Return what run.json says."""
    description: dict[str, Any] = {
        "seed": result.seed,
        "generations": result.generations,
        "evaluations": result.evaluations,
        "failures": result.failures,
        "seconds": result.seconds,
        "stop_reason": result.stop_reason,
        "proven": result.proven,
    }
    if result._why_not_proven:
        description["why_not_proven"] = result._why_not_proven
    description |= {"front_size": len(result.front), "hypervolume": result.hypervolume}
    if result.utilisation is not None:
        description["utilisation"] = result.utilisation
    return description | run_description(result._run) | {"versions": versions()}


def _write(result: Result, folder: Path) -> None:
    """Fill a folder whose lock is held. The checkpoint comes first: all else can be made again from it."""
    if result._original is not None:
        run_folder.copy_run(result._original, folder)
        return
    write_checkpoint(result._run, folder, keep_previous=False)
    run_folder.write_run(
        folder,
        objective_names=result.objective_names,
        front=result.front,
        solutions=result.solutions,
        history=result.history,
        maps=result._maps,
        alternatives=result._alternatives,
        details=result._details,
        picture=_picture(result),
        description=description_of(result),
    )


def _picture(result: Result) -> bytes:
    names = result.objective_names
    if len(names) == 1:
        return draw_picture("convergence_picture", *_best_values(result, 0), names[0], _title(result))
    return draw_picture(
        "front_picture", result.front, names, f"{_title(result)}, {len(result.front):,} points"
    )


def _best_values(result: Result, objective: int) -> tuple[list[int], list[float]]:
    """Return the generations, and the best value of an objective in each."""
    generations = [row["generation"] for row in result.history]
    return generations, [row[f"best_{objective + 1}"] for row in result.history]


def _title(result: Result) -> str:
    return f"{result._run.problem.name}: {result._run.settings.algorithm}, seed {result.seed}"


def _points(result: Result) -> str:
    return counted(len(result.front), "point")
