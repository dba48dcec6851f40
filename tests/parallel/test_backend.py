"""A user's objectives on other processes: by `--jobs`, by `--scoop` and by SCOOP's own launcher."""

from pathlib import Path

import pytest

from support import ROOT, described, modeco_command, python, results_in

# A call takes long enough to be worth sending.
PROGRAM = """\
import os
import time
from pathlib import Path

import modeco

first = os.environ.setdefault("FIRST_PROCESS", str(os.getpid()))
tenths = {{letter: 0.1 * (number * 7 % 11) for number, letter in enumerate("abcdefghijklmn")}}


def objectives(solution):
    with open("calls.txt", "a") as calls:
        if Path("fail").exists() and str(os.getpid()) != first and calls.tell() > 1000:
            raise RuntimeError("no licence")
        print(os.getpid(), sorted(solution) if isinstance(solution, frozenset) else solution, file=calls)
    if not Path("quick").exists():
        time.sleep(0.02)
    return {values}


problem = modeco.{problem}, objectives=objectives, names=["a", "b"], maximise=["b"])
"""
KINDS = {
    "sets": (
        "SetProblem(tenths, size=(2, 7), constraints=lambda s: sum(map(ord, s)) - 620",
        "sum(map(tenths.get, solution)), sum(map(ord, solution))",
    ),
    "orders": (
        "PermutationProblem(tenths",
        "sum(map(tenths.get, solution[:5])), solution.index('a') + sum(map(tenths.get, solution[:3]))",
    ),
    "choices": (
        "ChoiceProblem({'letter': list(tenths), 'x': modeco.Interval(0, 1)}",
        "tenths[solution['letter']] + solution['x'], ord(solution['letter']) * solution['x']",
    ),
}
STOCK = "-m", "scoop", "--hosts", "127.0.0.1", "-n", 2, ROOT / "run_modeco.py"
LAUNCHES = {
    "jobs": ("-m", "modeco", "solve", "--jobs", 2),
    "scoop": ("-m", "modeco", "solve", "--scoop", "--jobs", 2),
    "stock": STOCK,
}


@pytest.fixture(autouse=True)
def _no_first_process(monkeypatch):
    monkeypatch.setenv("FIRST_PROCESS", "")  # so that what this process sets is undone
    monkeypatch.delenv("FIRST_PROCESS")


def write_program(kind):
    Path("p.py").write_text(PROGRAM.format(problem=KINDS[kind][0], values=KINDS[kind][1]))


def calls():
    """Return the process and the solution of each call since the last time."""
    lines = Path("calls.txt").read_text().splitlines()
    Path("calls.txt").unlink()
    return zip(*(line.split(" ", 1) for line in lines), strict=True)


@pytest.mark.parametrize(
    ("launch", "kind", "algorithm"),
    [
        pytest.param("jobs", "orders", "modeco-surrogate", marks=pytest.mark.slow),
        pytest.param("jobs", "sets", "modeco9", marks=pytest.mark.slow),
        pytest.param("scoop", "sets", "modeco-surrogate", marks=pytest.mark.scoop),
        pytest.param("stock", "choices", "nsga2", marks=pytest.mark.scoop),
    ],
)
def test_workers_and_a_resume_make_each_call_of_the_serial_run_once(launch, kind, algorithm, no_pictures):
    write_program(kind)
    run = "p.py", "--algorithm", algorithm, "--seed", 1, "--population", 20, "--max-evaluations"
    done = python(*LAUNCHES[launch], *run, 251, "--out", "out")
    assert done.returncode == 0, done.stderr
    processes, solutions = calls()
    assert (len(solutions), described("out")["evaluations"], len(set(processes)) > 1) == (251, 251, True)

    Path("quick").touch()
    assert modeco_command("resume", "out", "--max-evaluations", 300).status == 0
    solutions += list(calls())[1]
    assert modeco_command("solve", *run, 300, "--out", "serial").status == 0
    assert sorted(solutions) == sorted(set(solutions)) == sorted(list(calls())[1])
    assert results_in("out") == results_in("serial")


@pytest.mark.parametrize(
    "launch", [pytest.param("jobs", marks=pytest.mark.slow), pytest.param("scoop", marks=pytest.mark.scoop)]
)
def test_an_error_on_a_worker_names_the_file_and_line_and_loses_no_other_call(launch, no_pictures):
    write_program("sets")
    Path("fail").touch()
    done = python(*LAUNCHES[launch], "p.py", "--seed", 1, "--max-evaluations", 200, "--out", "out", "--quiet")
    line = 1 + PROGRAM.splitlines().index('            raise RuntimeError("no licence")')
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert f"RuntimeError (no licence) at {Path('p.py').absolute()}, line {line}, for {{" in done.stderr
    succeeded = list(calls())[1]

    Path("fail").rename("quick")
    assert modeco_command("resume", "out").status == 0
    later = list(calls())[1]
    assert len({*succeeded, *later}) == len(succeeded) + len(later) == 200
