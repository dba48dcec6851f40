"""The default searches keep their results on every CPU, and stay close to fronts that are known."""

import json
import os

import moocore
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import modeco
from compatibility import default_searches
from compatibility.default_searches import CAPACITY, CASES, ITEMS, OPTIONS, PLACINGS, RECORD, outcome
from support import python

RECORDED = json.loads(RECORD.read_text())


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_seed_gives_its_recorded_result(name):
    assert outcome(name) == RECORDED[name]


def masks():
    """Return the variables that hide all optional instructions from NumPy, Numba, glibc and OpenBLAS.

    These include AVX2 and FMA, so other code runs on a machine without AVX-512 too.
    """
    return {
        "NPY_DISABLE_CPU_FEATURES": " ".join(np.show_config("dicts")["SIMD Extensions"].get("found", [])),
        "NUMBA_CPU_NAME": "generic",
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX512F,-AVX2,-FMA,-FMA4,-AVX",
        "OPENBLAS_CORETYPE": "Nehalem",
    }


@pytest.mark.slow
def test_so_it_does_with_the_cpu_s_vector_instructions_masked():
    environment = os.environ | masks()
    show = "import numpy; print(numpy.show_config('dicts')['SIMD Extensions'].get('found', []))"
    assert python("-c", show, env=environment).stdout == "[]\n"
    done = python(default_searches.__file__, env=environment)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == RECORDED


def share_of(best, front):
    """Return a front's hypervolume as a share of the best one's, from a tenth beyond that."""
    ideal, spans = best.min(axis=0), np.ptp(best, axis=0)
    volumes = [moocore.hypervolume((points - ideal) / spans, ref=[1.1, 1.1]) for points in (front, best)]
    return volumes[0] / volumes[1]


def front_of_sets():
    states = np.zeros((1, 3))
    for item in ITEMS * [1, -1, -1]:
        states = np.vstack([states, states + item])
        states = moocore.filter_dominated(states[states[:, 0] <= CAPACITY])
    return moocore.filter_dominated(states[:, 1:])


def front_of_choices():
    front = np.zeros((1, 2))
    for options in OPTIONS:
        front = moocore.filter_dominated((front[:, np.newaxis] + options).reshape(-1, 2))
    return front


def supported_orders():
    weights = np.linspace([0.001, 0.999], [0.999, 0.001], 200)
    return np.array([PLACINGS[linear_sum_assignment(PLACINGS @ each)].sum(axis=0) for each in weights], float)


@pytest.mark.parametrize(
    ("make", "best", "floor"),
    [
        (default_searches.sets, front_of_sets, 0.997),
        (default_searches.orders, supported_orders, 0.85),
        (default_searches.choices, front_of_choices, 0.92),
    ],
)
def test_the_surrogate_comes_close_to_the_true_front_in_a_thousand_calls(make, best, floor):
    """Without the models' scores, the shares are about 0.99, 0.65 and 0.73."""
    fronts = [modeco.solve(make(), seed=seed, max_evaluations=1000).front for seed in range(1, 6)]
    assert np.median([share_of(best(), front) for front in fronts]) >= floor


def test_the_search_for_tours_finds_nearly_every_point_that_the_exact_method_proves():
    problem = default_searches.tour(15)
    proven = modeco.solve(problem, algorithm="exact")
    found = modeco.solve(problem, algorithm="modeco-ls", seed=1, generations=8)
    assert proven.proven
    assert len({*map(tuple, found.front)} & {*map(tuple, proven.front)}) >= 0.95 * len(proven.front)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_the_exact_methods_prove_the_front_of_dynamic_programming(algorithm):
    problem = default_searches.knapsack(ITEMS, CAPACITY)
    result = modeco.solve(problem, algorithm=algorithm, seed=1, generations=3)
    assert result.proven
    assert sorted((-result.front).tolist()) == sorted(front_of_sets().tolist())


def test_ten_generations_on_a_hundred_cities_have_nearly_the_exact_hypervolume(data):
    front = modeco.solve(modeco.load("kroAB100"), seed=1, generations=10).front
    assert share_of(np.loadtxt(data / "fronts" / "exact" / "kroAB100.txt"), front) >= 0.999


@pytest.mark.parametrize(("objectives", "gap"), [("distance", 0.01), ("distance,longest-route", 0.015)])
def test_the_shortest_plan_for_a_hundred_stops_is_near_the_optimum(data, objectives, gap):
    problem = modeco.load(data / "cvrp" / "X-n101-k25.vrp", objectives=objectives)
    assert 27_591 <= modeco.solve(problem, seed=1, generations=25).front[0, 0] <= 27_591 * (1 + gap)
