"""Mistakes in a user's own algorithm or problem are named, and none spoils a result."""

import re

import numpy as np
import pytest

import modeco
from modeco.extend import Feature, GeneticAlgorithm, Problem, batch_of_pairs, uniform_rows
from modeco.testing import AlgorithmContract

pytestmark = pytest.mark.usefixtures("no_pictures")
ZDT = modeco.load("zdt1", variables=5)
SHORT = {"seed": 1, "generations": 3, "population": 12}


def with_slots(**slots):
    class Own(GeneticAlgorithm):
        def register(self, toolbox, problem, settings):
            super().register(toolbox, problem, settings)
            for slot, operator in slots.items():
                toolbox.register(slot, operator)

    return Own()


class Shifts(Problem):
    """Each of four people has one of three shifts, which no built-in operator can vary."""

    def __init__(self):
        super().__init__("shifts", ["early", "late"], 4)

    def evaluate(self, solutions):
        return np.column_stack([solutions.sum(axis=1), ((2 - solutions) ** 2).sum(axis=1)])

    def canonical(self, rows):
        return np.asarray(rows, np.int32)

    def labelled(self, solutions):
        return [tuple("abc"[shift] for shift in row) for row in solutions]

    def encoded(self, solution):
        return np.array(["abc".index(label) for label in solution])

    def random_solutions(self, streams):
        return self.canonical(3 * uniform_rows(streams, self.size))


AT_RANDOM = with_slots(vary=lambda toolbox, problem, batch: problem.random_solutions(batch.streams))


@pytest.mark.parametrize(
    ("slot", "operator", "cause"),
    [
        (
            "vary",
            lambda toolbox, problem, batch: None,
            "shape (12, 5), with a child for each trial, not None",
        ),
        ("vary", lambda toolbox, problem, batch: [], "not None"),
        ("vary", lambda toolbox, problem, batch: [np.zeros((11, 5))], "of shape (11, 5)"),
        ("select", lambda values, count: np.arange(len(values)) < count, "not an array of bool"),
        ("select", lambda values, count: values[:count], "row numbers"),
        ("select", lambda values, count: np.arange(0), "one or more"),
        ("select", lambda values, count: [24], "rows from 0 to 23, not 24"),
        ("select", lambda values, count: [-1], "not -1"),
        ("pair", lambda parents, generation, streams_for: (0, 1), "what batch_of_pairs does"),
        (
            "pair",
            lambda parents, generation, streams_for: batch_of_pairs(
                parents, np.arange(4), np.arange(4), streams_for(8)
            ),
            "a stream for each of 4 trials, not 8",
        ),
        ("learn", lambda feedback: None, "it returned None"),
        ("learn", lambda feedback: {"rate": 0.5}, "so that a checkpoint can hold it"),
        ("learn", lambda feedback: {0: np.zeros(2)}, "by name"),
        ("learn", lambda feedback: np.array([{}]), "an array of object"),
        ("selct", lambda values, count: [0], "did you mean 'select'"),
    ],
)
def test_a_mistake_in_an_operator_is_named(slot, operator, cause):
    with pytest.raises(modeco.InputError, match=rf"\AOwn.*{slot}.*{re.escape(cause)}"):
        modeco.solve(ZDT, algorithm=with_slots(**{slot: operator}), **SHORT)


def test_operators_that_write_to_their_arguments_spoil_nothing():
    def vary(toolbox, problem, batch):
        batch.parents.solutions[:] *= 0.9
        return batch.parents.solutions[batch.targets]

    def select(values, count):
        values -= values.min(axis=0)
        return values.sum(axis=1).argsort(kind="stable")[:count]

    result = modeco.solve(ZDT, algorithm=with_slots(vary=vary, select=select), archive="all", **SHORT)
    assert ZDT.evaluate(result.solutions).tolist() == result.front.tolist()


def test_learn_cannot_write_to_the_population():
    def learn(feedback):
        feedback.after.values[:] = 0

    with pytest.raises(ValueError, match="read-only"):
        modeco.solve(ZDT, algorithm=with_slots(learn=learn), **SHORT)


class AroundTheMean(GeneticAlgorithm):
    needs = Feature.REAL

    def register(self, toolbox, problem, settings):
        super().register(toolbox, problem, settings)
        toolbox.register("learn", self.learn)
        toolbox.register("vary", self.vary)

    def learn(self, feedback):
        return {"mean": feedback.after.solutions.mean(axis=0)}

    def vary(self, toolbox, problem, batch):
        centre = batch.memory["mean"] if batch.generation > 1 else 0.5
        return centre + (uniform_rows(batch.streams, problem.size) - 0.5) / batch.generation


class TestVariationThatReadsTheMemory(AlgorithmContract):
    @pytest.fixture
    def algorithm(self):
        return AroundTheMean()

    @pytest.fixture
    def problems(self):
        return [ZDT]


def test_an_encoding_of_one_s_own_is_searched_with_one_s_own_variation():
    result = modeco.solve(Shifts(), algorithm=AT_RANDOM, seed=1, generations=10, out="out")
    assert result.front.tolist() == [
        [0, 16],
        [1, 13],
        [2, 10],
        [3, 7],
        [4, 4],
        [5, 3],
        [6, 2],
        [7, 1],
        [8, 0],
    ]
    assert modeco.read_result("out").solutions[0] == ("a", "a", "a", "a")


@pytest.mark.parametrize("algorithm", [None, with_slots()])
def test_such_an_encoding_is_refused_without_it(algorithm):
    with pytest.raises(modeco.InputError, match=r"shifts: no built-in mutation suits it.*registers? vary"):
        modeco.solve(Shifts(), algorithm=algorithm, **SHORT)


def sorting_in_place(self, solutions):
    solutions.sort(axis=1)
    return Shifts.evaluate(self, solutions)


@pytest.mark.parametrize(
    ("method", "function", "cause"),
    [
        ("__init__", lambda self: None, "its constructor must call super().__init__"),
        ("random_solutions", Problem.random_solutions, "it needs random_solutions"),
        (
            "random_solutions",
            lambda self, streams: np.zeros(4),
            "random_solutions must return an array of shape (5, 4)",
        ),
        (
            "evaluate",
            lambda self, solutions: solutions[:, :3],
            "evaluate must return an array of shape (5, 2)",
        ),
        ("evaluate", sorting_in_place, "evaluate must not change the rows"),
        ("labelled", lambda self, solutions: ["abca"] * len(solutions), "labelled must return a tuple"),
        ("labelled", lambda self, solutions: solutions[:1], "labelled must return a tuple"),
        ("details", lambda self, solutions: {"people": {1, 2}}, "details must return what JSON can hold"),
    ],
)
def test_a_mistake_in_a_problem_is_named_before_the_search(method, function, cause):
    problem = type("Faulty", (Shifts,), {method: function})()
    with pytest.raises(modeco.InputError, match=re.escape(f"Faulty: {cause}")):
        modeco.solve(problem, algorithm=AT_RANDOM, **SHORT)
