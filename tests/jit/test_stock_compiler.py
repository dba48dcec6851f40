"""Kernels on a version of Numba that is newer than any tested one, and has lost its private names."""

import ast
import os
from pathlib import Path

import pytest

import modeco
from modeco.jit.tested_versions import is_tested
from support import python, results_in, start, write_cities

# Numba itself needs its private modules, so they are hidden from MODECO alone.
FUTURE_NUMBA = """
import builtins
import numba

numba.__version__ = "0.99.0"
usual_import = builtins.__import__

def guarded_import(name, globals=None, locals=None, fromlist=(), level=0):
    is_modeco = (globals or {}).get("__name__", "").startswith("modeco")
    is_documented = name == "numba.extending" or (name, fromlist) == ("numba.core", ("event",))
    if is_modeco and fromlist and name.startswith("numba.") and not is_documented:
        raise RuntimeError(f"{name} has changed")
    return usual_import(name, globals, locals, fromlist, level)

builtins.__import__ = guarded_import
"""
PROGRAM = """
import sys
from modeco.jit.compiled import CompileWatch, kernel
from part import doubled, extra

@kernel
def whole(x):
    return doubled(x) + extra()

if __name__ == "__main__":
    with CompileWatch(lambda: print("compiling")):
        print(*(whole(eval(argument)) for argument in sys.argv[1:]))
"""
PART = """
from modeco.jit.compiled import helper, kernel

@kernel
def doubled(x):
    return 2 * x

@helper
def extra():
    return {}
"""


@pytest.fixture
def _future_numba(monkeypatch, tmp_path):
    Path("future").mkdir()
    Path("future/sitecustomize.py").write_text(FUTURE_NUMBA)
    Path("whole.py").write_text(PROGRAM)
    Path("part.py").write_text(PART.format(1))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "future"), prepend=os.pathsep)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)


def on_future_numba(test):
    return pytest.mark.slow(pytest.mark.usefixtures("_future_numba")(test))


def output(*arguments):
    done = python("-B", "whole.py", *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout.split(), done.stderr.count("cannot be cached")


@pytest.mark.parametrize(
    ("version", "expected"),
    [
        ("0.61.2", False),
        ("0.62.0", True),
        ("0.68.1", True),
        ("0.69.0rc1", False),
        ("1.0", False),
        ("", False),
    ],
)
def test_only_the_versions_that_were_tried_count_as_tested(version, expected):
    assert is_tested("numba", version) == expected


def test_only_the_two_modules_for_tested_versions_import_numba_s_private_names():
    importers = set()
    for path in Path(modeco.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                line = ast.unparse(node)
                is_documented = line == "from numba.core import event" or "numba.extending" in line
                if " numba." in line and not is_documented:
                    importers.add(path.name)
    assert importers == {"compiler.py", "kernel_cache.py"}


@on_future_numba
def test_a_kernel_is_cached_until_a_helper_in_another_file_changes():
    assert [output(3), output(3)] == [(["compiling", "7"], 0), (["7"], 0)]
    assert not list(Path().rglob("*.kernel"))
    Path("part.py").write_text(PART.format(2))
    assert output(3) == (["compiling", "8"], 0)


@on_future_numba
def test_each_kind_of_cpu_has_its_own_folder(monkeypatch):
    output(3)
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    assert output(3) == (["compiling", "7"], 0)
    assert len(list(Path("__pycache__").glob("stock-kernels-*"))) == 2


@on_future_numba
def test_processes_that_save_together_do_not_mix_up_their_entries():
    """Each pauses between choosing a file's name and recording that, so all would choose the same."""
    Path("slowly.py").write_text(
        "import runpy, time\n"
        "from numba.core.caching import IndexDataCacheFile as Files\n"
        "save = Files._save_index\n"
        "Files._save_index = lambda *arguments: time.sleep(2) or save(*arguments)\n"
        "runpy.run_path('whole.py', run_name='__main__')\n"
    )
    for process in [start("-B", "slowly.py", argument) for argument in ("3", "0.25", "1j")]:
        assert process.communicate()[1] == ""
    assert output(3, 0.25, "1j") == (["7", "1.5", "(1+2j)"], 0)


@on_future_numba
@pytest.mark.parametrize(
    "fault",
    [
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))",
        "import errno, fcntl\ndef refuse(*_): raise OSError(errno.ENOLCK, 'No locks')\nfcntl.flock = refuse",
        "import os; os.environ['NUMBA_CACHE_DIR'] = os.environ['XDG_CACHE_HOME'] = 'part.py'",
    ],
    ids=["full disk", "no locks", "no folder"],
)
def test_a_cache_that_cannot_be_written_costs_one_warning(fault):
    Path("whole.py").write_text(fault + PROGRAM)
    assert output(3, 0.25) == (["compiling", "7", "1.5"], 1)


@on_future_numba
def test_a_damaged_entry_costs_one_warning():
    output(3)
    (entry,) = Path().rglob("*.nbc")
    entry.write_bytes(entry.read_bytes()[:-100])
    assert output(3) == (["compiling", "7"], 1)


@on_future_numba
def test_the_default_search_gives_the_same_bytes():
    run = "-m", "modeco", "solve", write_cities("a.tsp", 40, 1), write_cities("b.tsp", 40, 2)
    run += "--seed", 1, "--generations", 12, "--jobs", 2
    done = python(*run, "--out", "stock")
    assert done.returncode == 0, done.stderr
    Path("future/sitecustomize.py").unlink()
    assert python(*run, "--out", "usual").returncode == 0
    assert results_in("stock") == results_in("usual")
