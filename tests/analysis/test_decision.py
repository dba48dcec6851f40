import numpy as np
import pytest

import modeco
from modeco.analysis.decision import chosen_row, parsed_limit

NAMES = ("time", "cost")
FRONT = np.array([(0, 1000), (1, 600), (2, 300), (6, 100), (10, 0)], float)


def choose(*at_most, at_least=(), weights=None, scale=True):
    limits = [parsed_limit(text, NAMES, True) for text in at_most]
    limits += [parsed_limit(text, NAMES, False) for text in at_least]
    return chosen_row(FRONT, NAMES, limits, weights, scale=scale)


def test_the_knee_does_not_depend_on_units():
    assert choose() == 2


def test_weights_apply_to_scaled_objectives_unless_told_otherwise():
    assert [choose(weights=weights) for weights in ((1, 0), (3.5, 1), (1, 3), (0, 1))] == [0, 1, 3, 4]
    assert choose(weights=(3.5, 1), scale=False) == 4


def test_a_limit_on_one_objective_gives_the_best_of_the_other():
    assert [choose("cost=600"), choose("cost = 599"), choose("1=7")] == [1, 2, 3]


def test_limits_combine_with_each_other_and_with_weights():
    assert choose("cost=600", "time=6") == 2
    assert choose("time=6", at_least=["cost=200"], weights=(0, 1)) == 2


@pytest.mark.parametrize(
    ("arguments", "weights", "message"),
    [
        (["cost=-1"], None, "no point has cost at most -1; it runs from 0 to 1000$"),
        (["time=1", "cost=5"], None, "from 600 to 1000 within the other limits"),
        (["price=1"], None, "not OBJECTIVE=NUMBER with one of time, cost"),
        (["cost=1,5"], None, "not OBJECTIVE=NUMBER"),
        ([], (1,), "one weight each"),
        ([], (0, 0), "not all zero"),
        ([], (1, float("nan")), "one weight each"),
    ],
)
def test_an_impossible_wish_is_answered_with_what_is_possible(arguments, weights, message):
    with pytest.raises(modeco.InputError, match=message):
        choose(*arguments, weights=weights)
