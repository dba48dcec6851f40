import errno
import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import modeco
from black_boxes import LARGE, outcome
from modeco.storage import checkpoint, locking
from support import (
    SAMPLES,
    CrashError,
    crash_at,
    described,
    modeco_command,
    random_problem,
    results_in,
    write_cities,
)

pytestmark = pytest.mark.usefixtures("no_pictures")


@pytest.fixture
def files():
    return write_cities("a.tsp", 15, 1), write_cities("b.tsp", 15, 2)


@pytest.fixture
def unbroken(files):
    """The files of a run of 8 generations. "out" holds the same run, crashed after 4."""
    options = {"problem": modeco.load(*files), "algorithm": "modeco9", "seed": 1, "generations": 8}
    modeco.solve(out="unbroken", **options)
    with pytest.raises(CrashError):
        modeco.solve(out="out", checkpoint_every=0, customise=crash_at(4), **options)
    return results_in("unbroken")


def resume(folder="out", **options):
    return modeco.resume(folder, customise=crash_at(None), **options)


@pytest.mark.parametrize("objectives", [1, 2])
def test_an_extended_run_equals_one_that_was_longer_from_the_start(objectives):
    problem = random_problem(30, objectives)
    modeco.solve(problem, seed=1, generations=2).save("out")
    modeco.resume("out", problem=problem, generations=6)
    modeco.solve(problem, seed=1, generations=6, out="longer")
    assert results_in("out") == results_in("longer")


def test_an_extension_leaves_the_merge_of_sub_populations_where_it_was_and_says_so(files):
    modeco.solve(modeco.load(*files), algorithm="modeco4", seed=1, generations=20, out="out")
    modeco.resume("out", generations=40)
    assert described("out")["settings"]["delta"] == 0.05
    modeco.solve(modeco.load(*files), **described("out")["settings"], out="again")
    assert results_in("out") == results_in("again")


def test_resuming_a_run_that_has_ended_changes_nothing(files):
    first = modeco.solve(modeco.load(*files), time_limit=0.05, out="out")
    second = modeco.resume("out")
    assert (second.generations, second.seconds, second.stop_reason) == (
        first.generations,
        first.seconds,
        "time limit",
    )


def test_the_clock_goes_on_from_the_checkpoint_and_not_from_the_first_start(unbroken, monkeypatch):
    monkeypatch.setattr("modeco.engine.clock.time", type("Clock", (), {"perf_counter": lambda: 1e9}))
    monkeypatch.setattr("modeco.jit.compiled.time", type("Clock", (), {"perf_counter": lambda: 1e9}))
    seconds = [row["seconds"] for row in resume().history]
    assert seconds[5:] == pytest.approx([seconds[4]] * 4, abs=1e-6)
    assert seconds[4] > 0


def test_a_folder_that_moved_with_its_inputs_is_resumed(unbroken):
    Path("elsewhere").mkdir()
    for name in ("out", "a.tsp", "b.tsp"):
        shutil.move(name, "elsewhere")
    resume("elsewhere/out")
    assert results_in("elsewhere/out") == unbroken


def test_the_stored_sample_is_resumed_and_extended():
    shutil.copytree(SAMPLES / "run-folder-1", "out")
    problem = modeco.load(*(shutil.copy(SAMPLES / name, ".") for name in ("distance.tsp", "toll.tsp")))
    modeco.resume("out")
    assert results_in("out") == results_in(SAMPLES / "run-folder-1")
    expected = modeco.solve(problem, algorithm="modeco9", seed=1, generations=9)
    assert np.array_equal(modeco.resume("out", generations=9).solutions, expected.solutions)


def test_the_stored_sample_with_names_signs_and_a_memory_is_extended():
    shutil.copytree(SAMPLES / "run-folder-1-knapsack", "out")
    problem = modeco.load(shutil.copy(SAMPLES / "items.csv", "."), problem="knapsack", capacity={"kg": 9.5})
    expected = modeco.solve(problem, algorithm="demo", control="jade2", population=8, seed=1, generations=9)
    longer = modeco.resume("out", generations=9)
    assert (list(longer.solutions), longer.front.tolist()) == (
        list(expected.solutions),
        expected.front.tolist(),
    )
    assert longer.history.select("mean_f") == pytest.approx(expected.history.select("mean_f"))


def assert_refused(message, **options):
    before = {path: path.read_bytes() for path in Path("out").glob("checkpoint*")}
    with pytest.raises(modeco.InputError, match=message):
        resume(**options)
    assert {path: path.read_bytes() for path in Path("out").glob("checkpoint*")} == before


def test_a_changed_or_missing_input_is_named(unbroken):
    write_cities("b.tsp", 15, 3)
    assert_refused(r"b\.tsp: it has changed since the run began")
    assert_refused(r"b\.tsp: it differs from the file", problem=modeco.load("a.tsp", "b.tsp"))
    assert_refused("its run is on another problem", problem=random_problem(15))
    Path("b.tsp").unlink()
    assert_refused(r"b\.tsp: this input of the run is gone")


def test_a_customised_run_is_not_resumed_with_the_preset_s_operators(unbroken):
    with pytest.raises(modeco.InputError, match="had its own converged"):
        modeco.resume("out")


