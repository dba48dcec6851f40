"""`modeco.read_result`."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import modeco
from sample_problems import SAMPLE_NAMES, SAMPLES
from support import SAMPLES as STORED

pytestmark = pytest.mark.usefixtures("no_pictures")
FIELDS = [
    "objective_names",
    "seed",
    "generations",
    "evaluations",
    "failures",
    "seconds",
    "stop_reason",
    "hypervolume",
]


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name[0] != "."}


@pytest.mark.parametrize("folder", sorted(STORED.glob("run-folder-*")), ids=lambda folder: folder.name)
def test_a_run_of_any_release_opens_with_the_contents_of_its_files(folder):
    result, described = modeco.read_result(folder), json.loads((folder / "run.json").read_text())
    names, *front = rows_of(folder / "front.csv")
    assert list(result.objective_names) == names
    assert result.front.tolist() == [list(map(float, row)) for row in front]
    labels = [each.values() if isinstance(each, dict) else each for each in result.solutions]
    assert [list(map(str, each)) for each in labels] == rows_of(folder / "solutions.csv")
    assert [getattr(result, name) for name in FIELDS[1:]] == [described.get(name, 0) for name in FIELDS[1:]]
    header, *history = rows_of(folder / "history.csv")
    assert list(result.history) == [dict(zip(header, map(float, row), strict=True)) for row in history]


@pytest.mark.parametrize("name", SAMPLE_NAMES)
def test_each_kind_of_result_comes_back_as_it_was(name):
    sample = SAMPLES[name]()
    problem = modeco.load(*sample.inputs, **sample.options)
    saved = modeco.solve(problem, algorithm="nsga2", population=8, generations=1, seed=1, out="run")
    read = modeco.read_result("run")
    for field in (*FIELDS, "reference_point", "history", "utilisation"):
        assert getattr(read, field) == getattr(saved, field), field
    assert read.front.tolist() == saved.front.tolist()
    assert (read.solutions.dtype, read.solutions.tolist()) == (
        saved.solutions.dtype,
        saved.solutions.tolist(),
    )


def test_labels_keep_their_types():
    labels = [7, "8", -2.5, "1e3", "007", None, "True", False, (0, "a"), "(1, 2)", "=1+1", "(1).real", "1if"]
    problem = modeco.PermutationProblem(labels, lambda order: [order.index(7)], names=["place"])
    saved = modeco.solve(problem, algorithm="nsga2", population=8, generations=0, out="orders")
    assert repr(modeco.read_result("orders").solutions[0]) == repr(saved.solutions[0])
    variables = {"count": [1, 2], "code": ["1", "2"], "note": ["", "x"]}
    problem = modeco.ChoiceProblem(
        variables, lambda each: [len(each["note"]) + each["count"] + int(each["code"])], names=["sum"]
    )
    modeco.solve(problem, algorithm="nsga2", population=8, generations=20, seed=1, out="choices")
    assert modeco.read_result("choices").solutions.tolist() == [{"count": 1, "code": "1", "note": ""}]


def test_the_stored_samples_tell_text_from_numbers():
    sets, choices = (modeco.read_result(STORED / f"run-folder-2-{name}") for name in ("labels", "choices"))
    assert sets.solutions.tolist() == [(7,), ("8",), (7, "8"), (7, "8", (0, "a"))]
    assert choices.solutions.tolist() == [
        {"pumps": pumps, "model": model} for pumps, model in [(1, "100"), (1, "200"), (2, "200")]
    ]


def test_a_run_that_does_not_list_its_text_labels_still_gives_start_solutions():
    problem = modeco.PermutationProblem(["1", "2", "3"], lambda order: [order.index("3")], names=["place"])
    saved = modeco.solve(problem, algorithm="nsga2", population=4, generations=0, out="run")
    described = json.loads(Path("run/run.json").read_text())
    del described["text_labels"]
    Path("run/run.json").write_text(json.dumps(described))
    again = modeco.solve(
        problem, algorithm="nsga2", population=4, generations=0, start_from=modeco.read_result("run")
    )
    assert again.front[0, 0] <= saved.front[0, 0]


def test_no_code_is_run_and_nothing_is_written():
    Path("p.py").write_text(
        f"open('imported', 'w').close()\n{(STORED / 'sites.py').read_text()}\ndef customise(toolbox): pass\n"
    )
    modeco.solve(toolbox="p.py", population=8, generations=0, out="run")
    Path("imported").unlink()
    Path("run/checkpoint.npz").write_text("damaged")
    before = files_in("run")
    result = modeco.read_result("run")
    assert result.pick().solution in result.solutions.tolist()
    assert not Path("imported").exists()
    assert files_in("run") == before


def test_saving_copies_the_folder_unless_it_has_changed():
    shutil.copytree(STORED / "run-folder-1", "run")
    shutil.copytree(STORED / "run-folder-2-sets", "copy")
    Path("run/checkpoint.npz").unlink()
    result = modeco.read_result("run")
    for folder in ("copy", "run"):
        result.save(folder, overwrite=True)
    assert files_in("copy") == files_in("run")
    assert len(files_in("run")) == 6
    shutil.copy(STORED / "run-folder-2" / "run.json", "run")
    with pytest.raises(modeco.InputError, match="its run has changed or gone since"):
        result.save("other")


@pytest.mark.parametrize(
    ("file", "damage", "cause"),
    [
        ("run.json", lambda text: text[:99], "it is damaged"),
        ("run.json", lambda text: text.replace('"seconds"', '"s"'), "'seconds' is missing"),
        ("run.json", lambda text: text.replace('version": 1', 'version": 99'), "its format is version 99"),
        ("front.csv", lambda text: text.replace("17361", "17360"), "its values or their order"),
        ("solutions.csv", lambda text: text.replace(",7,", ",3,", 1), "row 1: it does not hold each"),
        ("solutions.csv", lambda text: ",3,".join(text.rsplit(",7,", 1)), "row 6: it does not hold each"),
        ("solutions.csv", lambda text: text.rstrip() + ",7\n", "row 6: it does not hold each"),
        ("solutions.csv", lambda text: text.split("\n", 1)[1], "it has 5 rows for 6 points"),
        ("history.csv", lambda text: text.rsplit("\n", 2)[0], "it ends at generation 3, and the run at 4"),
        ("history.csv", lambda text: text[:-20], "rows of 9 values"),
        ("history.csv", lambda text: "\n", "it needs a header"),
    ],
)
def test_a_damaged_file_is_named_in_one_line(file, damage, cause):
    path = Path(shutil.copytree(STORED / "run-folder-1", "run"), file)
    path.write_text(damage(path.read_text()))
    with pytest.raises(modeco.InputError, match=rf"^run/{file}: [^\n]*{cause}[^\n]*$"):
        modeco.read_result("run")


def test_a_folder_without_a_result_is_refused():
    with pytest.raises(modeco.InputError, match="study-1: this is not the folder of a run that has ended"):
        modeco.read_result(STORED / "study-1")
