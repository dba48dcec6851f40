"""Where SCOOP's workers are to run: here, on a SLURM job's nodes, or on the hosts of a file."""

import logging
import os
import re
import shlex
import socket
import subprocess
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from modeco.core import limits
from modeco.errors import InputError
from modeco.io.text import read_text

_HOST_LINE = re.compile(r"(\w[\w.@:-]*)(?:[\s,]+(?:slots=)?([0-9]{1,9}))?", re.ASCII)
_SSH = ("ssh", "-T", "-oBatchMode=yes", "-oConnectTimeout=30", "-oServerAliveInterval=60")


class Host(NamedTuple):
    """A machine, its number of workers, and how to start a program on it."""

    name: str
    workers: int
    route: str
    """One of "here", "srun" and "ssh"."""

    def command(self, program: list[str]) -> list[str]:
        """Return the command line that runs a program on this host, with its standard input forwarded."""
        if self.route == "srun":
            step = [
                "--overlap",
                "--nodes=1",
                "--ntasks=1",
                f"--cpus-per-task={self.workers}",
                "--cpu-bind=none",
            ]
            return ["srun", *step, "--export=ALL", f"--nodelist={self.name}", *program]
        return [*_SSH, self.name, shlex.join(program)] if self.route == "ssh" else program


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
    return [Host(socket.gethostname(), jobs or cores(), "here")]


def cores() -> int:
    """Count the cores that this process has been given: by its affinity, its container's quota and SLURM."""
    import loky

    given = os.environ.get("SLURM_CPUS_PER_TASK")
    if given is None:  # A site may not bind tasks to cores, and the tasks of a step share the node's.
        is_one_of_several = os.environ.get("SLURM_STEP_NUM_TASKS", "1") != "1"
        given = "1" if is_one_of_several else os.environ.get("SLURM_CPUS_ON_NODE", "")
    count = min(loky.cpu_count(), limits.MAX_JOBS)
    return max(1, min(count, int(given))) if given.isdecimal() else count


def _from_file(path: Path) -> list[Host]:
    """Read a host file, in which each line has a host and optionally its number of workers."""
    counts: Counter[str] = Counter()
    for number, line in enumerate(read_text(path).content.split("\n"), start=1):
        if entry := line.partition("#")[0].strip():
            if not (match := _HOST_LINE.fullmatch(entry)) or int(match[2] or 1) == 0:
                raise InputError(
                    f"{path}: line {number}: {entry[:40]!r} is not a host and its number of workers"
                )
            counts[match[1]] += int(match[2] or 1)
    if not 0 < counts.total() <= limits.MAX_JOBS:
        raise InputError(f"{path}: it asks for {counts.total():,} workers, not 1 to {limits.MAX_JOBS:,}")
    name = socket.gethostname()
    local_names = {"localhost", "127.0.0.1", "::1", name.lower(), name.lower().split(".")[0]}
    here = sum(counts.pop(host) for host in list(counts) if host.lower() in local_names)
    return [Host(name, max(here, 1), "here"), *(Host(host, count, "ssh") for host, count in counts.items())]


def _from_slurm() -> list[Host]:
    """Return the nodes of the current SLURM job, with a worker for each CPU."""
    listing = ["scontrol", "show", "hostnames", os.environ["SLURM_JOB_NODELIST"]]
    names = subprocess.run(listing, capture_output=True, text=True, check=True).stdout.split()
    this_node = os.environ.get("SLURMD_NODENAME")  # unset if salloc left the shell on a login node
    hosts = [
        Host(name, min(count, _most_workers()), "here" if name == this_node else "srun")
        for name, count in zip(names, cpus_per_node(os.environ["SLURM_JOB_CPUS_PER_NODE"]), strict=True)
    ]
    if sum(host.workers for host in hosts) > limits.MAX_JOBS:
        logging.getLogger("modeco").warning(
            "This job has more CPUs than the limit of %d workers.", limits.MAX_JOBS
        )
        hosts = [
            host._replace(workers=min(host.workers, max(1, limits.MAX_JOBS // len(hosts)))) for host in hosts
        ]
    here = [host for host in hosts if host.route == "here"] or [Host(socket.gethostname(), 1, "here")]
    return here + [host for host in hosts if host.route != "here"]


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
    return [
        int(cpus) for cpus, nodes in re.findall(r"(\d+)(?:\(x(\d+)\))?", text) for _ in range(int(nodes or 1))
    ]
