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
from modeco.parallel.slurm.memory import megabytes_in
from modeco.parallel.slurm.sbatch_variables import environment_for

_TIME = re.compile(r"(?:([0-9]+)-)?([0-9]+)(?::([0-9]+))?(?::([0-9]+))?")
_TIME_OPTION = re.compile(r"(?:--time[= ]|-t ?)(.*)")
_MEMORY = re.compile(r"--mem(-per-[a-z]+)?[= ]")
_LONGEST_WARNING = 180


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
        if (least := self.nodes * (self.cpus or 1)) > limits.MAX_JOBS:
            raise InputError(f"{least:,} CPUs are past the limit of {limits.MAX_JOBS:,} workers")
        if self.mem is not None:
            megabytes_in(self.mem)

    @property
    def needs_estimate(self) -> bool:
        """Whether the job would get only the cluster's default of memory."""
        return self.cpus is not None and self.mem is None and not any(map(_MEMORY.match, self.extra))


def batch_script(request: Request, program: Sequence[str], folder: Path) -> str:
    """Return a script that runs a program in a folder, and sends it SIGUSR1 ahead of the time limit."""
    defaults = ["--job-name=modeco", f"--output=modeco-{'%A_%a' if request.array else '%j'}.log"]
    directives = map(_directive, [*defaults, *_options(request)])
    start = ["set -e", "trap '' USR1  # until the program listens for it", f"cd {shlex.quote(str(folder))}"]
    lines = ["#!/bin/bash", *directives, *start, *request.setup, f"exec {shlex.join(program)}"]
    return "\n".join(lines) + "\n"


def _options(request: Request) -> list[str]:
    """Return the sbatch options that the user asks for, and those that the job needs in order to work."""
    named = {"time": request.time, "partition": request.partition, "account": request.account}
    if not any(map(_MEMORY.match, request.extra)):  # sbatch refuses two ways of asking for memory
        named["mem"] = request.mem or ("0" if request.cpus is None else None)
    return [
        f"--nodes={request.nodes}",
        "--ntasks-per-node=1",
        "--exclusive" if request.cpus is None else f"--cpus-per-task={request.cpus}",
        *(f"--{name}={value}" for name, value in named.items() if value is not None),
        *([f"--array=1-{request.array}"] if request.array else []),
        "--open-mode=append",
        "--requeue",
        f"--signal=B:USR1@{_warning_seconds(request)}",
        *request.extra,
    ]


def _warning_seconds(request: Request) -> int:
    """Return how long before the time limit to warn, wherever that limit comes from."""
    seconds = 4 * _LONGEST_WARNING if request.time is None else seconds_in(request.time)
    others = [] if request.time else [os.environ.get("SBATCH_TIMELIMIT", "")]
    for time in others + [match[1] for match in map(_TIME_OPTION.match, request.extra) if match]:
        with suppress(InputError):  # sbatch knows further forms, such as UNLIMITED
            seconds = seconds_in(time)
    return max(1, min(_LONGEST_WARNING, seconds // 4))


def seconds_in(time: str) -> int:
    """Convert a time limit in one of sbatch's formats to seconds."""
    if match := _TIME.fullmatch(time):
        days, *parts = (None if part is None else int(part) for part in match.groups())
        given = [part for part in parts if part is not None]
        units = (3600, 60, 1) if days is not None or len(given) == 3 else (60, 1)
        if seconds := 86400 * (days or 0) + sum(
            part * unit for part, unit in zip(given, units, strict=False)
        ):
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
    command = ["sbatch", *(["--wait"] if wait else [])]
    for option in _options(request):
        name, separator, value = _parts(option)
        command += [name, value] if separator == " " else [option]
    try:
        done = subprocess.run(command, input=os.fsencode(script), env=environment_for(script), check=False)
    except FileNotFoundError:
        raise InputError(
            "sbatch was not found; run this on a cluster, or see the script with --dry-run"
        ) from None
    return done.returncode if done.returncode >= 0 else 128 - done.returncode
