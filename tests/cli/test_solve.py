import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import modeco
from support import ROOT, described, modeco_command, python, results_in, write_cities

pytestmark = pytest.mark.usefixtures("no_pictures")

SHORT = ("--algorithm", "modeco9", "--seed", "1", "--generations", "3")


@pytest.mark.slow
def test_the_command_the_script_and_the_function_agree():
    files = write_cities("a.tsp", 20, 1), write_cities("b.tsp", 20, 2)
    done = python("-m", "modeco", "solve", *files, *SHORT, "--out", "command")
    python(ROOT / "run_modeco.py", *files, *SHORT, "--out", "script")
    modeco.solve(modeco.load(*files), algorithm="modeco9", seed=1, generations=3).save("function")
    assert results_in("command") == results_in("script") == results_in("function")
    assert done.returncode == 0
    assert done.stdout.endswith("Saved in command\n")
    assert "generation 0" in done.stderr
    assert "\x1b" not in done.stderr


def test_with_no_input_or_folder_each_run_solves_the_example_into_a_new_folder():
    assert [modeco_command("solve", *SHORT).status for _ in range(2)] == [0, 0]
    assert results_in("runs/example-modeco9-1") == results_in("runs/example-modeco9-2")


def test_an_earlier_run_is_refused_before_the_search():
    modeco_command("solve", *SHORT, "--out", "out")
    done = modeco_command("solve", "--generations", "1000000000", "--out", "out")
    assert (done.status, "--overwrite" in done.errors) == (2, True)
    assert modeco_command("solve", *SHORT, "--out", "out", "--overwrite", "--quiet") == (0, "", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.tsp"], "missing.tsp: no such file"),
        (["./missing\n.tsp"], r"missing\n.tsp: No such file"),
        (["a.tsp", "b.tsp"], "b.tsp: it has 6 cities, but a.tsp has 5"),
        (["a.tsp", "--out", "b.tsp"], "b.tsp: this is a file, not a folder"),
        (["--seed", "x"], "'x' is not a valid integer"),
        (["--generation", "3"], "--generations"),
        (["--mutation", "3.3.1"], "mutation must be one of 3.3.2"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(arguments, message):
    write_cities("a.tsp", 5), write_cities("b.tsp", 6)
    done = modeco_command("solve", *arguments)
    assert (done.status, done.output, done.errors.count("\n")) == (2, "", 1)
    assert message in done.errors
    assert not Path("runs").exists()


def test_help_imports_no_kernels():
    done = python("-X", "importtime", "-m", "modeco", "solve", "--help")
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "--time-limit" in done.stdout
    assert "click" in imported
    assert not imported & {"numba", "numpy", "modeco.jit.compiled"}


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_front_so_far(number):
    command = [
        sys.executable,
        "-m",
        "modeco",
        "solve",
        "--algorithm",
        "modeco9",
        "--time-limit",
        "200",
        "--out",
        "out",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "generation" in line)
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    described = json.loads(Path("out/run.json").read_text())
    assert (process.returncode, described["stop_reason"]) == (128 + number, "interrupted")
    assert len(Path("out/solutions.csv").read_text().splitlines()) == described["front_size"] > 0


@pytest.mark.slow
def test_a_terminal_gets_a_bar():
    screen, terminal = pty.openpty()
    shown, environment = b"", {**os.environ, "TERM": "xterm", "PYTHONIOENCODING": "utf-8"}
    with subprocess.Popen(
        [sys.executable, "-m", "modeco", "solve", *SHORT], stderr=terminal, env=environment
    ):
        os.close(terminal)
        with suppress(OSError):  # how Linux reports that the other side has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert "━" in shown.decode()


def test_the_command_line_takes_a_test_problem_and_lists_the_choices():
    assert modeco_command("solve", "DTLZ1", "--objectives", 4, "--generations", 3, "--out", "out").status == 0
    assert results_in("out")[0].startswith(b"f1,f2,f3,f4\n")
    assert modeco_command("pick", "out").status == 0
    listed = modeco_command("list").output
    assert all(f"\n  {name} " in listed for name in ("nrsga", "wfg9", "spanning-tree", "pmx", "jade2"))


OWN_PROBLEM = """
import modeco
problem = modeco.PermutationProblem(range(6), objectives=lambda order: order[:2], names=["a", "b"])
"""


@pytest.mark.parametrize(
    ("arguments", "backend"),
    [
        (SHORT, "threads"),
        ((*SHORT, "--jobs", 1), "serial"),
        ((*SHORT, "--toolbox", "empty.py"), "serial"),
        (("own.py", "--algorithm", "nsga2", "--generations", 1), "serial"),
        (("zdt1", "--generations", 1), "serial"),
    ],
)
def test_spare_cores_are_used_unasked_only_for_compiled_problems(monkeypatch, arguments, backend):
    monkeypatch.setattr("modeco.session.solving.cores", lambda: 3)
    Path("own.py").write_text(OWN_PROBLEM)
    Path("empty.py").write_text("def customise(toolbox):\n    pass\n")
    assert "workers were busy" not in modeco_command("solve", *arguments, "--out", "out").output
    assert described("out")["parallel"]["backend"] == backend
    assert (
        modeco_command("resume", "out", "--generations", 4, *["--jobs", 1] * ("--jobs" in arguments)).status
        == 0
    )
    assert described("out")["parallel"]["backend"] == backend
