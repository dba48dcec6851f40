import shutil
from pathlib import Path

import pytest

import modeco
from made_up_runs import write_made_up_run
from modeco.report.explorer.page import MAX_SHOWN_RUNS
from support import SAMPLES, modeco_command


@pytest.fixture
def run():
    return shutil.copytree(SAMPLES / "run-folder-1", Path("run"))


@pytest.fixture
def opened(monkeypatch):
    addresses = []
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr("webbrowser.open", lambda address: addresses.append(address) or True)
    return addresses


def refusal(*arguments):
    done = modeco_command("show", *arguments, "--no-open")
    assert (done.status, done.errors.count("\n")) == (2, 1)
    assert not [path for path in Path().rglob("*front.html*") if path.is_file()]
    return done.errors


def test_the_page_goes_into_the_first_folder_and_is_opened_unless_told_otherwise(run, opened):
    other = shutil.copytree(SAMPLES / "run-folder-2", Path("other"))
    assert modeco_command("show", other, run, "--no-open").output == "Saved as other/front.html\n"
    assert not opened
    assert not (run / "front.html").exists()
    assert modeco_command("show", run, "--out", "a/b").status == 0
    assert opened == [Path("a/b/front.html").resolve().as_uri()]


def test_a_result_shows_itself_and_leaves_only_the_page(run, opened, monkeypatch, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    path = modeco.read_result(run).show()
    assert opened == [path.resolve().as_uri()]
    assert set(scratch.rglob("*")) == {path.parent, path}
    modeco.read_result(run).show(open_browser=False)
    assert len(opened) == 1


def test_without_a_desktop_no_text_browser_is_started(run, opened, monkeypatch, caplog):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"):
        monkeypatch.delenv(name, raising=False)
    assert modeco_command("show", run).status == 0
    assert not opened
    assert "No browser was found" in caplog.text


def test_the_script_of_a_custom_problem_is_not_run():
    shutil.copytree(SAMPLES / "run-folder-1-sets", "run")
    for folder in (".", "run"):
        Path(folder, "sites.py").write_text("open('ran', 'w')")
    assert modeco_command("show", "run", "--no-open").status == 0
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("front.csv", lambda text: text[:-3], "values or their order"),
        ("solutions.csv", lambda text: text.split("\n", 1)[1], "rows for"),
        ("solutions.csv", lambda text: text[:-4], "each of 12 cities once"),
        ("history.csv", lambda text: text[:-30], "rows of 9 values"),
        ("history.csv", lambda text: "", "damaged"),
        ("history.csv", lambda text: text.replace("\n0,", "\nnil,"), "nil"),
        ("maps.json", lambda text: '{"toll": [' + "[0, NaN], " * 11 + "[0, 0]]}", "NaN"),
        ("alternatives.json", lambda text: "{}", "'options' is missing"),
        ("alternatives.json", lambda text: '{"options": [[]]}', "1 of 12 variables"),
        ("run.json", lambda text: "[]", "damaged"),
    ],
)
def test_a_changed_file_is_named(run, name, change, message):
    (run / name).touch()
    (run / name).write_text(change((run / name).read_text()))
    errors = refusal(run)
    assert name in errors
    assert message in errors


def test_a_vector_that_lacks_a_value_is_refused():
    run = write_made_up_run(Path("run"), "vector", [[1, 2], [2, 1]], [(0.5, 0.25), (0.5,)])
    assert "solutions.csv: it is damaged or was changed: row 2 does not hold 2 values" in refusal(run)


def test_runs_must_have_one_kind_and_the_same_objectives():
    for name, kind, maximised in [("a", "own", []), ("b", "own", ["x"]), ("c", "permutation", [])]:
        write_made_up_run(Path(name), kind, [[1]], [("p",)], names=["x"], maximised=maximised)
    assert "b: it is to maximise x, but a to minimise x" in refusal("a", "b")
    assert "c: it is of another kind of problem than a" in refusal("a", "c")


def test_what_cannot_be_read_or_written_gets_one_line(run):
    assert "absent: this is not the folder of a run" in refusal(run, "absent")
    assert "21 runs are past the limit of 20" in refusal(*range(MAX_SHOWN_RUNS + 1))
    (run / "front.html").mkdir()
    assert "run/front.html: cannot write it" in refusal(run)
