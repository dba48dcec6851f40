import pytest

import modeco
from support import exact_front, random_problem


@pytest.mark.parametrize("control", ["fixed", "jde", "evolved", "evolved-f", "random", "jade2"])
def test_de_stops_when_it_has_converged(control):
    problem = random_problem(8, objectives=1)
    result = modeco.solve(problem, algorithm="de", control=control, seed=1)
    assert (result.stop_reason, result.front.tolist()) == ("converged", exact_front(problem))
    assert result.generations < 1000
