from pathlib import Path

import moocore
import numpy as np

import modeco
from bench.exact import published_front
from sample_problems import knapsack
from support import described, modeco_command


def test_maximised_objectives_keep_their_sign_in_runs_comparisons_and_studies(no_pictures):
    options = knapsack().options
    result = modeco.solve(modeco.load("p.txt", **options), generations=2, reference_point=(0, 0), out="out")
    volume = moocore.hypervolume(result.front, ref=[0, 0], maximise=True)
    assert (result.hypervolume, result.history[-1]["best_1"]) == (volume, result.front[-1, 0])
    assert described("out")["problem"]["maximised"] == ["joy", "worth"]
    np.savetxt("worse.txt", result.front / 2)
    assert modeco_command("compare", "out", "worse.txt", "--out", "tables").status == 0
    summary = Path("tables/comparison-summary.csv").read_text()
    assert "worse.txt,hypervolume_ratio,0.25," in summary
    assert "worse.txt,epsilon_multiplicative,2," in summary
    Path("s.toml").write_text(
        'algorithms = ["modeco-ls"]\nseeds = 1\n[[instances]]\ninputs = "p.txt"\nproblem = "knapsack"\n'
        "capacity = {kg = 9.3, litres = 110}\nreference_point = [0, 0]\ngenerations = 2"
    )
    assert f"{volume:.6g}" in modeco_command("study", "s.toml", "--jobs", 1).output


def test_zitzler_s_format_leads_to_points_of_its_exact_front(data):
    problem = modeco.load("knapsack.100.2", problem="knapsack")
    result = modeco.solve(problem, algorithm="modeco-ls", seed=1, generations=10)
    found = set(map(tuple, result.front))
    assert len(found & set(map(tuple, published_front(data / "knapsack/knapsack.100.2")))) > 0.8 * len(found)


def test_a_thesis_preset_leaves_out_items_that_only_lose_and_numbers_of_items_are_no_profit():
    Path("p.csv").write_text("Item No.,kg,gain\n7,1,-1\n8,1,-2\n9,1,3\n")
    result = modeco.solve(
        modeco.load("p.csv", problem="knapsack", capacity={"kg": 5}),
        algorithm="modeco1",
        seed=1,
        generations=9,
    )
    assert (result.front.tolist(), result.solutions[0]) == ([[3]], ("9",))
