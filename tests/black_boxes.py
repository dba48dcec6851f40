"""A constrained problem of each user-defined kind, whose objectives keep a list of their calls.

Each has its functions twice: for the objects that plain Python gets, and for a row of an array.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate, combinations, permutations, product
from typing import NamedTuple

import numpy as np

import modeco
from modeco.algorithms.catalogue import ALGORITHMS
from modeco.config.defaults import suits
from support import plain_front, without_seconds

COST, GAIN, WEIGHT = np.random.default_rng(3).integers(1, 30, (3, 26))
LETTERS = "qwertyuiopasdfghjklzxcvbnm"  # not in order, since a set's elements are sorted inside
NUMBER = {letter: number for number, letter in enumerate(LETTERS)}


def in_twelve_digits(value):
    return float(f"{value:.12g}")


class BlackBox(NamedTuple):
    make: Callable
    """The problem's class, with its variables."""
    values: Callable
    violation: Callable
    values_of_row: Callable
    violation_of_row: Callable
    candidates: Sequence = ()
    """All solutions, feasible or not, if they are few."""

    def problem(self, objectives, **more):
        keywords = {"names": ["cost", "gain"], "maximise": ["gain"], "constraints": self.violation}
        return self.make(objectives=objectives, **keywords | more)

    def watched(self, values=None, **more):
        """Return the problem, and a list that gets the argument of each call of its objectives."""
        calls = []
        return self.problem(lambda each: calls.append(each) or (values or self.values)(each), **more), calls

    def feasible(self):
        return [each for each in self.candidates if self.violation(each) <= 0]

    def front_of(self, solutions):
        points = (
            (in_twelve_digits(cost), -in_twelve_digits(gain)) for cost, gain in map(self.values, solutions)
        )
        return [[cost, -loss] for cost, loss in plain_front(points)]


def sets(count=24):
    most, capacity = count // 2, 5 * count

    def total(column, chosen):
        return sum(column[NUMBER[letter]] for letter in chosen)

    def violation(chosen):
        assert 2 <= len(chosen) <= most
        return total(WEIGHT, chosen) - capacity

    sizes = range(2, most + 1) if count < 12 else ()
    return BlackBox(
        partial(modeco.SetProblem, LETTERS[:count], size=(2, most)),
        lambda chosen: (total(COST, chosen), total(GAIN, chosen)),
        violation,
        lambda bits: ((COST[:count] * bits).sum(), (GAIN[:count] * bits).sum()),
        lambda bits: (WEIGHT[:count] * bits).sum() - capacity,
        [frozenset(each) for size in sizes for each in combinations(LETTERS[:count], size)],
    )


def orders(count=12):
    def values(order):
        numbers = [NUMBER[letter] for letter in order]
        return sum(accumulate(COST[numbers])), sum(accumulate(GAIN[numbers]))

    return BlackBox(
        partial(modeco.PermutationProblem, LETTERS[:count]),
        values,
        lambda order: order.index("w") - order.index("q"),
        lambda row: (COST[row].cumsum().sum(), GAIN[row].cumsum().sum()),
        lambda row: np.argmax(row == 1) - np.argmax(row == 0),
        list(permutations(LETTERS[:count])) if count < 7 else (),
    )


def choices(flows=None):
    variables = {"pump": list("qwe"), "stages": range(2, 9), "flow": flows or modeco.Interval(0.5, 4)}

    def values(design):
        pump = NUMBER[design["pump"]]
        return COST[pump] * design["stages"] + design["flow"], GAIN[pump] + design["stages"] * design["flow"]

    return BlackBox(
        partial(modeco.ChoiceProblem, variables),
        values,
        lambda design: design["stages"] * design["flow"] - 20,
        lambda row: (COST[int(row[0])] * row[1] + row[2], GAIN[int(row[0])] + row[1] * row[2]),
        lambda row: row[1] * row[2] - 20,
        [dict(zip(variables, each, strict=True)) for each in product(*variables.values())] if flows else (),
    )


def vectors():
    def values(x):
        return x[0] + x[1] * x[1], x[0] - x[2]

    def violation(x):
        return x[0] + x[2] - 1.5

    return BlackBox(partial(modeco.RealProblem, [(0, 1), (-1, 1), (0, 1)]), *[values, violation] * 2)


LARGE = {"sets": sets(), "orders": orders(), "choices": choices(), "vectors": vectors()}
SMALL = {"sets": sets(9), "orders": orders(5), "choices": choices([4, 0.5, 1, 2])}


def algorithms_for(box):
    problem = box.problem(box.values)
    return [name for name, algorithm in ALGORITHMS.items() if suits(algorithm, problem)]


def key(solution):
    """Return a solution in a form that can be hashed."""
    if isinstance(solution, dict):
        return tuple(solution.values())
    return solution if isinstance(solution, frozenset) else tuple(solution)


def assert_distinct(solutions):
    assert len(set(map(key, solutions))) == len(solutions)


def outcome(result):
    """Return all of a result that a seed fixes."""
    counts = result.evaluations, result.failures, result.stop_reason, result.reference_point
    return result.front.tolist(), result.solutions.tolist(), counts, without_seconds(result)
