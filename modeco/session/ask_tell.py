"""`modeco.Optimiser`: a run whose solutions are evaluated by the caller."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modeco.config.options import Options
from modeco.core.arrays import Array, Floats
from modeco.core.black_box import BlackBox
from modeco.core.infeasibility import infeasible_values
from modeco.core.problem import Problem
from modeco.core.solution_table import as_fingerprints, as_keys, fingerprints
from modeco.core.user_code import encoded_solutions, short_repr
from modeco.engine.driver import Driver
from modeco.engine.evaluation.dispatcher import Part
from modeco.engine.stop_reasons import StopReason
from modeco.errors import InputError
from modeco.parallel.pools import Workers
from modeco.session.planning import Setup, plan_run
from modeco.session.result import Result, save_or_rescue
from modeco.session.resuming import reopen_run
from modeco.session.session import Session, warn_if_unproven
from modeco.storage import checkpoint, run_folder
from modeco.storage.checkpointer import FolderCheckpointer
from modeco.storage.locking import locked

_FOR_OWN_EVALUATIONS = ("evaluation_timeout", "jobs", "time_limit")


class _Told(NamedTuple):
    key: bytes
    rows: Array
    values: Floats


class _Questions:
    """The feasible solutions whose values a session is waiting for. It checks the constraints itself."""

    def __init__(self, setup: Setup) -> None:
        self.session = Session(setup, Workers())
        assert isinstance(self.session.problem, BlackBox)
        self.problem = self.session.problem
        self.driver = Driver(self.session.context(), lambda row: None)
        self.log = setup.run.evaluation_log
        self.wanted: dict[bytes, Array] = {}
        self._requested = Part([], np.empty(0))

    def advance(self) -> None:
        """Search until values are wanted or the run has ended. It does nothing while some are."""
        while not self.wanted and self.driver.is_running:
            missing = self._requested.without(self.log.pending)
            left = self.session.run.calls_left()
            if not missing.keys:
                self._request_more()
            elif left <= 0:
                self.driver.stop(StopReason.EVALUATION_LIMIT)
            else:
                affordable, _ = missing.split(left)
                self._check_constraints(affordable)

    def record(self, told: _Told) -> None:
        self.log.add([told.key], told.rows, told.values)
        self.log.add_incidents(self.problem.take_incidents())
        self.wanted.pop(told.key, None)

    def needs(self, key: bytes) -> bool:
        """Tell whether a solution is wanted, or has no values yet."""
        is_known = key in self.log.pending or self.log.known.find(as_fingerprints([key]))[0] >= 0
        return key in self.wanted or not is_known

    def _request_more(self) -> None:
        self._requested = Part([], np.empty(0))
        request = self.driver.ask()
        if request is not None:
            self._requested = Part(request.keys, request.solutions)

    def _check_constraints(self, part: Part) -> None:
        violations = self.problem.violations(part.solutions)
        infeasible = np.flatnonzero(violations > 0)
        values = infeasible_values(violations[infeasible], len(self.problem.objective_names))
        self.log.add([part.keys[row] for row in infeasible], part.solutions[infeasible], values)
        self.log.add_incidents(self.problem.take_incidents())
        self.wanted = {part.keys[row]: part.solutions[row] for row in np.flatnonzero(violations == 0)}


class Optimiser:
    """A search that is driven from outside, by asking for solutions and telling their values.

    It suits a simulator or an experiment that cannot be called as a function. With the same seed and values
    it gives the same result as `solve`.

    Parameters
    ----------
    problem : SetProblem, PermutationProblem, ChoiceProblem or RealProblem
        It needs no `objectives`, and any that it has are not called. Its `constraints` are.
    out : path, optional
        A run folder, in which every `tell` is saved at once, or as often as `checkpoint_every` says. If it
        already holds this run, the search goes on from there. Several optimisers may share a folder.
    **options
        Those of `solve`, such as `seed` and `max_evaluations`.

    Examples
    --------
    >>> problem = modeco.PermutationProblem("abcdef", names=["cost", "risk"])
    >>> optimiser = modeco.Optimiser(problem, seed=1, max_evaluations=50)
    >>> while orders := optimiser.ask():
    ...     for order in orders:
    ...         optimiser.tell(order, (order.index("a"), order.index("b")))
    >>> optimiser.result().front.tolist()
    [[0.0, 1.0], [1.0, 0.0]]
    """

    def __init__(
        self, problem: Problem, *, out: str | os.PathLike[str] | None = None, **options: Any
    ) -> None:
        if not isinstance(problem, BlackBox):
            raise InputError(
                f"Optimiser needs a user-defined problem, such as a SetProblem, not {short_repr(problem)}"
            )
        for name in _FOR_OWN_EVALUATIONS:
            if name in options:
                raise InputError(f"Optimiser has no use for {name}, since its caller makes the evaluations")
        self._problem = problem
        self._options = Options.before_toolbox({"checkpoint_every": 0} | options)
        self._checkpointer = None if out is None else FolderCheckpointer(Path(out))
        self._signature = b""
        """Of the checkpoint, as this optimiser last read or wrote it."""
        self._unsaved: list[_Told] = []
        if self._checkpointer is None:
            self._questions = _Questions(plan_run(problem, self._options))
        else:
            self._questions = _Questions(self._open(self._checkpointer))
        self._questions.advance()

    def ask(self, count: int | None = None) -> list[Any]:
        """Return the solutions whose values the search is waiting for.

        They may be evaluated in any order, or side by side. Asking again gives those not yet told. Once all
        are told, it gives the next ones.

        Parameters
        ----------
        count : int, optional
            The most to return.

        Returns
        -------
        list
            Solutions as `objectives` would get them. It is empty when the run has ended.

        Raises
        ------
        InputError
            If `count` is not a whole number from 1 up.
        """
        if count is not None and not (isinstance(count, int | np.integer) and count > 0):
            raise InputError(f"ask: count must be a whole number from 1 up, not {short_repr(count)}")
        with self._up_to_date():
            self._questions.advance()
        rows = list(self._questions.wanted.values())[:count]
        return self._questions.problem.arguments(np.array(rows)) if rows else []

    def tell(self, solution: Any, values: Sequence[float] | Mapping[str, float] | float | None) -> None:
        """Report the values of one solution that `ask` returned.

        Parameters
        ----------
        solution
            The solution.
        values
            A number for each objective, as `objectives` would return them. None reports a failure, and the
            solution then counts as infeasible.

        Raises
        ------
        InputError
            If the search is not waiting for this solution, or the values are unfit. Nothing is changed then.
        """
        rows = encoded_solutions([solution], self._questions.problem, "tell")
        (key,) = as_keys(fingerprints(rows))
        with self._up_to_date():
            questions = self._questions
            if key not in questions.wanted:
                raise InputError(f"tell: {short_repr(solution)} was not asked for, or has been told already")
            told = _Told(key, rows, questions.problem.told_values(values)[np.newaxis])
            questions.record(told)
            if self._checkpointer is not None:
                self._unsaved.append(told)
                self._checkpointer.save_if_due(questions.session.run)

    def result(self) -> Result:
        """Return the front of all values told so far. With `out`, also write it to the run folder.

        Returns
        -------
        Result
            Its `stop_reason` is ``"running"`` until the run has ended.

        Raises
        ------
        InputError
            If no values have been told yet, or the run has ended without a feasible solution.
        """
        with self._up_to_date():
            questions = self._questions
            questions.advance()
            if not questions.log.calls and questions.driver.is_running:
                raise InputError(f"{self._problem.name}: there is no result before any values are told")
            snapshot = questions.driver.snapshot()
            if not questions.log.calls:
                raise InputError(questions.session.why_nothing_is_feasible(snapshot))
            result = questions.session.result_so_far(snapshot)
            warn_if_unproven(result)
            if self._checkpointer is not None and len(result.front):
                save_or_rescue(result, self._checkpointer.folder)
        return result

    def _open(self, checkpointer: FolderCheckpointer) -> Setup:
        folder = checkpointer.folder
        run_folder.make(folder)
        with locked(folder):
            if checkpoint.exists(folder):
                setup = reopen_run(folder, self._options, self._problem, may_evaluate=False)
            else:
                run_folder.check_free(folder, overwrite=False)
                setup = plan_run(self._problem, self._options)
            checkpointer.begin(setup.run)
            self._signature = checkpoint.signature(folder)
        return setup

    @contextmanager
    def _up_to_date(self) -> Iterator[None]:
        """Hold the folder's lock, after taking in what other optimisers have saved there."""
        if self._checkpointer is None:
            yield
            return
        folder = self._checkpointer.folder
        run_folder.make(folder)
        with locked(folder):
            found = checkpoint.signature(folder)
            if found and found != self._signature:
                self._reload(folder)
            self._signature = found
            yield
            self._signature = checkpoint.signature(folder)
            if self._signature != found:
                self._unsaved = []

    def _reload(self, folder: Path) -> None:
        """Go on from the folder's checkpoint, with all that this optimiser was told and has not saved."""
        questions = _Questions(reopen_run(folder, self._options, self._problem, may_evaluate=False))
        self._questions = questions
        questions.advance()
        for told in self._unsaved:
            questions.advance()
            if questions.needs(told.key):
                questions.record(told)
