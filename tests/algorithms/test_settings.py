import pytest

import modeco
from modeco.algorithms.completion import completed
from modeco.algorithms.options import Options
from support import random_problem


def settings(objectives=2, **options):
    return completed(Options(**options), random_problem(10, objectives))


@pytest.mark.parametrize(
    ("number", "choices"),
    [
        (1, ("pareto", "one", "fixed")),
        (2, ("pareto", "one", "jde")),
        (4, ("pareto", "per-objective-plus-one", "fixed")),
        (9, ("pareto", "archive", "evolved-f")),
        (10, ("concave-hull", "one", "fixed")),
        (14, ("concave-hull", "per-objective-plus-one", "jde")),
        (18, ("concave-hull", "archive", "evolved-f")),
    ],
)
def test_presets_follow_table_4_7(number, choices):
    found = settings(algorithm=f"modeco{number}")
    assert (found.replacement, found.populations, found.control) == choices


def test_defaults_are_the_thesis_s():
    found = settings(algorithm="modeco13")
    assert (found.population, found.generations, found.mutation) == (50, 500, "3.3.9")
    assert (found.scale_factor, found.crossover_rate, found.alpha, found.delta) == (0.9, 0.7, 135, 0.1)
    assert settings(1, algorithm="de").generations == 1000


def test_a_time_limit_alone_lifts_the_generation_limit():
    assert settings(algorithm="modeco9", time_limit=5).generations is None
    assert settings(algorithm="modeco9", time_limit=5, generations=7).generations == 7


@pytest.mark.parametrize(
    ("objectives", "options", "message"),
    [
        (2, {"algorithm": "modeco19"}, "algorithm must be one of .*modeco18"),
        (2, {"generation": 5}, "no setting 'generation'; choose from .*generations"),
        (2, {"seed": -1}, "seed must be a whole number"),
        (2, {"seed": True}, "seed must be a whole number"),
        (2, {"population": 3}, "population of 3 is too small; it must be at least 4"),
        (2, {"population": 10**9}, "population must be .* to 1,000,000"),
        (2, {"time_limit": float("nan")}, "time limit must be a number"),
        (2, {"jobs": 0}, "jobs must be"),
        (2, {"algorithm": "modeco1", "crossover_rate": 1.5}, "crossover rate must be a number from 0 to 1"),
        (2, {"algorithm": "modeco9", "scale_factor": 0.5}, "applies only where control is fixed"),
        (2, {"algorithm": "de"}, "needs one objective, but this problem has 2"),
        (3, {"algorithm": "modeco10"}, "needs two objectives, but this problem has 3"),
        (1, {"algorithm": "modeco1", "replacement": "convex-hull"}, "needs two objectives"),
        (2, {"algorithm": "modeco4", "population": 11}, "too small to divide; it must be at least 12"),
        (
            2,
            {"algorithm": "modeco1", "repair": "greedy", "repair_objective": 3},
            "number 3, but this problem has 2",
        ),
        (2, {"replacement": "pareto"}, "modeco-ls has no choice of replacement"),
        (3, {"max_points": 2}, "max points must be from 3, one for each objective"),
        (2, {"reference_point": (1, 2, 3)}, "reference point is for 3 objectives"),
    ],
)
def test_an_impossible_setting_is_refused_with_its_cause(objectives, options, message):
    with pytest.raises(modeco.InputError, match=message):
        modeco.solve(random_problem(10, objectives), **options)
