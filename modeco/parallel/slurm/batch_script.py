"""Writing and submitting a batch script."""

import os
import re
import shlex
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from modeco.core import limits
from modeco.errors import InputError
from modeco.parallel.slurm.job import exit_status
from modeco.parallel.slurm.memory import megabytes_in
from modeco.parallel.slurm.sbatch_variables import environment_for

_TIME = re.compile(r"(?:([0-9]+)-)?([0-9]+)(?::([0-9]+))?(?::([0-9]+))?")
_TIME_OPTION = re.compile(r"(?:--time[= ]|-t ?)(.*)")
_MEMORY_OPTION = re.compile(r"--mem(-per-[a-z]+)?[= ]")
_LONGEST_WARNING_SECONDS = 180
_MINUTE = 60
_HOUR = 60 * _MINUTE
_DAY = 24 * _HOUR


@dataclass(frozen=True, kw_only=True)
class Request:
    """The resources and sbatch options of a job."""

    nodes: int = 1
    cpus: int | None = None
    """CPUs per node. None asks for whole nodes."""
    array: int | None = None
    """The number of tasks in a job array."""
    time: str | None = None
    mem: str | None = None
    """Memory per node. With None, whole nodes come with all of theirs."""
    partition: str | None = None
    account: str | None = None
    extra: Sequence[str] = ()
    """Further sbatch options. They come last, and so override the others."""
    setup: Sequence[str] = ()
    """Shell lines to run before the program. Unlike everything else, they are not quoted."""

    def __post_init__(self) -> None:
        least_cpus = self.nodes * (self.cpus or 1)
        if least_cpus > limits.MAX_JOBS:
            raise InputError(f"{least_cpus:,} CPUs are past the limit of {limits.MAX_JOBS:,} workers")
        if self.mem is not None:
            megabytes_in(self.mem)  # which refuses a wrong format

    @property
    def needs_estimate(self) -> bool:
        """Whether the job would get only the cluster's default of memory."""
        return self.cpus is not None and self.mem is None and not self.has_extra_memory_option

    @property
    def has_extra_memory_option(self) -> bool:
        return any(map(_MEMORY_OPTION.match, self.extra))


def batch_script(request: Request, program: Sequence[str], folder: Path) -> str:
    """Return a script that runs a program in a folder, and sends it SIGUSR1 ahead of the time limit."""
    job_pattern = "%A_%a" if request.array else "%j"
    defaults = ["--job-name=modeco", f"--output=modeco-{job_pattern}.log"]
    lines = [
        "#!/bin/bash",
        *map(_directive, [*defaults, *_options(request)]),
        "set -e",
        "trap '' USR1  # until the program listens for it",
        f"cd {shlex.quote(str(folder))}",
        *request.setup,
        f"exec {shlex.join(program)}",
    ]
    return "\n".join(lines) + "\n"


def _options(request: Request) -> list[str]:
    """Return the sbatch options that the user asks for, and those that the job needs in order to work."""
    optional = {
        "time": request.time,
        "partition": request.partition,
        "account": request.account,
        "mem": _memory(request),
        "array": f"1-{request.array}" if request.array else None,
    }
    return [
        f"--nodes={request.nodes}",
        "--ntasks-per-node=1",
        "--exclusive" if request.cpus is None else f"--cpus-per-task={request.cpus}",
        *(f"--{name}={value}" for name, value in optional.items() if value is not None),
        "--open-mode=append",
        "--requeue",
        f"--signal=B:USR1@{_warning_seconds(request)}",
        *request.extra,
    ]


def _memory(request: Request) -> str | None:
    """Return the value of --mem, if the script is to have one."""
    if request.has_extra_memory_option:  # sbatch refuses two ways of asking for memory
        return None
    if request.mem is None and request.cpus is None:
        return "0"  # all that a node has
    return request.mem


def _warning_seconds(request: Request) -> int:
    """Return how long before the time limit to warn: a quarter of the limit, within bounds."""
    limit = _time_limit(request)
    if limit is None:
        return _LONGEST_WARNING_SECONDS
    return max(1, min(_LONGEST_WARNING_SECONDS, limit // 4))


def _time_limit(request: Request) -> int | None:
    """Return the job's time limit in seconds, wherever it comes from, or None if it is not known."""
    overrides = [match[1] for match in map(_TIME_OPTION.match, request.extra) if match]
    if request.time is None:
        seconds = None
        overrides.insert(0, os.environ.get("SBATCH_TIMELIMIT", ""))
    else:
        seconds = seconds_in(request.time)
    for time in overrides:
        with suppress(InputError):  # sbatch knows further forms, such as UNLIMITED
            seconds = seconds_in(time)
    return seconds


def seconds_in(time: str) -> int:
    """Convert a time limit in one of sbatch's formats to seconds."""
    match = _TIME.fullmatch(time)
    if match:
        days, *clock = match.groups()
        parts = [int(part) for part in clock if part is not None]
        starts_with_hours = days is not None or len(parts) == 3
        units = (_HOUR, _MINUTE, 1) if starts_with_hours else (_MINUTE, 1)
        seconds = sum(part * unit for part, unit in zip(parts, units, strict=False))
        seconds += int(days or 0) * _DAY
        if seconds > 0:
            return seconds
    raise InputError(f"the time must be MINUTES, HH:MM:SS or DAYS-HH:MM:SS, and above zero, not {time!r}")


def _directive(option: str) -> str:
    """Format an option as an #SBATCH line, quoting its value if needed."""
    if not option.startswith("-") or not option.isprintable():
        raise InputError(f"{option!r} is not an sbatch option, such as --qos=long")
    name, separator, value = _parts(option)
    if re.search(r"""[\s"'\\#]""", value):
        value = '"' + re.sub(r'(["\\])', r"\\\1", value) + '"'
    return f"#SBATCH {name}{separator}{value}"


def _parts(option: str) -> list[str]:
    """Split an option into its name, its separator and its value."""
    return re.split(r"([= ]|$)", option, maxsplit=1)


def submit(request: Request, script: str, wait: bool) -> int:
    """Hand a request's script to sbatch, and return its exit status. With `wait`, that is the job's.

    The options are repeated on the command line, because only that overrides every SBATCH_* variable.
    """
    command = ["sbatch", "--wait"] if wait else ["sbatch"]
    for option in _options(request):
        name, separator, value = _parts(option)
        command += [name, value] if separator == " " else [option]
    try:
        done = subprocess.run(command, input=os.fsencode(script), env=environment_for(script), check=False)
    except FileNotFoundError:
        raise InputError(
            "sbatch was not found; run this on a cluster, or see the script with --dry-run"
        ) from None
    return exit_status(done.returncode)
