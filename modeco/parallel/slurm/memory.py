"""How much memory a job asks SLURM for."""

import logging
import math
import os
import re
import subprocess

from modeco.errors import InputError

_SIZE = re.compile(r"([0-9]{1,12})(?:([KMGT])B?)?", re.IGNORECASE)
_UNDECLARED = 1  # the megabytes that SLURM gives a node whose memory is not configured
_SINFO_SECONDS = 20


def megabytes_in(size: str) -> int:
    """Convert an amount of memory in sbatch's format to megabytes."""
    if not (match := _SIZE.fullmatch(size)):
        raise InputError(f"the memory must be a whole number with K, M, G or T, such as 8G, not {size!r}")
    return math.ceil(int(match[1]) * 1024 ** ("KMGT".index((match[2] or "M").upper()) - 1))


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
    for name, times in {"SBATCH_MEM_PER_NODE": 1, "SBATCH_MEM_PER_CPU": cpus}.items():
        if _SIZE.fullmatch(size := os.environ.get(name, "")):
            if not megabytes_in(size):  # which stands for all of a node's
                return "0"
            needed = max(needed, times * megabytes_in(size))
    return f"{needed}M"


def _largest_node(partition: str | None) -> int | None:
    """Return the most megabytes that a node has, or None if SLURM does not say."""
    command = [
        "sinfo",
        "--noheader",
        "--exact",
        "--format=%m",
        *([f"--partition={partition}"] if partition else []),
    ]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=_SINFO_SECONDS, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return max(map(int, re.findall(r"[0-9]+", done.stdout)), default=None)
