from itertools import product

import numpy as np
import pytest

import modeco
from modeco.algorithms.surrogate.constraints import Rejected, no_planes, refine_planes
from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.algorithms.surrogate.planes import excesses, sparse
from modeco.core.streams import streams_at

SIZE = 10
TUNING = SurrogateParameters()
WEIGHTS, VOLUMES = np.random.default_rng(1).integers(1, 30, (2, SIZE))
ALL_SETS = np.array(list(product((0, 1), repeat=SIZE)), np.uint8)
RULES = {
    "a capacity": lambda bits: WEIGHTS @ bits - 70,
    "two capacities": lambda bits: (WEIGHTS @ bits - 70, VOLUMES @ bits - 55),
    "a demand": lambda bits: 60 - WEIGHTS @ bits,
    "a cover": lambda bits: [int(not bits[group].any()) for group in ([0, 1, 2], [2, 5], [7, 8, 9])],
    "a precedence": lambda bits: int(bits[3] and not bits[6]),
}


def is_cut_off(planes):
    return (planes.bounds + 1e-6 < ALL_SETS @ planes.slopes.T).any(axis=1)


def refined(planes, problem, feasible, rejected, generation):
    stream = streams_at(1, generation, 0, 1)
    return refine_planes(
        planes,
        problem,
        feasible_trials=feasible,
        feasible_archive=feasible,
        rejected=rejected,
        stream=stream,
        tuning=TUNING,
    )


def learnt(rule, rounds=6):
    """Return the planes after some generations' random sets, and which of all sets are feasible."""
    problem = modeco.SetProblem(
        range(SIZE),
        constraints=lambda chosen: rule(np.array([int(each in chosen) for each in range(SIZE)])),
        names="a",
    )
    violations = problem.violations(ALL_SETS)
    planes = no_planes(SIZE, TUNING)
    for generation, rows in enumerate(np.random.default_rng(1).integers(0, len(ALL_SETS), (rounds, 60))):
        good, bad = ALL_SETS[rows[violations[rows] == 0]], rows[violations[rows] > 0]
        rejected = Rejected(ALL_SETS[bad], violations[bad])
        planes = refined(planes, problem, good, rejected, generation)
    return problem, planes, violations == 0


def test_excesses_are_a_matrix_product():
    slopes, bounds = np.random.default_rng(1).choice([0, 0, -1, 0.5], (7, SIZE)), np.arange(7.0)
    slopes[3] = 0
    assert np.array_equal(excesses(sparse(slopes), bounds, ALL_SETS), ALL_SETS @ slopes.T - bounds)


@pytest.mark.parametrize("name", RULES)
def test_the_learnt_planes_cut_off_exactly_the_infeasible_sets(name):
    _, planes, is_feasible = learnt(RULES[name])
    assert np.array_equal(is_cut_off(planes), ~is_feasible)


def test_a_plane_that_a_feasible_set_breaks_is_dropped_and_the_others_stay():
    problem, planes, is_feasible = learnt(RULES["a capacity"])
    wrong = planes._replace(
        slopes=np.vstack([planes.slopes, np.eye(SIZE)[0]]), bounds=np.append(planes.bounds, 0)
    )
    good, nothing = ALL_SETS[is_feasible], Rejected(ALL_SETS[:0], np.empty(0))
    assert is_cut_off(wrong)[is_feasible].any()
    found = refined(wrong, problem, good, nothing, generation=0)
    assert np.array_equal(is_cut_off(found), ~is_feasible)
