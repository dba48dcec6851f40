"""`modeco.Optimiser`: a run whose solutions are evaluated by the caller."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.config.options import Options
from modeco.core.arrays import Array, Floats
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.infeasibility import infeasible_values
from modeco.core.problem import Problem
from modeco.core.solution_table import fingerprints, keys_of, names_of
from modeco.core.user_code import encoded_solutions, shown
from modeco.engine.driver import Ending, Search
from modeco.engine.evaluation.evaluator import Halt
from modeco.engine.evaluation.stages import Evaluated, Stages
from modeco.engine.run import Run
from modeco.engine.toolboxes import toolbox_for
from modeco.errors import InputError
from modeco.io.locking import locked
from modeco.parallel.maps import Workers
from modeco.session.checkpointer import Checkpointer
from modeco.session.concluding import result_so_far, warn_if_unproven, why_nothing_is_feasible
from modeco.session.planning import customiser, planned_run
from modeco.session.result import Result
from modeco.session.resuming import reopened
from modeco.storage import checkpoint, run_folder

_WAITING = "running"


class _Told(NamedTuple):
    name: bytes
    rows: Array
    values: Floats


class _AskingStages(Stages):
    """Evaluates nothing. It notes which feasible solutions are wanted, and halts the search."""

    wanted: dict[bytes, Array]

    def evaluate(self, solutions: Array) -> Evaluated:
        violations = cast(BlackBox, self._problem).violations(solutions)
        values = infeasible_values(violations, len(self._problem.signs))
        values[violations == 0], feasible = np.nan, solutions[violations == 0]
        self.wanted = dict(zip(names_of(fingerprints(feasible)), feasible, strict=True))
        return Evaluated(values, Halt(_WAITING) if self.wanted else None)

    def evaluations_at_a_time(self) -> int:
        return 2**31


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
        if not isinstance(problem, Problem) or Feature.BLACK_BOX not in problem.features:
            raise InputError(
                f"Optimiser needs a user-defined problem, such as a SetProblem, not {shown(problem)}"
            )
        if refused := options.keys() & {"jobs", "time_limit", "evaluation_timeout"}:
            raise InputError(
                f"Optimiser has no use for {min(refused)}, since its caller makes the evaluations"
            )
        self._given_problem = problem
        self._options = Options(**{"checkpoint_every": 0} | options)
        self._checkpointer = None if out is None else Checkpointer(Path(out))
        self._signature = b""
        """Of the checkpoint, as this optimiser last read or wrote it."""
        self._unsaved: list[_Told] = []
        if self._checkpointer is None:
            self._start(planned_run(problem, self._options)[0])
        else:
            self._start(self._opened(self._checkpointer))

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
            raise InputError(f"ask: count must be a whole number from 1 up, not {shown(count)}")
        with self._up_to_date():
            self._advance_if_all_told()
        rows = list(self._stages.wanted.values())[:count]
        return self._problem.arguments(np.array(rows)) if rows else []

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
        rows = encoded_solutions([solution], self._problem, "tell")
        (name,) = names_of(fingerprints(rows))
        with self._up_to_date():
            if name not in self._stages.wanted:
                raise InputError(f"tell: {shown(solution)} was not asked for, or has been told already")
            told = _Told(name, rows, self._problem.told_values(values)[np.newaxis])
            self._record(told)
            if self._checkpointer:
                self._unsaved.append(told)
                self._checkpointer.save_if_due(self._run)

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
            self._ending = self._advance()
            if self._run.log is None or not self._run.log.calls:
                if self._ending.reason != _WAITING:
                    raise InputError(why_nothing_is_feasible(self._run, self._problem, self._ending))
                raise InputError(f"{self._problem.name}: there is no result before any values are told")
            result = result_so_far(self._run, self._problem, self._ending)
            warn_if_unproven(result)
            if self._checkpointer and len(result.front):
                self._checkpointer.finish(result)
        return result

    def _opened(self, checkpointer: Checkpointer) -> Run:
        folder = checkpointer.folder
        run_folder.make(folder)
        with locked(folder):
            if checkpoint.exists(folder):
                run, _ = reopened(folder, self._options, self._given_problem, may_evaluate=False)
            else:
                run_folder.check_free(folder, overwrite=False)
                run, _ = planned_run(self._given_problem, self._options)
            checkpointer.begin(run)
            self._signature = checkpoint.signature(folder)
        return run

    def _start(self, run: Run) -> None:
        workers = Workers()
        algorithm = ALGORITHMS[run.settings.algorithm]
        self._run = run
        self._problem = cast(BlackBox, algorithm.prepared(self._given_problem, run.settings))
        toolbox = toolbox_for(run, self._problem, workers, customiser(run))
        self._stages = _AskingStages(toolbox, self._problem, workers, skips_failures=False)
        self._search = Search(run, self._problem, toolbox, workers, lambda: None, self._stages)
        self._ending = self._advance()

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
                self._start(reopened(folder, self._options, self._given_problem, may_evaluate=False)[0])
                self._record_unsaved_again()
            self._signature = found
            yield
            self._signature = checkpoint.signature(folder)
            if self._signature != found:
                self._unsaved = []

    def _record_unsaved_again(self) -> None:
        log = self._run.log
        assert log is not None
        for told in self._unsaved:
            self._advance_if_all_told()
            is_known = told.name in log.pending or log.known.find(keys_of([told.name]))[0] >= 0
            if told.name in self._stages.wanted or not is_known:
                self._record(told)

    def _record(self, told: _Told) -> None:
        assert self._run.log is not None
        self._run.log.add([told.name], told.rows, told.values)
        self._run.log.note(self._problem.take_incidents())
        self._stages.wanted.pop(told.name, None)

    def _advance_if_all_told(self) -> None:
        if not self._stages.wanted and self._ending.reason == _WAITING:
            self._ending = self._advance()

    def _advance(self) -> Ending:
        self._stages.wanted = {}
        return self._search.advance(lambda record: None)