def test_a_damaged_checkpoint_gives_way_to_the_one_before(unbroken, caplog):
    Path("out/checkpoint.npz").write_bytes(Path("out/checkpoint.npz").read_bytes()[:-100])
    resume()
    assert results_in("out") == unbroken
    assert "checkpoint.npz: this checkpoint is damaged or cut off. Going on from" in caplog.text


def test_a_death_between_the_two_renames_loses_nothing(unbroken):
    Path("out/checkpoint.npz").rename("out/.checkpoint-unfinished.npz")
    resume()
    assert results_in("out") == unbroken
    assert [path.name for path in Path("out").glob("*checkpoint*")] == ["checkpoint.npz"]


def test_a_newer_format_is_refused_though_the_one_before_could_be_read(unbroken):
    arrays = dict(np.load("out/checkpoint.npz"))
    text = json.dumps({**json.loads(arrays["description"].tobytes()), "format_version": 3})
    np.savez("out/checkpoint.npz", **{**arrays, "description": np.frombuffer(text.encode(), np.uint8)})
    assert_refused("its format is version 3, and this MODECO reads up to 2; upgrade it")


def test_a_second_process_is_turned_away(unbroken, monkeypatch):
    monkeypatch.setattr(locking, "_WAIT_SECONDS", 0)
    with locking.locked(Path("out")):
        assert_refused("another process is running in this folder")


def test_a_full_disk_keeps_the_last_checkpoint_and_the_search_and_says_so(
    unbroken, monkeypatch, caplog, tmp_path
):
    def full_after_one(file, **arrays):
        calls.append(Path(file.name).parent.name)
        if calls[-1] == "out" and len(calls) > 1:
            file.write(b"half")
            raise OSError(errno.ENOSPC, "No space left on device")
        savez(file, **arrays)

    calls, savez = [], np.savez
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", full_after_one)
        with pytest.raises(
            OSError, match=r"out: cannot save the run: No space left on device; it is in \S+ instead"
        ):
            resume()
    assert caplog.text.count("cannot write a checkpoint: No space left on device. The last one stays.") == 1
    assert results_in(calls[-1]) == unbroken
    resume()
    assert results_in("out") == unbroken


def test_results_that_are_being_overwritten_do_not_pass_for_the_new_run_s(unbroken, files):
    with pytest.raises(CrashError):
        modeco.solve(modeco.load(*files), out="unbroken", overwrite=True, customise=crash_at(1))
    assert not list(Path("unbroken").glob("*.csv")) + list(Path("unbroken").glob("*.json"))


def stored(name, *inputs):
    """Copy a sample to "out", with its inputs, and return its problem and settings."""
    shutil.copytree(SAMPLES / name, "out")
    return modeco.load(*(shutil.copy(SAMPLES / each, ".") for each in inputs)), described("out")["settings"]


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        ("run-folder-2", ["distance.tsp", "toll.tsp"]),
        ("run-folder-2-sets", ["sites.py"]),
        ("run-folder-2-surrogate", ["sites.py"]),
    ],
)
def test_a_stored_sample_of_version_2_goes_on_from_the_middle_of_a_generation(name, inputs):
    problem, settings = stored(name, *inputs)
    description, arrays = checkpoint.read(Path("out"))
    assert (description["format_version"], len(arrays["pending.keys"]) > 0) == (2, True)
    assert modeco.resume("out").evaluations == settings["max_evaluations"]
    assert results_in("out") == results_in(SAMPLES / name)
    expected = modeco.solve(problem, **settings | {"max_evaluations": 200})
    assert outcome(modeco.resume("out", max_evaluations=200)) == outcome(expected)


def test_a_user_defined_problem_s_stored_run_of_version_1_is_picked_from_started_from_and_extended():
    problem, _ = stored("run-folder-1-sets", "sites.py")
    objectives = runpy.run_path("sites.py")["objectives"]
    assert modeco_command("pick", "out").status == 0
    first = modeco.resume("out")
    assert (first.evaluations, results_in("out")) == (61, results_in(SAMPLES / "run-folder-1-sets"))
    warm = modeco.solve(problem, start_from=SAMPLES / "run-folder-1-sets", max_evaluations=len(first.front))
    assert warm.front.tolist() == first.front.tolist()
    longer = modeco.resume("out", generations=9)
    assert (longer.generations, longer.reference_point) == (9, first.reference_point)
    assert longer.hypervolume > first.hypervolume
    assert list(map(objectives, longer.solutions)) == list(map(tuple, longer.front))


def test_a_resume_tells_a_rewritten_function_from_another_one():
    box = LARGE["orders"]
    first = modeco.solve(box.problem(box.values), seed=1, max_evaluations=60, out="out")
    for other in (
        box.problem(lambda order: box.values(order[::-1])),
        box.problem(box.values, maximise=[]),
        box.problem(box.values, constraints=lambda order: 1),
        modeco.PermutationProblem(range(12), box.values, names=["cost", "gain"], maximise=["gain"]),
    ):
        with pytest.raises(modeco.InputError, match="its run is on another problem"):
            modeco.resume("out", problem=other)
    assert outcome(modeco.resume("out", problem=box.watched()[0])) == outcome(first)
