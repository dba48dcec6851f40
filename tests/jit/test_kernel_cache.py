"""The cache of kernels on shared, full, read-only and damaged disks."""

import errno
import os
import resource
import runpy
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from numba.core import config

from modeco.jit import kernel_cache
from support import python, start

pytestmark = pytest.mark.slow

KERNELS = """
from modeco.jit.compiled import kernel

@kernel
def inner(x):
    return x + 1

@kernel
def outer(x):
    return 2 * inner(x)
"""

# It reports what it does, and stays in the middle of compiling `outer` until its input closes.
PROCESS = """
import sys
from numba.core import event
import kernels

class Report(event.Listener):
    def on_start(self, started):
        name = started.data["dispatcher"].__name__ if started.data else "waiting"
        if name in ("inner", "outer", "waiting"):
            print(name, flush=True)
        if name == "outer":
            sys.stdin.read()

    def on_end(self, ended):
        pass

for kind in ("numba:compile", "modeco:waiting"):
    event.register(kind, Report())
print(getattr(kernels, sys.argv[1])(1))
"""


@pytest.fixture(autouse=True)
def _files(monkeypatch, tmp_path):
    Path("kernels.py").write_text(KERNELS)
    Path("process.py").write_text(PROCESS)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    kernel_cache.warn_of_no_cache.cache_clear()


@pytest.fixture
def launch():
    """Yield a function that starts PROCESS on a kernel, and returns it with its first line."""
    processes = []

    def launched(name):
        processes.append(process := start("process.py", name, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        return process, process.stdout.readline().strip()

    yield launched
    for process in processes:
        with process:
            process.kill()


def rest_of(process):
    process.stdin.close()
    return process.stdout.read().split()


def fresh():
    """Return the kernels as a new process would have them."""
    return runpy.run_path(str(Path("kernels.py").absolute()), run_name=kernel_cache.__name__)


def compiles(name="inner"):
    """Call a fresh kernel, and tell whether it had to be compiled."""
    kernel = fresh()[name]
    assert kernel(1) == {"inner": 2, "outer": 4}[name]
    return bool(kernel.stats.cache_misses)


def entries(folder="."):
    return sorted(Path(folder).rglob("*.kernel"))


def test_each_kind_of_cpu_has_its_own_files():
    def output(**variables):
        return python("process.py", "inner", env=os.environ | variables).stdout.split()

    assert output() == ["inner", "2"]
    (first,) = entries()
    contents = first.read_bytes()
    assert output(NUMBA_CPU_NAME="generic") == ["inner", "2"]
    assert (len({path.parent for path in entries()}), first.read_bytes()) == (2, contents)
    assert output() == ["2"]


def test_one_process_compiles_while_the_others_wait_and_then_load(launch):
    (holder, first), (waiter, second) = launch("outer"), launch("outer")
    assert (first, second) == ("outer", "waiting")
    other, third = launch("inner")  # which the holder needs, and has not come to yet
    assert (third, rest_of(other)) == ("inner", ["2"])
    assert (rest_of(holder), rest_of(waiter)) == (["4"], ["4"])


def test_a_holder_that_dies_holds_up_no_one(launch):
    (holder, _), (waiter, line) = launch("outer"), launch("outer")
    assert line == "waiting"
    holder.kill()
    assert waiter.stdout.readline() == "outer\n"
    # Had the waiter kept the lock, processes that can save nothing would compile one after another.
    assert launch("outer")[1] == "outer"
    assert rest_of(waiter) == ["inner", "4"]


def test_a_frozen_holder_is_given_up_on(launch, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_WAIT_SECONDS", 0.1)
    monkeypatch.syspath_prepend(".")
    launch("outer")
    assert runpy.run_module("kernels")["outer"](1) == 4


def test_threads_and_a_failed_compilation_leave_no_lock(monkeypatch):
    monkeypatch.setattr(kernel_cache, "WAITING", "numba:must not wait")  # which Numba refuses to announce
    failed, kernels = fresh()["outer"], [fresh()[name] for name in ("outer", "inner") * 2]
    for kernel in (failed, kernels[0]):
        with pytest.raises(Exception, match="No implementation"):
            kernel("text")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda kernel: kernel(1), kernels)) == [4, 2, 4, 2]
    assert sum(kernel.stats.cache_misses.total() for kernel in kernels[::2]) == 2  # with the one that failed


def test_a_file_system_without_locks_still_caches(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    assert [compiles(), compiles()] == [True, False]


def test_a_full_disk_costs_one_warning_and_leaves_no_scraps(caplog):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        assert compiles("outer")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert caplog.text.count("cannot be cached") == 1
    assert {path.suffix for path in Path().rglob("kernels-*/*")} <= {".lock"}


def test_a_read_only_cache_is_used_and_what_it_lacks_goes_to_the_user_s_folder():
    """Permissions do not bind root, so a hook refuses the writes."""
    Path("read_only.py").write_text(
        "import os, sys\n"
        "def refuse(event, details):\n"
        "    writes = event == 'os.mkdir' or (event == 'open' and details[2] & (os.O_WRONLY | os.O_RDWR))\n"
        "    if writes and '__pycache__' in str(details[0]):\n"
        "        raise OSError(30, 'Read-only file system')\n"
        "sys.addaudithook(refuse)\n"
        "import process"
    )
    python("process.py", "inner")
    outputs = [python("read_only.py", "outer", input="") for _ in range(2)]
    assert [(done.stdout.split(), done.stderr) for done in outputs] == [(["outer", "4"], ""), (["4"], "")]
    assert (len(entries("__pycache__")), len(entries("home"))) == (1, 1)


@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[:-100], lambda old: old.replace(b"\x7fELF", b"\x7fELG")],
    ids=["empty", "cut off", "machine code"],
)
def test_a_damaged_entry_is_compiled_again_and_replaced(damage):
    compiles()
    (entry,) = entries()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_numba_s_variable_moves_the_cache(monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path("moved").absolute()))
    python("process.py", "inner")
    assert len(entries("moved")) == len(entries()) == 1
