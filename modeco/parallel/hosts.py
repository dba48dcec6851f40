"""Where SCOOP's workers are to run: here, on a SLURM job's nodes, or on the hosts of a file."""

import logging
import os
import re
import shlex
import socket
import subprocess
from collections import Counter
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from modeco.core import limits
from modeco.errors import InputError
from modeco.io.text import read_text

_HOST_LINE = re.compile(r"(?P<name>\w[\w.@:-]*)(?:[\s,]+(?:slots=)?(?P<workers>[0-9]{1,9}))?", re.ASCII)
_SSH = ("ssh", "-T", "-oBatchMode=yes", "-oConnectTimeout=30", "-oServerAliveInterval=60")


class Access(Enum):
    """How a program is started on a host."""

    LOCAL = auto()
    SRUN = auto()
    SSH = auto()


class Host(NamedTuple):
    """A machine, its number of workers, and how to start a program on it."""

    name: str
    workers: int
    access: Access

    @property
    def is_local(self) -> bool:
        return self.access is Access.LOCAL

    def command(self, program: list[str]) -> list[str]:
        """Return the command line that runs a program on this host, with its standard input forwarded."""
        if self.access is Access.SSH:
            return [*_SSH, self.name, shlex.join(program)]
        if self.access is Access.SRUN:
            return [
                "srun",
                "--overlap",
                "--nodes=1",
                "--ntasks=1",
                f"--cpus-per-task={self.workers}",
                "--cpu-bind=none",
                "--export=ALL",
                f"--nodelist={self.name}",
                *program,
            ]
        return program


def planned_hosts(scoop: bool, hostfile: Path | None, jobs: int | None) -> list[Host] | None:
    """Return the hosts for `--scoop`, this one first, or None without it. The root is one of the workers."""
    if hostfile is not None and jobs is not None:
        raise InputError(f"{hostfile}: it gives each host's workers, so leave out --jobs")
    if hostfile is not None:
        return _from_file(hostfile)
    if not scoop:
        return None
    if jobs is None and "SLURM_JOB_NODELIST" in os.environ:
        return _from_slurm()
    return [_this_host(jobs or cores())]


def _this_host(workers: int) -> Host:
    return Host(socket.gethostname(), workers, Access.LOCAL)


def cores() -> int:
    """Count the cores that this process has been given: by its affinity, its container's quota and SLURM."""
    import loky

    count = min(loky.cpu_count(), limits.MAX_JOBS)
    given = _slurm_cpus()
    return max(1, min(count, int(given))) if given.isdecimal() else count


def _slurm_cpus() -> str:
    """Return what SLURM says of this task's CPUs, which is empty outside a job."""
    if "SLURM_CPUS_PER_TASK" in os.environ:
        return os.environ["SLURM_CPUS_PER_TASK"]
    # A site may not bind tasks to cores, and the tasks of a step share the node's.
    is_one_of_several = os.environ.get("SLURM_STEP_NUM_TASKS", "1") != "1"
    return "1" if is_one_of_several else os.environ.get("SLURM_CPUS_ON_NODE", "")


def _from_file(path: Path) -> list[Host]:
    """Return the hosts of a file. This host has a worker, the root, even if the file does not name it."""
    counts = _read_worker_counts(path)
    if not 0 < counts.total() <= limits.MAX_JOBS:
        raise InputError(f"{path}: it asks for {counts.total():,} workers, not 1 to {limits.MAX_JOBS:,}")
    own_name = socket.gethostname().lower()
    local_names = {"localhost", "127.0.0.1", "::1", own_name, own_name.split(".")[0]}
    local_workers = sum(count for name, count in counts.items() if name.lower() in local_names)
    others = [
        Host(name, count, Access.SSH) for name, count in counts.items() if name.lower() not in local_names
    ]
    return [_this_host(max(local_workers, 1)), *others]


def _read_worker_counts(path: Path) -> Counter[str]:
    """Read a host file, in which each line has a host and optionally its number of workers."""
    counts: Counter[str] = Counter()
    for number, line in enumerate(read_text(path).content.split("\n"), start=1):
        entry = line.partition("#")[0].strip()
        if not entry:
            continue
        match = _HOST_LINE.fullmatch(entry)
        workers = int(match["workers"] or 1) if match else 0
        if not match or workers == 0:
            raise InputError(f"{path}: line {number}: {entry[:40]!r} is not a host and its number of workers")
        counts[match["name"]] += workers
    return counts


def _from_slurm() -> list[Host]:
    """Return the nodes of the current SLURM job, with a worker for each CPU."""
    listing = ["scontrol", "show", "hostnames", os.environ["SLURM_JOB_NODELIST"]]
    names = subprocess.run(listing, capture_output=True, text=True, check=True).stdout.split()
    counts = [min(cpus, _most_workers()) for cpus in cpus_per_node(os.environ["SLURM_JOB_CPUS_PER_NODE"])]
    if sum(counts) > limits.MAX_JOBS:
        logging.getLogger("modeco").warning(
            "This job has more CPUs than the limit of %d workers.", limits.MAX_JOBS
        )
        most_per_node = max(1, limits.MAX_JOBS // len(counts))
        counts = [min(count, most_per_node) for count in counts]

    this_node = os.environ.get("SLURMD_NODENAME")  # unset if salloc left the shell on a login node
    local = _this_host(1)
    others = []
    for name, count in zip(names, counts, strict=True):
        if name == this_node:
            local = Host(name, count, Access.LOCAL)
        else:
            others.append(Host(name, count, Access.SRUN))
    return [local, *others]


def _most_workers() -> int:
    """Return how many workers a node has memory for.

    SLURM may give a job more CPUs than it asked for, such as both threads of a core, but no more memory.
    """
    has_fixed_memory = os.environ.get("SLURM_MEM_PER_NODE", "0") != "0"
    if has_fixed_memory and os.environ.get("SLURM_NTASKS_PER_NODE") == "1":
        return int(os.environ.get("SLURM_CPUS_PER_TASK", limits.MAX_JOBS))
    return limits.MAX_JOBS


def cpus_per_node(text: str) -> list[int]:
    """Expand SLURM's "72(x2),36"."""
    counts = []
    for cpus, nodes in re.findall(r"(\d+)(?:\(x(\d+)\))?", text):
        counts += [int(cpus)] * int(nodes or 1)
    return counts
