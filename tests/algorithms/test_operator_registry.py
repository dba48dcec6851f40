import numpy as np
import pytest

import modeco
from modeco.algorithms.operator_registry import PARTS
from modeco.core.features import Feature
from modeco.core.settings import GENETIC
from modeco.engine import scheduler
from support import assert_sound, random_problem

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("option", PARTS)
def test_every_choice_gives_a_sound_result_of_its_own(option, directed):
    outcomes = []
    for name, choice in PARTS[option].items():
        if Feature.REAL not in choice.needs and not (directed and name == "walk"):
            problem = random_problem(
                25,
                1 if name in ("one-to-one", "best") else 3 if option in ("pruning", "archive") else 2,
                directed,
            )
            algorithm = "nsga2" if choice.family == GENETIC else "modeco1"
            result = modeco.solve(
                problem, algorithm=algorithm, seed=1, population=24, generations=25, **{option: name}
            )
            assert_sound(problem, result)
            outcomes.append((result.front.tobytes(), *result.history.select("hypervolume")))
    assert len(set(outcomes)) == len(outcomes) > 1


@pytest.mark.parametrize("part", ["mutation", "crossover", "control", "replacement"])
def test_every_choice_improves_and_gives_one_result_however_it_is_cut_or_resumed(
    part, monkeypatch, no_pictures
):
    problem, fronts = modeco.load("wfg9", rotation=10), {}
    for name, choice in PARTS[part].items():
        if choice.needs in Feature.REAL and name not in ("one-to-one", "best"):
            options = {
                "algorithm": "nsga2" if choice.family == GENETIC else "demo",
                "seed": 1,
                "population": 12,
                part: name,
            }
            options |= {"horizon": 55} if name == "mdde" else {}
            whole = modeco.solve(problem, generations=55, **options)
            with monkeypatch.context() as patched:
                patched.setattr(scheduler, "CELLS_PER_TASK", 70)
                modeco.solve(problem, generations=52, out=name.replace("/", ""), **options)
            assert np.array_equal(
                modeco.resume(name.replace("/", ""), generations=55).solutions, whole.solutions
            )
            assert np.array_equal(problem.evaluate(whole.solutions), whole.front)
            assert whole.hypervolume > whole.history[0]["hypervolume"]
            fronts[name] = whole.front.tobytes()
    fronts.pop("gde3", None)  # which differs from demo only on a tie: see survival/test_replacement.py
    assert len(set(fronts.values())) == len(fronts) > 1
