"""Inside a SLURM job: stop a program before the time limit, and requeue the job."""

import math
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from modeco.errors import InputError
from modeco.parallel.slurm.sbatch_variables import overriding

_SIGNAL_STATUS = 128  # to which a shell adds the number of the signal that ended a program
_TERMINATED = _SIGNAL_STATUS + signal.SIGTERM
_LAST_WARNING_SECONDS = 60.0  # before the time limit, when the program is stopped even if no signal has come
_REQUEUE_SECONDS = 30.0  # before the time limit, when a program that has not stopped is killed
_KILL_WAIT_SECONDS = 30.0  # SLURM's default time between ending a job and killing it
_POLL_SECONDS = 0.1
_SCONTROL_PAUSES = (0, 2, 5)  # the seconds before each attempt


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
    own = int(os.environ["SLURM_ARRAY_TASK_ID"])
    first = int(os.environ["SLURM_ARRAY_TASK_MIN"])
    last = int(os.environ["SLURM_ARRAY_TASK_MAX"])
    count = int(os.environ["SLURM_ARRAY_TASK_COUNT"])
    if last - first + 1 != count:
        raise InputError("this array has gaps in its numbers, so say with --part K/N what each task is to do")
    return f"{own - first + 1}/{count}"


def restarts() -> int:
    """Return how many times this job has been requeued."""
    return int(os.environ.get("SLURM_RESTART_COUNT", "0"))


def exit_status(return_code: int) -> int:
    """Return the status that a shell gives for a return code, which is negative after a signal."""
    return return_code if return_code >= 0 else _SIGNAL_STATUS - return_code


def supervise(program: Sequence[str], most_requeues: int) -> int:
    """Run a program that saves its state on SIGTERM, and return the job's exit status.

    SIGUSR1, SIGTERM and the approach of the time limit stop the program. The job is then requeued, unless it
    was cancelled. A program that is slow to stop is killed in time for that, and resumes from its checkpoint.
    """
    if restarts() > most_requeues:
        return _give_up(most_requeues)
    was_killed = False
    with subprocess.Popen(program) as child:
        stop = _Stop(child)
        for number in (signal.SIGUSR1, signal.SIGUSR2, signal.SIGTERM):
            signal.signal(number, stop.request)
        with suppress(OSError):
            _handle_overriding_variables()
        _stop_before_time_limit(child, stop)
        with suppress(OSError):
            was_killed = _kill_if_late(child)

    status = exit_status(child.returncode)
    was_stopped = status == _TERMINATED or (was_killed and child.returncode == -signal.SIGKILL)
    if was_stopped and stop.is_requested and _should_requeue():
        if restarts() == most_requeues:
            return _give_up(most_requeues)
        _say(f"Requeueing the job, for time {restarts() + 1} of at most {most_requeues}.")
        _scontrol("requeue", job_id())
    return status


class _Stop:
    """Passes a request to stop on to the program, and remembers it."""

    def __init__(self, child: subprocess.Popen[bytes]) -> None:
        self._child = child
        self.is_requested = False

    def request(self, *_signal_and_frame: object) -> None:
        self.is_requested = True
        self._child.terminate()


def _stop_before_time_limit(child: subprocess.Popen[bytes], stop: _Stop) -> None:
    """Wait until the program ends or has been told to stop, and tell it so if the time limit comes near."""

    def is_over() -> bool:
        return child.poll() is not None or stop.is_requested

    while not is_over():  # The limit is asked for again, as it may have been raised.
        left, allowed = _seconds_left_and_allowed()
        spare = left - min(_LAST_WARNING_SECONDS, allowed / 4)
        if spare <= 0:
            stop.request()
        _wait_until(is_over, spare)


def _handle_overriding_variables() -> None:
    """Name the SBATCH_* variables that overrode a script submitted by hand, and allow its requeue again."""
    if restarts() or not any(name.startswith("SBATCH_") for name in os.environ):
        return
    names = overriding(_scontrol("write", "batch_script", job_id(), "-"))
    if names:
        _say(f"This job was submitted with {', '.join(names)} set, which sbatch prefers to #SBATCH lines.")
    if "SBATCH_NO_REQUEUE" in names:
        _scontrol("update", f"JobId={job_id()}", "Requeue=1")


def _kill_if_late(child: subprocess.Popen[bytes]) -> bool:
    """Give a program that was told to stop all the time that a requeue leaves. Tell whether it was killed."""
    if child.poll() is not None or not _should_requeue():
        return False
    left, _ = _seconds_left_and_allowed()
    if left <= 0:
        left = _KILL_WAIT_SECONDS
    _wait_until(lambda: child.poll() is not None, left - min(_REQUEUE_SECONDS, left / 2))
    if child.poll() is not None:
        return False
    _say("A task is still running as the time runs out. It is given up, and the last checkpoint stands.")
    child.kill()
    return True


def _wait_until(condition: Callable[[], bool], most_seconds: float) -> None:
    deadline = time.monotonic() + most_seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)


def _seconds_left_and_allowed() -> tuple[float, float]:
    """Return the time until the job's end and its whole length. Both are infinite if SLURM gives no end."""
    with suppress(OSError):
        times = re.search(r"\bStartTime=(\d+) EndTime=(\d+) ", _scontrol("show", "job", job_id()))
        if times:
            start, end = map(int, times.groups())
            return end - time.time(), end - start
    return math.inf, math.inf


def _should_requeue() -> bool:
    """Return true after a time warning or pre-emption, and false after scancel or SLURM's own requeue."""
    shown = _scontrol("show", "job", job_id())
    if f"Restarts={restarts()} " not in shown:
        return False
    return "JobState=RUNNING" in shown or bool(re.search(r"\bPreemptTime=\d", shown))


def _scontrol(*command: str) -> str:
    """Run scontrol, with up to three attempts in case the controller is busy. Times are in Unix seconds."""
    environment = os.environ | {"SLURM_TIME_FORMAT": "%s"}
    for pause in _SCONTROL_PAUSES:
        time.sleep(pause)
        done = subprocess.run(
            ["scontrol", *command],
            capture_output=True,
            text=True,
            errors="replace",
            env=environment,
            check=False,
        )
        if done.returncode == 0:
            return done.stdout
    raise OSError(f"the job was not requeued ({done.stderr.strip()}); go on with `modeco submit resume`")


def _say(line: str) -> None:
    print(line, file=sys.stderr)


def _give_up(most_requeues: int) -> int:
    _say(f"modeco: the job has had its {most_requeues} requeues; go on with `modeco submit resume`")
    return 1
