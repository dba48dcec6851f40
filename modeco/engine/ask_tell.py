"""`modeco.Optimiser`: a run whose solutions are evaluated by the caller."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.algorithms.options import Options
from modeco.core.arrays import Array
from modeco.core.black_box import BlackBox, infeasible_values
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.solution_table import fingerprints
from modeco.engine.checkpointer import Checkpointer
from modeco.engine.concluding import result_so_far
from modeco.engine.evaluation_log import names_of
from modeco.engine.evaluator import Halt
from modeco.engine.planning import customiser, planned_run
from modeco.engine.result import Result
from modeco.engine.resuming import reopened
from modeco.engine.search import Ending, Search
from modeco.engine.stages import Evaluated, Stages
from modeco.engine.storage import checkpoint, run_folder
from modeco.engine.toolboxes import toolbox_for
from modeco.errors import InputError
from modeco.formats.locking import locked
from modeco.parallel.maps import Workers
from modeco.problems.user_code import encoded_solutions, shown

_WAITING = "running"


class _AskingStages(Stages):
    """Evaluates nothing. It notes which feasible solutions are wanted, and halts the search."""

    wanted: dict[bytes, Array]

    def evaluate(self, solutions: Array) -> Evaluated:
        violations = cast(BlackBox, self._problem).violations(solutions)
        values = np.repeat(infeasible_values(violations), len(self._problem.signs), axis=1)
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
        already holds this run, the search goes on from there.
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
        asked = Options(**{"checkpoint_every": 0} | options)
        self._checkpointer = None if out is None else Checkpointer(Path(out))
        if out is None:
            self._run, _ = planned_run(problem, asked)
        else:
            self._open(Path(out), problem, asked)
        run, workers = self._run, Workers()
        self._problem = cast(BlackBox, ALGORITHMS[run.settings.algorithm].prepared(problem, run.settings))
        toolbox = toolbox_for(run, self._problem, workers, customiser(run))
        self._stages = _AskingStages(toolbox, self._problem, workers, skips_failures=False)
        self._search = Search(run, self._problem, toolbox, workers, lambda: None, self._stages)
        self._ending = self._advance()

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
        if not self._stages.wanted and self._ending.reason == _WAITING:
            self._ending = self._advance()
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
        if (names := names_of(fingerprints(rows)))[0] not in self._stages.wanted:
            raise InputError(f"tell: {shown(solution)} was not asked for, or has been told already")
        assert self._run.log is not None
        self._run.log.add(names, rows, self._problem.told_values(values)[np.newaxis])
        del self._stages.wanted[names[0]]
        if self._checkpointer:
            with locked(self._checkpointer.folder):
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
            If no values have been told yet.
        """
        self._ending = self._advance()
        if self._run.log is None or not self._run.log.calls:
            raise InputError(f"{self._problem.name}: there is no result before any values are told")
        result = result_so_far(self._run, self._problem, self._ending)
        if self._checkpointer and len(result.front):
            with locked(self._checkpointer.folder):
                self._checkpointer.finish(result)
        return result

    def _open(self, folder: Path, problem: Problem, options: Options) -> None:
        assert self._checkpointer is not None
        run_folder.make(folder)
        with locked(folder):
            if checkpoint.exists(folder):
                self._run, _ = reopened(folder, options, problem, may_evaluate=False)
            else:
                run_folder.check_free(folder, overwrite=False)
                self._run, _ = planned_run(problem, options)
            self._checkpointer.begin(self._run)

    def _advance(self) -> Ending:
        self._stages.wanted = {}
        return self._search.advance(lambda record: None)
