import pytest

import modeco
from support import exact_front, random_problem, settings


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_a_tiny_problem_s_exact_front_is_found(objectives, directed):
    problem = random_problem(6, objectives, directed)
    result = modeco.solve(problem, algorithm="modeco9", repair="half", seed=1, generations=100)
    assert result.front.tolist() == exact_front(problem)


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
