import pytest

import modeco
from sample_problems import knapsack
from support import modeco_command, random_problem, settings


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


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            "zdt1 --algorithm modeco-ls",
            "as it needs sets with a built-in local search; choose from modeco1, modeco2, modeco3, modeco7,",
        ),
        ("zdt1 --algorithm memetic", "as it needs tours; choose from modeco1, "),
        ("zdt1 --crossover pmx", "choose from binomial, exponential, sbx, none"),
        ("zdt1 --algorithm nsga2 --mutation rand/1", "choose from polynomial"),
        ("zdt1 --algorithm nsga2 --replacement demo", "choose from pareto,"),
        ("zdt1 --algorithm nsga2 --scale-factor 0.5", "applies only where family is differential"),
        (
            "zdt1 --algorithm spea2 --pruning nearest",
            "applies only where replacement is pareto or demo or gde3",
        ),
        ("zdt1 --mutation rand/2 --population 5", "must be at least 6"),
        ("zdt1 --algorithm paes --crossover-rate 0.5", "has no crossover"),
        ("zdt1 --objectives 3", "--objectives does not apply"),
        ("--algorithm demo --control pdcade", "choose from fixed, jde,"),
        ("--algorithm demo --scale-factor 1.5", "a set cannot be scaled by more than 1"),
    ],
)
def test_a_combination_without_sense_is_refused_with_the_valid_choices(flags, message):
    done = modeco_command("solve", *flags.split())
    assert (done.status, message in done.errors) == (2, True), done.errors


def test_an_operator_for_tours_is_refused_with_the_valid_choices():
    options = knapsack().options
    with pytest.raises(
        modeco.InputError, match="ox does not work here, as it needs permutations; choose from sets, none"
    ):
        modeco.solve(modeco.load("p.txt", **options), algorithm="modeco9", crossover="ox")


@pytest.mark.parametrize(("algorithm", "least"), [("modeco1", 4), ("modeco4", 12), ("paes", 1)])
def test_the_least_population_that_a_refusal_names_is_enough(algorithm, least):
    result = modeco.solve(random_problem(10), algorithm=algorithm, population=least, seed=1, generations=2)
    assert result.history[0]["evaluations"] == least
