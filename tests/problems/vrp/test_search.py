"""Plans against an independent checker, and whole fronts against brute force."""

import math
from functools import partial

import numpy as np
import pytest

import modeco
from modeco.core.infeasibility import are_feasible
from modeco.core.population import new_members
from modeco.core.problem import Sets
from modeco.core.streams import streams_at
from modeco.problems.vrp.search import parameters
from modeco.problems.vrp.search.planner import AnnealingPlanner
from plain_routes import Rules, all_plans, split
from support import plain_front

pytestmark = pytest.mark.slow  # to compile
OBJECTIVES = [
    "distance,longest-route",
    "vehicles,distance",
    "duration,distance",
    "lateness,distance",
    "prize,distance",
    "emissions,distance,longest-route",
    "longest-route,prize,duration,vehicles",
    "lateness,duration,vehicles",
    *["distance", "longest-route", "vehicles", "duration", "lateness", "emissions", "prize"],
]


def instance(seed, size, objectives):
    """Return random rules and MODECO's problem. The costs break the triangle inequality, and have tenths."""
    random = np.random.default_rng(seed)
    distances, times, emissions = matrices = (
        random.integers(0, 300, (3, size, size)) / 10 * (1 - np.eye(size))
    )
    if seed % 2:
        matrices[:] = np.minimum(matrices, matrices.swapaxes(1, 2))
    if seed % 5 == 0:
        distances[1, 2] = distances[2, 1] = distances[0, 3] = distances[3, 0] = np.inf
    demands, service, prizes = random.integers(0, 6, (3, size)) / 10
    demands[0], prizes[1] = 0, 0
    rules = Rules(
        distances,
        times,
        {"emissions": emissions},
        [(demands, 0.9)],
        service,
        is_soft="lateness" in objectives,
    )
    options = {"demands": demands, "capacity": 0.9, "service_times": service, "objectives": objectives}
    if seed % 3 or rules.is_soft:
        opens = random.integers(0, 60, size) * (np.arange(size) > 0)
        rules.windows = options["windows"] = [
            (0, 150),
            *((each, each + 30 - 25 * rules.is_soft) for each in opens[1:]),
        ]
    if "prize" in objectives:
        rules.prizes, rules.optional, options["prizes"] = prizes, np.flatnonzero(prizes).tolist(), prizes
    for name, limit in [
        ("vehicles", size // 2),
        ("max_length", 70),
        ("max_duration", 75),
        ("max_length", 1e6),
    ][seed % 4 :][:2]:
        setattr(rules, name, options.setdefault(name, limit))
    matrices = {"distance": distances, "time": times, "emissions": emissions}
    return rules, modeco.load(matrices, problem="vrp", no_link="none", one_way=True, **options)


def tight_tour(objectives):
    """Return a problem for one vehicle, whose windows lie closely around its times on a hidden route."""
    points = np.random.default_rng(0).random((100, 2)) * 100
    arrivals = np.cumsum(np.hypot(*np.diff(points, axis=0).T))
    windows = [(0, math.inf), *((max(0, time - 400), time + 1) for time in arrivals)]
    return modeco.load(points, problem="vrp", windows=windows, vehicles=1, objectives=objectives)


def values_of(rules, problem, routes):
    totals = rules.totals(routes)
    return totals and tuple(round(totals[name], 4) for name in problem.objective_names)


def routes_of(labels):
    return split([label - 1 for label in labels])


@pytest.mark.parametrize("seed", range(3 * len(OBJECTIVES)))
def test_the_front_is_that_of_brute_force(seed):
    rules, problem = instance(seed, 6, OBJECTIVES[seed // 3])
    points = np.array(
        list(filter(None, (values_of(rules, problem, plan) for plan in all_plans(5, rules.optional))))
    )
    result = modeco.solve(problem, seed=1, generations=20)
    expected = sorted(map(tuple, plain_front((points * problem.signs).tolist()) * problem.signs))
    assert list(map(tuple, result.front)) == expected
    assert [values_of(rules, problem, routes_of(plan)) for plan in result.solutions] == expected


@pytest.mark.parametrize("seed", range(16))
def test_every_plan_is_judged_as_the_checker_judges_it(seed):
    rules, problem = instance(seed, 5, OBJECTIVES[seed // 2])
    for plan in all_plans(4, range(5)):
        row = np.arange(5)
        for route in plan:
            row[route] = [*route[1:], 0]
        values = problem.evaluate(problem.canonical(row[np.newaxis]))
        found = tuple(values[0] * problem.signs) if are_feasible(values)[0] else None
        assert found == values_of(rules, problem, plan)


@pytest.mark.parametrize("seed", range(len(OBJECTIVES)))
def test_larger_plans_are_feasible_and_repair_keeps_them(seed):
    rules, problem = instance(seed, 40, OBJECTIVES[seed])
    result = modeco.solve(problem, seed=1, generations=4)
    assert [values_of(rules, problem, routes_of(plan)) for plan in result.solutions] == list(
        map(tuple, result.front)
    )
    rows = np.array(list(map(problem.encoded, result.solutions)))
    zeros = np.zeros(len(rows), np.int64)
    assert np.array_equal(
        problem.repair(problem.elements(rows), zeros, zeros == 0, streams_at(1, 0, 0, len(rows))), rows
    )


@pytest.mark.parametrize("seed", range(8))
def test_repair_of_arbitrary_edges_breaks_no_limit_on_a_route(seed):
    rules, problem = instance(seed, 12, OBJECTIVES[seed])
    edges, zeros = np.random.default_rng(seed).integers(0, 144, (60, 60), np.int32), np.zeros(60, np.int64)
    rows = problem.repair(
        Sets(np.sort(edges), np.arange(60)), zeros, np.arange(60) % 2 == 0, streams_at(1, 0, 0, 60)
    )
    assert np.array_equal(problem.canonical(rows), rows)
    rules.optional = range(12)
    assert all(rules.totals(routes_of(plan)) for plan in problem.labelled(rows))


@pytest.mark.parametrize(
    "row", [[0, 2, 1, 0], [0, 3, 3, 0], [0, 2, 2, 0], [1, 0, 0, 0], [0, 4, 0, 0], [0, -1, 0, 0], [0, 2, 3, 2]]
)
def test_a_row_with_a_loop_or_a_fork_is_refused(row):
    with pytest.raises(ValueError, match="do not form routes"):
        modeco.load(np.eye(4, 2), problem="vrp").canonical(np.array([row]))


@pytest.mark.usefixtures("eager", "no_pictures")
@pytest.mark.parametrize("options", [{}, {"islands": 2}, {"objectives": "distance"}])
def test_workers_and_resuming_do_not_change_the_result(options):
    _, problem = instance(1, 30, options.get("objectives", "distance,longest-route"))
    options = {"seed": 1, "islands": options.get("islands")}
    whole = modeco.solve(problem, generations=6, **options)
    modeco.solve(problem, generations=2, jobs=3, out="out", **options)
    resumed = modeco.resume("out", problem=problem, generations=6, jobs=2)
    assert (
        resumed.solutions.tolist() == whole.solutions.tolist() == modeco.read_result("out").solutions.tolist()
    )


def test_a_search_that_finds_no_plan_says_so():
    options = {"demands": [0, 2, 2, 2], "capacity": 3, "vehicles": 2}
    with pytest.raises(modeco.InputError, match="no feasible solution was found"):
        modeco.solve(modeco.load(np.eye(4, 2), problem="vrp", **options), generations=3)


@pytest.mark.parametrize("objectives", ["distance", "distance,longest-route"])
def test_a_plan_is_found_when_every_random_plan_is_infeasible(objectives):
    problem = tight_tour(objectives)
    assert not are_feasible(problem.evaluate(problem.sample())).any()
    with np.errstate(over="raise", invalid="raise"):
        assert len(modeco.solve(problem, seed=1, generations=3).front)


@pytest.mark.parametrize(
    "changed",
    [
        {"planner": parameters.PlannerParameters(first_steps_per_place=100)},
        {"goals": parameters.GoalParameters(hottest_start=20.0)},
        {"annealing": parameters.AnnealingParameters(near_missing_probability=0.0)},
        {"move": parameters.MoveParameters(mean_removed=3)},
    ],
)
def test_the_search_takes_other_parameters(changed):
    def outcomes(search_parameters):
        planner = AnnealingPlanner(problem.instance, search_parameters)
        batch = planner.plan_population(parents, 1, partial(streams_at, 1, 1, 0))
        return [plans.tolist() for plans in planner.improve(parents.solutions, batch)]

    problem = tight_tour("distance")
    plans = problem.sample()[:8]
    halves = np.full(len(plans), 0.5)
    parents = new_members(plans, problem.evaluate(plans), np.zeros(len(plans), np.int64), halves, halves)
    assert outcomes(parameters.SearchParameters()) == outcomes(parameters.DEFAULT_PARAMETERS)
    assert outcomes(parameters.SearchParameters(**changed)) != outcomes(parameters.DEFAULT_PARAMETERS)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"planner": parameters.PlannerParameters(mutated_share=50)}, "mutated_share must not be above 1"),
        ({"goals": parameters.GoalParameters(last_temperature=0.0)}, "temperatures must be above 0"),
        ({"annealing": parameters.AnnealingParameters(penalty_step=-1.0)}, "must not be negative"),
    ],
)
def test_wrong_parameters_are_refused(changed, message):
    with pytest.raises(ValueError, match=message):
        parameters.SearchParameters(**changed)


def test_places_that_all_coincide_and_a_single_customer():
    assert modeco.solve(modeco.load(np.zeros((5, 2)), problem="vrp"), seed=1).front.tolist() == [[0, 0]]
    alone = modeco.load(
        [[0, 3], [4, 0]], problem="vrp", windows=[(0, math.inf), (9, 9)], objectives="duration"
    )
    assert modeco.solve(alone, seed=1).front.tolist() == [[10]]
