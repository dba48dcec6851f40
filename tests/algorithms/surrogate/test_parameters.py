import numpy as np
import pytest

import modeco
from black_boxes import LARGE, outcome
from modeco.algorithms.surrogate.algorithm import ModecoSurrogate
from modeco.algorithms.surrogate.parameters import RepairParameters, SurrogateParameters


def solved():
    box = LARGE["sets"]
    return modeco.solve(box.problem(box.values), algorithm=ModecoSurrogate.name, seed=1, max_evaluations=300)


@pytest.mark.parametrize(
    "changed",
    [
        {"window": 64},
        {"uniform_target_share": 1.0},
        {"even_move_odds": 5.0},
        {"epoch_length": 5},
        {"repaired_candidates": 2},
        {"score_noise": 50.0},
        {"repair": RepairParameters(max_changes=1)},
        {"ridge_penalties": (0.1, 1.0, 10.0)},
        {"max_planes_per_probe": 0},
    ],
    ids=lambda changed: next(iter(changed)),
)
def test_the_algorithm_s_tuning_reaches_each_part_of_the_search(changed, monkeypatch):
    usual = outcome(solved())
    monkeypatch.setattr(ModecoSurrogate, "tuning", SurrogateParameters(**changed))
    assert outcome(solved()) != usual


def test_there_may_be_any_number_of_trajectories(monkeypatch):
    monkeypatch.setattr(ModecoSurrogate, "tuning", SurrogateParameters(trajectories=7))
    assert len(solved()._run.state.population) == 7


@pytest.mark.parametrize(
    "wrong",
    [
        {"blind_share": 1.5},
        {"stacking_decay": np.nan},
        {"start_temperature": -1.0},
        {"least_annealing_share": 0.95},
        {"ridge_penalties": ()},
        {"ridge_penalties": (0.0, 1.0)},
    ],
    ids=str,
)
def test_a_value_that_would_pass_unnoticed_is_refused(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        SurrogateParameters(**wrong)


def test_the_parameters_of_repair_are_checked_too():
    with pytest.raises(ValueError, match="free_gains_probability"):
        SurrogateParameters(repair=RepairParameters(free_gains_probability=80))
