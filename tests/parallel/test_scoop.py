"""Real launches of SCOOP on this machine."""

import json
from pathlib import Path

from support import ROOT, modeco_command, python, results_in, write_cities


def launch(*arguments):
    return python("-m", "scoop", "--hosts", "127.0.0.1", "-n", "2", ROOT / "run_modeco.py", *arguments)


def test_two_processes_share_the_work_and_give_the_bytes_of_a_serial_and_a_threaded_run():
    arguments = [write_cities("a.tsp", 400, 1), write_cities("b.tsp", 400, 2), "--algorithm", "modeco9"]
    arguments += ["--seed", "1", "--generations", "12"]
    modeco_command("solve", *arguments, "--out", "serial")
    modeco_command("solve", *arguments, "--out", "threads", "--jobs", "2")
    done = launch(*arguments, "--out", "scoop")
    assert done.returncode == 0, done.stderr
    assert results_in("scoop") == results_in("threads") == results_in("serial")
    parallel = json.loads(Path("scoop/run.json").read_text())["parallel"]
    assert (parallel["backend"], len(parallel["tasks"])) == ("scoop", 2)


def test_bad_input_fails_the_launch_without_a_traceback():
    done = launch("missing.tsp")
    assert done.returncode != 0
    assert "modeco: missing.tsp: no such file" in done.stderr
    assert "Traceback" not in done.stderr


def test_help_has_no_traceback():
    done = launch("--help")
    assert (done.returncode, "--time-limit" in done.stdout, "Traceback" in done.stderr) == (0, True, False)
