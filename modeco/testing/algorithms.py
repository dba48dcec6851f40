"""What every algorithm must do."""

import pickle
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from deap.base import Toolbox

from modeco.algorithms.base import Algorithm
from modeco.algorithms.catalogue import build_algorithm
from modeco.api import resume, solve
from modeco.config.defaults import suits
from modeco.core.dominance import front_rows
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.state import State
from modeco.engine.slots import WORKER_SLOTS
from modeco.errors import InputError
from modeco.parallel.payloads import pickled
from modeco.problems.catalogue import KINDS
from modeco.session.result import Result

_GENERATIONS = 12
_SAMPLES = (("benchmark", 3), ("tsp", 2), ("tsp", 1), ("knapsack", 2), ("own", 2), ("vector", 1))
"""The kinds whose examples are tried by default, each with its number of objectives."""


class _CrashError(Exception):
    pass


class AlgorithmContract:
    """Tests that an algorithm gives valid fronts, and one result for a seed however it is run.

    Supply the fixture `algorithm`, which returns an instance, or a plug-in's name. To test on other problems
    than the built-in samples, also supply `problems`, which returns a list. Those that the algorithm refuses
    are passed over, but it must accept one, and search on each that it accepts for a dozen generations.

    Examples
    --------
    >>> class TestMine(AlgorithmContract):
    ...     @pytest.fixture
    ...     def algorithm(self):
    ...         return MyAlgorithm(alpha=2)
    """

    @pytest.fixture
    def algorithm(self) -> Algorithm | str:
        raise NotImplementedError("supply the fixture `algorithm`")

    @pytest.fixture
    def problems(self) -> Sequence[Problem]:
        return [problem for kind, objectives in _SAMPLES for problem in KINDS[kind].examples(objectives)]

    @pytest.fixture
    def accepted_problems(self, algorithm: Algorithm | str, problems: Sequence[Problem]) -> list[Problem]:
        accepted = [problem for problem in problems if suits(build_algorithm(algorithm, {}), problem)]
        assert accepted, "it refuses every problem; supply the fixture `problems`"
        return accepted

    def test_it_gives_a_valid_front_or_refuses_in_one_line(
        self, algorithm: Algorithm | str, problems: Sequence[Problem], accepted_problems: list[Problem]
    ) -> None:
        for problem in problems:
            if problem not in accepted_problems:
                with pytest.raises(InputError, match=r"\A[^\n]+\Z"):
                    _solve(problem, algorithm)
                continue
            result = _solve(problem, algorithm, generations=3)
            minimised = result.front * problem.signs
            assert len(front_rows(minimised)) == len(minimised) > 0
            rows = np.array([problem.encoded(solution) for solution in result.solutions])
            np.testing.assert_allclose(problem.evaluate(rows), minimised, rtol=1e-9, atol=1e-12)
            assert result.evaluations > result.history[0]["evaluations"]

    def test_one_seed_gives_one_result_however_the_work_is_cut(
        self, algorithm: Algorithm | str, accepted_problems: list[Problem], monkeypatch: pytest.MonkeyPatch
    ) -> None:
        for problem in accepted_problems:
            serial = _solve(problem, algorithm)
            with monkeypatch.context() as patched:
                patched.setattr("modeco.parallel.pools.Threads.shortest_task", 1e-9)
                patched.setattr("modeco.engine.scheduler.CELLS_PER_TASK", 7 * problem.size)
                patched.setattr("modeco.session.solving._suits_threads", lambda setup: True)
                spread = _solve(problem, algorithm, jobs=3)
            _assert_same(spread, serial)
            if Feature.EXACT in build_algorithm(algorithm, {}).needs:  # whose own tasks are always cut alike
                assert len(spread._run.tasks) > 1
            else:
                assert sum(spread._run.tasks.values()) > 1.5 * sum(serial._run.tasks.values())

    def test_the_copies_that_workers_get_give_the_same_result(
        self, algorithm: Algorithm | str, accepted_problems: list[Problem]
    ) -> None:
        def send_to_a_worker(toolbox: Toolbox) -> None:
            for slot in WORKER_SLOTS:
                pickle.loads(pickled(getattr(toolbox, slot)))

        problem = accepted_problems[0]
        copy = pickle.loads(pickled(algorithm))
        expected = _solve(problem, algorithm, generations=3, customise=send_to_a_worker)
        _assert_same(_solve(problem, copy, generations=3), expected)

    def test_another_seed_gives_another_search(
        self, algorithm: Algorithm | str, accepted_problems: list[Problem]
    ) -> None:
        first, second = (_solve(accepted_problems[0], algorithm, seed=seed, generations=0) for seed in (1, 2))
        assert first._run.state is not None
        assert second._run.state is not None
        assert not np.array_equal(
            first._run.state.population.solutions, second._run.state.population.solutions
        )

    def test_a_run_broken_twice_ends_as_the_unbroken_one(
        self,
        algorithm: Algorithm | str,
        accepted_problems: list[Problem],
        tmp_path: Path,
        monkeypatch: pytest.MonkeyPatch,
    ) -> None:
        monkeypatch.setattr("modeco.session.result.draw_picture", lambda *arguments: b"")
        monkeypatch.setattr("modeco.session.solving._suits_threads", lambda setup: True)
        unused = pickled(algorithm)  # Each session gets an algorithm that has kept nothing from the last.
        for number, problem in enumerate(accepted_problems):
            folder = tmp_path / f"run-{number}"
            expected = _solve(problem, pickle.loads(unused), customise=_crashing_at(None))
            with pytest.raises(_CrashError):
                _solve(problem, pickle.loads(unused), out=folder, customise=_crashing_at(0))
            halfway = _crashing_at(expected.generations // 2)
            with pytest.raises(_CrashError):
                resume(folder, problem=problem, algorithm=pickle.loads(unused), jobs=2, customise=halfway)
            found = resume(
                folder, problem=problem, algorithm=pickle.loads(unused), customise=_crashing_at(None)
            )
            _assert_same(found, expected)


def _solve(problem: Problem, algorithm: Algorithm | str, **options: Any) -> Result:
    options = {"seed": 1, "generations": _GENERATIONS, **options}
    return solve(problem, algorithm=algorithm, **options)


def _crashing_at(generation: int | None) -> Callable[[Toolbox], None]:
    """Return a `customise` under which a run crashes at this generation, and never converges."""

    def converged(state: State) -> bool:
        if state.generation == generation:
            raise _CrashError
        return False

    return lambda toolbox: toolbox.register("converged", converged)


def _assert_same(found: Result, expected: Result) -> None:
    advice = "draw random numbers only from the given streams, and keep state only in `memory`"
    assert found.front.tolist() == expected.front.tolist(), advice
    assert found.solutions.tolist() == expected.solutions.tolist(), advice
    found_history, expected_history = (
        [{**row, "seconds": None} for row in result.history] for result in (found, expected)
    )
    assert found_history == expected_history, advice
