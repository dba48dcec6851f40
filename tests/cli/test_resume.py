import random
import time
from pathlib import Path

import pytest

from support import modeco_command, results_in, saved_generations, start, wait_until

pytestmark = pytest.mark.usefixtures("no_pictures")

RUN = ("--seed", "1", "--generations", "22")


@pytest.mark.slow
def test_a_run_killed_again_and_again_ends_with_the_bytes_of_the_unbroken_one():
    modeco_command("solve", *RUN, "--out", "unbroken")
    sessions = [("solve", *RUN, "--out", "out"), ("resume", "out", "--jobs", "2"), ("resume", "out")]
    for number, arguments in enumerate(sessions):
        with start("-m", "modeco", *arguments, "--checkpoint-every", "0") as process:
            if number == 0:
                wait_until(Path("out/checkpoint.npz").exists)
            else:
                wait_until(lambda number=number: saved_generations("out") >= 4 * number)
                time.sleep(random.Random(number).random() / 20)
            process.kill()
    assert not Path("out/run.json").exists()
    done = modeco_command("resume", "out")
    assert (done.status, done.errors.split()[0]) == (0, "Resuming")
    assert results_in("out") == results_in("unbroken")


def test_solve_with_resume_starts_a_run_carries_it_on_and_refuses_another():
    command = "solve", "--algorithm", "modeco1", "--population", "10", "--out", "out", "--resume"
    assert modeco_command(*command, "--seed", "1", "--generations", "2").errors.startswith("Solving")
    assert "after 5 generations" in modeco_command(*command, "--generations", "5").output
    done = modeco_command(*command, "--seed", "2")
    assert (done.status, done.errors) == (2, "modeco: out: its run has seed 1, not 2\n")


def test_a_folder_without_a_run_gets_one_line():
    done = modeco_command("resume", "nowhere")
    assert (done.status, done.errors.count("\n"), "no run to resume" in done.errors) == (2, 1, True)


def test_a_requeued_job_resumes_its_own_run_and_not_the_one_that_it_was_to_overwrite(monkeypatch):
    command = "solve", "--algorithm", "modeco1", "--population", "10", "--generations", "2", "--out", "out"
    modeco_command(*command)
    monkeypatch.setenv("SLURM_JOB_ID", "7")
    verbs = [modeco_command(*command, "--overwrite", "--resume").errors.split()[0] for _ in range(2)]
    assert verbs == ["Solving", "Resuming"]
