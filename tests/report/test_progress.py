"""`progress=True` in a terminal and in a log. tests/test_notebook.py has it in a notebook."""

import io
import re

import pytest

import modeco
from support import random_problem

OPTIONS = {"algorithm": "modeco1", "population": 8, "seed": 1}


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.usefixtures("no_pictures")
def test_a_terminal_gets_a_bar_from_solve_and_from_resume(monkeypatch, capsys):
    for name in ("TTY_COMPATIBLE", "TTY_INTERACTIVE", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    problem = random_problem(10)
    modeco.solve(
        problem, generations=3, out="run", progress=True, callback=lambda _: print("mine"), **OPTIONS
    )
    assert re.search(r"━{16}.*generation 3, \d+ point", terminal.getvalue())
    modeco.resume("run", generations=5, problem=problem, progress=True)
    assert re.search(r"━{16}.*generation 5, \d+ point", terminal.getvalue())
    assert capsys.readouterr().out == "mine\n" * 4


def test_a_log_gets_plain_lines_only_if_asked_and_the_result_is_the_same(capsys):
    silent = modeco.solve(random_problem(10), generations=3, **OPTIONS)
    assert "generation" not in capsys.readouterr().err
    shown = modeco.solve(random_problem(10), generations=3, progress=True, **OPTIONS)
    output, errors = capsys.readouterr()
    assert re.match(r" +[\d.]+ s  generation 0, \d+ points?, hypervolume", errors)
    assert (output, shown.front.tolist()) == ("", silent.front.tolist())
