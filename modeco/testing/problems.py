"""What every problem must do. Which checks apply follows from the `features` that it declares."""

import pickle
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pytest

from modeco.api import read_result, resume, solve
from modeco.core.arrays import Array
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Problem, Sets
from modeco.core.streams import streams_at
from modeco.core.vectors import Vectors
from modeco.errors import InputError
from modeco.parallel.payloads import pickled
from modeco.problems.labels import labelled_solutions
from modeco.report.explorer.page import write_page
from modeco.report.export import write_choice
from modeco.report.presentation import solution_text
from modeco.storage.stored_run import read_run

Oracle = Callable[[Any], Sequence[float] | None]
_COUNT = 40
_SHORT_RUN: dict[str, Any] = {"algorithm": "nsga2", "population": 12, "archive": "all"}


class ProblemContract:
    """Tests that a problem's methods agree with each other, and that its runs can be stored and presented.

    Supply two fixtures. `problem` returns a small problem with some dozens of solutions or more; for a kind,
    return it from `modeco.load`. `values_of` returns a function that costs one solution from its labels,
    without the problem's own code. It gives the objective values in their own signs, or None if the solution
    is infeasible.

    Attributes
    ----------
    is_always_feasible : bool
        Set it to False if random solutions and repair may give infeasible solutions.

    Examples
    --------
    >>> class TestTeams(ProblemContract):
    ...     @pytest.fixture
    ...     def problem(self):
    ...         return modeco.load("candidates.txt", problem="team")
    ...
    ...     @pytest.fixture
    ...     def values_of(self):
    ...         return lambda team: COSTS[list(team)].sum(axis=0)
    """

    is_always_feasible = True

    @pytest.fixture
    def problem(self) -> Problem:
        raise NotImplementedError("supply the fixture `problem`")

    @pytest.fixture
    def values_of(self) -> Oracle:
        raise NotImplementedError("supply the fixture `values_of`")

    @pytest.fixture
    def solutions(self, problem: Problem) -> Array:
        return problem.random_solutions(streams_at(1, 0, 0, _COUNT))

    def test_random_solutions_are_varied_and_their_labels_cost_the_same(
        self, problem: Problem, values_of: Oracle, solutions: Array
    ) -> None:
        self._assert_solutions(problem, values_of, solutions)
        assert len(np.unique(solutions, axis=0)) >= _COUNT // 4

    def test_a_solution_and_its_values_do_not_depend_on_the_rest_of_the_batch(
        self, problem: Problem, solutions: Array
    ) -> None:
        before = solutions.copy()
        values = problem.evaluate(solutions)
        assert np.array_equal(solutions, before), "evaluate has changed its argument"
        for rows in (slice(0, 1), slice(7, 20), slice(_COUNT - 1, _COUNT)):
            streams = streams_at(1, 0, 0, _COUNT)[rows]
            assert np.array_equal(problem.random_solutions(streams), solutions[rows])
            assert np.array_equal(problem.evaluate(solutions[rows]), values[rows])

    def test_rows_are_encoded_as_the_features_say(self, problem: Problem, solutions: Array) -> None:
        features = problem.features
        if Feature.BITS in features:
            assert set(solutions.flat) == {0, 1}
            assert _listed(problem.elements(solutions)) == _listed(Sets.from_bits(solutions))
        if Feature.PERMUTATION in features:
            assert (np.sort(solutions) == np.arange(problem.size)).all()
        if Feature.REAL in features:
            assert isinstance(problem, Vectors), "define a problem over real vectors with modeco.RealProblem"
            assert ((problem.low <= solutions) & (solutions <= problem.high)).all()
        assert (solutions.dtype.kind == "f") == (Feature.REAL in features)

    def test_a_row_of_the_wrong_length_is_refused(self, problem: Problem, solutions: Array) -> None:
        with pytest.raises(ValueError):  # noqa: PT011 (the words are the problem's own)
            problem.canonical(solutions[:, 1:])

    def test_a_solution_as_users_write_it_is_encoded_as_the_row_that_it_came_from(
        self, problem: Problem, solutions: Array
    ) -> None:
        feasible = solutions[are_feasible(problem.evaluate(solutions))]
        assert [problem.encoded(each).tolist() for each in problem.labelled(feasible)] == feasible.tolist()

    def test_repair_turns_a_solution_s_elements_back_into_it(
        self, problem: Problem, solutions: Array
    ) -> None:
        if Feature.SETS not in problem.features:
            with pytest.raises(InputError, match="its solutions are not sets"):
                problem.elements(solutions)
            return
        sets = _listed(problem.elements(solutions))
        assert all(members == sorted(set(members)) for members in sets)
        is_kept = (_repair(problem, sets) == solutions).all(axis=1)
        is_kept |= ~are_feasible(problem.evaluate(solutions))
        # The repair of a `SetProblem` also mutates, as nothing else could bring in a new element.
        assert is_kept.mean() >= (0.3 if Feature.BLACK_BOX in problem.features else 1)

    def test_repair_makes_a_solution_of_any_set_whatever_the_rest_of_the_batch(
        self, problem: Problem, values_of: Oracle, solutions: Array
    ) -> None:
        if Feature.SETS not in problem.features:
            with pytest.raises(InputError, match="its solutions are not sets"):
                _repair(problem, [[0]])
            return
        sets = [set(members) for members in _listed(problem.elements(solutions))]
        pairs = list(zip(sets, sets[::-1], strict=True))
        nothing = [set[int]()] * _COUNT
        everything = [set[int]().union(*sets)] * _COUNT
        unions = [first | second for first, second in pairs]
        differences = [first ^ second for first, second in pairs]
        for damaged in (nothing, everything, unions, differences):
            found = _repair(problem, damaged)
            self._assert_solutions(problem, values_of, found)
            assert np.array_equal(_repair(problem, damaged, slice(15, 26)), found[15:26])

    def test_the_copy_that_a_worker_gets_gives_the_same_answers(
        self, problem: Problem, solutions: Array
    ) -> None:
        values = problem.evaluate(solutions)
        copy = pickle.loads(pickled(problem))
        assert np.array_equal(copy.random_solutions(streams_at(1, 0, 0, _COUNT)), solutions)
        assert np.array_equal(copy.evaluate(solutions), values)
        assert labelled_solutions(copy, solutions).tolist() == labelled_solutions(problem, solutions).tolist()

    def test_a_saved_run_can_be_resumed_read_started_from_picked_from_and_shown(
        self, problem: Problem, values_of: Oracle, tmp_path: Path
    ) -> None:
        folder = tmp_path / "run"
        expected = solve(problem, seed=1, generations=6, **_SHORT_RUN)
        _assert_values(values_of, expected.solutions, expected.front)
        solve(problem, seed=1, generations=3, out=folder, **_SHORT_RUN)
        resumed = resume(folder, generations=6, problem=None if problem.sources else problem)
        for result in (resumed, read_result(folder)):
            assert result.front.tolist() == expected.front.tolist()
        assert resumed.solutions.tolist() == expected.solutions.tolist()

        started = solve(problem, seed=2, generations=0, start_from=folder, **_SHORT_RUN)
        for point in expected.front * problem.signs:
            assert (started.front * problem.signs <= point).all(axis=1).any()
        stored = read_run(folder)
        solution = stored.solution(0)
        assert isinstance(solution_text(stored, solution), str)
        assert all(path.exists() for path in write_choice(stored, 0, solution, folder))
        assert write_page([folder], folder).exists()

    def _assert_solutions(self, problem: Problem, values_of: Oracle, rows: Array) -> None:
        """Assert that the rows are canonical, and are evaluated as their labels are costed."""
        assert rows.shape[1:] == (problem.size,)
        assert np.array_equal(problem.canonical(rows), rows), "the rows are not in canonical form"
        values = problem.evaluate(rows)
        assert values.shape == (len(rows), len(problem.objective_names))
        is_feasible = are_feasible(values)
        assert is_feasible.all() or not self.is_always_feasible, "a solution is infeasible"
        labelled = labelled_solutions(problem, rows)
        _assert_values(values_of, labelled[is_feasible], values[is_feasible] * problem.signs)
        assert all(values_of(solution) is None for solution in labelled[~is_feasible])


def _assert_values(values_of: Oracle, solutions: Array, values: Array) -> None:
    for solution, found in zip(solutions, values, strict=True):
        expected = values_of(solution)
        assert expected is not None, f"{solution} is infeasible"
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12, err_msg=str(solution))


def _listed(sets: Sets) -> list[list[int]]:
    return [row[:size].tolist() for row, size in zip(*sets, strict=True)]


def _repair(problem: Problem, sets: Sequence[Any], rows: slice = slice(None)) -> Array:
    """Repair some of the sets, on each objective in turn: the first half at random and the rest greedily."""
    count = len(sets)
    sizes = np.array([len(members) for members in sets])
    elements = np.zeros((count, sizes.max() + 1), np.int32)
    for row, members in zip(elements, sets, strict=True):
        row[: len(members)] = sorted(members)
    objectives = np.arange(count) % len(problem.objective_names)
    at_random = np.arange(count) < count // 2
    streams = streams_at(2, 0, 0, count)
    return problem.repair(Sets(elements[rows], sizes[rows]), objectives[rows], at_random[rows], streams[rows])
