import re
from pathlib import Path

import pytest

from support import ROOT, python

# The sample problems are read from files, as users' are, and are not those that the command compiles with.
LATER_RUNS = f"""
import sys
sys.path[:0] = [{str(ROOT / "tests")!r}, {str(ROOT / "scripts")!r}]
import modeco
from modeco.algorithms.catalogue import ALGORITHMS
from modeco.config.defaults import suits
from modeco.jit.compiled import reporting_kernels
from sample_problems import SAMPLES

with reporting_kernels(print):
    for make in SAMPLES.values():
        problem = make().load()
        for name, algorithm in ALGORITHMS.items():
            if suits(algorithm, problem):
                modeco.solve(problem, algorithm=name, seed=2, generations=4)
    modeco.solve(seed=1, generations=3, jobs=2)
print("done")
"""


@pytest.mark.slow
def test_it_compiles_every_kernel_and_no_later_run_compiles_any(monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path("kernels").absolute()))
    done = python("-m", "modeco", "compile")
    assert (done.returncode, done.stdout) == (0, "All kernels are compiled.\n")
    declared = {
        ".".join([*file.relative_to(ROOT).with_suffix("").parts, name])
        for file in (ROOT / "modeco").rglob("*.py")
        for name in re.findall(r"^@kernel\ndef (\w+)", file.read_text(), re.MULTILINE)
    }
    assert {file.name.partition("-")[0] for file in Path("kernels").rglob("*.kernel")} == declared
    assert python("-c", LATER_RUNS).stdout == "done\n"


@pytest.mark.slow
def test_it_refuses_at_once_where_nothing_can_be_saved(monkeypatch):
    Path("file").touch()
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(Path("file").absolute()))
    done = python("-m", "modeco", "compile")
    assert done.returncode == 2
    assert re.fullmatch(r"modeco: .*file.*: Not a directory; set \$NUMBA_CACHE_DIR .*\n", done.stderr)


@pytest.mark.slow
def test_a_first_run_shows_what_it_compiles_and_leaves_local_search_to_a_second_process(monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path("kernels").absolute()))
    assert python("-m", "modeco.session.background_compiler", "tsp").returncode == 0
    prepared = set(Path("kernels").rglob("*.search.*.kernel"))
    done = python("-m", "modeco", "solve", "--generations", 2, "--jobs", 2)
    assert re.search(r"compiling kernel \d+: \w+", done.stderr)
    assert any("descend" in file.name for file in prepared)
    others = set(Path("kernels").rglob("*.search.*.kernel")) - prepared
    assert [file.name.split(".")[4] for file in others] == ["assembly"]  # the run's own share
