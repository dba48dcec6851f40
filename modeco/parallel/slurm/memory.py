"""How much memory a job asks SLURM for."""

import logging
import math
import os
import re
import subprocess

from modeco.errors import InputError

_SIZE = re.compile(r"(?P<count>[0-9]{1,12})(?:(?P<unit>[KMGT])B?)?", re.IGNORECASE)
_MEGABYTES_BY_UNIT = {"K": 1 / 1024, "M": 1, "G": 1024, "T": 1024**2}
_UNDECLARED = 1  # the megabytes that SLURM gives a node whose memory is not configured
_SINFO_SECONDS = 20


def megabytes_in(size: str) -> int:
    """Convert an amount of memory in sbatch's format to megabytes."""
    match = _SIZE.fullmatch(size)
    if not match:
        raise InputError(f"the memory must be a whole number with K, M, G or T, such as 8G, not {size!r}")
    unit = (match["unit"] or "M").upper()
    return math.ceil(int(match["count"]) * _MEGABYTES_BY_UNIT[unit])


def memory_to_ask(needed: int, cpus: int, partition: str | None) -> str | None:
    """Return --mem for a job that needs so many megabytes per node, or None if the cluster would refuse any.

    An SBATCH_* variable can raise it, but not lower it.
    """
    largest = _largest_node(partition or os.environ.get("SBATCH_PARTITION"))
    if largest == _UNDECLARED:
        return None
    if largest is not None and needed > largest:
        logging.getLogger("modeco").warning(
            "This job may need %d MB on a node, and the largest has %d MB. Fewer --cpus need less.",
            needed,
            largest,
        )
        needed = largest
    for name, per_node in (("SBATCH_MEM_PER_NODE", 1), ("SBATCH_MEM_PER_CPU", cpus)):
        size = os.environ.get(name, "")
        if _SIZE.fullmatch(size):
            megabytes = megabytes_in(size)
            if megabytes == 0:  # which stands for all of a node's
                return "0"
            needed = max(needed, per_node * megabytes)
    return f"{needed}M"


def _largest_node(partition: str | None) -> int | None:
    """Return the most megabytes that a node has, or None if SLURM does not say."""
    command = ["sinfo", "--noheader", "--exact", "--format=%m"]
    if partition:
        command.append(f"--partition={partition}")
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=_SINFO_SECONDS, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return max(map(int, re.findall(r"[0-9]+", done.stdout)), default=None)
