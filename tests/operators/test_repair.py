import pytest

from modeco.operators import repair
from modeco.problems.tsp.walk_repair import repair_by_walking
from plain_modeco import repaired
from support import (
    as_edges,
    as_sets,
    batch_of,
    members,
    plain,
    random_members,
    random_problem,
)

PROBLEM = random_problem(15)
GREEDY = [repaired(plain(PROBLEM), set(), objective) for objective in (0, 1)]


def from_nothing(operator, count=1, **options):
    """Repair empty mutants whose target has objective 0 and whose base has objective 1."""
    batch = batch_of(random_members(PROBLEM, 2, objective=[0, 1]), [[1, 0, 0]] * count)
    return as_edges(PROBLEM.elements(operator(as_sets([set()] * count), batch, problem=PROBLEM, **options)))


@pytest.mark.parametrize("objective", [0, 1])
def test_greedy_repair_uses_the_objective_given(objective):
    assert from_nothing(repair.greedy, objective=objective) == [GREEDY[objective]]


def test_objective_wise_repair_uses_the_base_s_objective():
    assert from_nothing(repair.objective_wise) == [GREEDY[1]]


def test_half_of_half_and_half_is_greedy():
    assert from_nothing(repair.half_and_half, 1000).count(GREEDY[1]) == pytest.approx(500, abs=50)


def test_random_repair_does_not_repeat_itself():
    assert len(set(map(frozenset, from_nothing(repair.at_random, 100)))) == 100


@pytest.mark.slow
def test_the_first_repair_finds_each_tour_within_the_mutant_and_else_keeps_the_base():
    problem = random_problem(6)
    parents = members(problem, [range(6), [0, 2, 1, 3, 4, 5]])
    base, other = as_edges(problem.elements(parents.solutions))
    for mutant, expected in [(base | other, [base, other]), (other, [other]), (other - {(0, 2)}, [base])]:
        tours = repair_by_walking(
            as_sets([mutant] * 100), batch_of(parents, [[0, 0, 0]] * 100), problem=problem
        )
        assert set(map(frozenset, as_edges(problem.elements(tours)))) == set(map(frozenset, expected))
