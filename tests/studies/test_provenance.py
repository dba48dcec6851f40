"""A study warns of runs that began with other code, and still uses them."""

import sys
from pathlib import Path

import pytest

from modeco.studies import worker
from support import modeco_command, write_cities

PROBLEM = "import modeco, prices\nproblem = modeco.load('a.tsp')"
TOOLBOX = "def customise(toolbox):\n    import prices"


@pytest.fixture(autouse=True)
def _files(monkeypatch, no_pictures):
    monkeypatch.setattr(sys, "path", list(sys.path))
    write_cities("a.tsp", 12)
    for name, text in {"p.py": PROBLEM, "t.py": TOOLBOX, "prices.py": "tax = 1"}.items():
        Path(name).write_text(text)
    yield
    sys.modules.pop("prices", None)


def study(instance="p.py", seeds=2, more=""):
    Path("s.toml").write_text(
        f'instances = ["{instance}"]\nalgorithms = ["de"]\nseeds = {seeds}\nsettings.generations = 3\n{more}'
    )
    return modeco_command("study", "s.toml", "--out", "out", "--jobs", 1).errors


@pytest.mark.parametrize(
    "given", [{}, {"instance": "a.tsp", "more": "settings.toolbox = 't.py'"}], ids=["problem", "toolbox"]
)
def test_a_changed_module_is_named_once_and_the_stored_runs_are_used(given):
    assert "began with" not in study(**given) + study(**given)
    Path("prices.py").write_text("tax = 2")
    errors, warning = study(**given, seeds=3), "runs began with another version of the module prices"
    assert errors.count(f"2 of the study's {warning}") == errors.count(warning) == 1
    assert "3 runs, of which 2 are already made" in errors
    assert warning in Path("out/report.html").read_text()


def test_a_run_keeps_the_record_of_its_start_through_a_checkpoint(monkeypatch):
    with monkeypatch.context() as patched:
        answers = iter([False])
        patched.setattr(worker.StopSignal, "is_set", lambda _: next(answers, True))
        patched.setattr("modeco.studies.provenance.VERSION", "0.0.1")
        study(seeds=1)
    assert len(list(Path("out/runs").glob("*.checkpoint.npz"))) == 1
    assert "1 of the study's runs began with MODECO 0.0.1" in study(seeds=1)
