"""Inside a SLURM job: stop a program before the time limit, and requeue the job."""

import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Sequence

from modeco.errors import InputError

_STOPPED = (-signal.SIGTERM, 128 + signal.SIGTERM)


def job_id() -> str:
    """Return this job's id for scontrol. In an array it includes the task, as the bare id means all tasks."""
    if "SLURM_JOB_ID" not in os.environ:
        raise InputError("this is not a SLURM job; use `modeco submit`, or run the command itself")
    if "SLURM_ARRAY_TASK_ID" in os.environ:
        return f"{os.environ['SLURM_ARRAY_JOB_ID']}_{os.environ['SLURM_ARRAY_TASK_ID']}"
    return os.environ["SLURM_JOB_ID"]


def array_part() -> str | None:
    """Return this task's place in its array, as K/N."""
    if "SLURM_ARRAY_TASK_ID" not in os.environ:
        return None
    own, first, last, count = (
        int(os.environ[f"SLURM_ARRAY_TASK_{name}"]) for name in ("ID", "MIN", "MAX", "COUNT")
    )
    if last - first + 1 != count:
        raise InputError("this array has gaps in its numbers, so say with --part K/N what each task is to do")
    return f"{own - first + 1}/{count}"


def restarts() -> int:
    """Return how many times this job has been requeued."""
    return int(os.environ.get("SLURM_RESTART_COUNT", "0"))


def supervise(program: Sequence[str], most_requeues: int) -> int:
    """Run a program that saves its state on SIGTERM, and return the job's exit status.

    SIGUSR1 and SIGTERM stop the program. The job is then requeued, unless it was cancelled.
    """
    if restarts() > most_requeues:
        return _give_up(most_requeues)
    received: list[int] = []
    with subprocess.Popen(program) as child:

        def stop(number: int, _: object) -> None:
            received.append(number)
            child.terminate()

        for number in (signal.SIGUSR1, signal.SIGTERM):
            signal.signal(number, stop)
    if child.returncode in _STOPPED and received and _should_requeue():
        if restarts() == most_requeues:
            return _give_up(most_requeues)
        print(f"Requeueing the job, for time {restarts() + 1} of at most {most_requeues}.", file=sys.stderr)
        _scontrol("requeue")
    return child.returncode if child.returncode >= 0 else 128 - child.returncode


def _should_requeue() -> bool:
    """Return true after a time warning or pre-emption, and false after scancel or SLURM's own requeue."""
    shown = _scontrol("show", "job")
    if f"Restarts={restarts()} " not in shown:
        return False
    return "JobState=RUNNING" in shown or bool(re.search(r"\bPreemptTime=\d", shown))


def _scontrol(*command: str) -> str:
    """Run scontrol on this job, with up to three attempts in case the controller is busy."""
    for pause in (0, 2, 5):
        time.sleep(pause)
        done = subprocess.run(["scontrol", *command, job_id()], capture_output=True, text=True, check=False)
        if done.returncode == 0:
            return done.stdout
    raise OSError(f"the job was not requeued ({done.stderr.strip()}); go on with `modeco submit resume`")


def _give_up(most_requeues: int) -> int:
    message = f"the job has had its {most_requeues} requeues; go on with `modeco submit resume`"
    print(f"modeco: {message}", file=sys.stderr)
    return 1
