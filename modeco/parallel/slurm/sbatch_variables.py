"""The SBATCH_* environment variables, which sbatch prefers to a script's #SBATCH lines."""

import os
import re

_MEMORY = ("MEM_PER_NODE", "MEM_PER_CPU", "MEM_PER_GPU")

# The variables that work against an option, where that is not just the one of its own name.
_OPPOSED = {
    "array": ("ARRAY_INX",),
    "cpus-per-task": ("EXCLUSIVE", "OVERCOMMIT", "CPUS_PER_GPU"),
    "exclusive": ("EXCLUSIVE", "OVERCOMMIT"),
    "mem": _MEMORY,
    "mem-per-cpu": _MEMORY,
    "mem-per-gpu": _MEMORY,
    "no-requeue": ("REQUEUE",),
    "requeue": ("NO_REQUEUE",),
    "time": ("TIMELIMIT",),
    # These are only defaults, which a variable may replace.
    "job-name": (),
    "output": (),
}

# A job's own variables. In a job that is submitted from it, they would be taken for that job's.
_INHERITED = re.compile(r"SLURM_(MEM_PER_\w+|CPUS_PER_TASK|ARRAY_\w+|RESTART_COUNT)")


def overriding(script: str) -> list[str]:
    """Return the variables that are set, and would make a job differ from what its script asks for."""
    options = {"array": None} | dict(re.findall(r"^#SBATCH\s+--([\w-]+)[= ]?(\S*)", script, re.MULTILINE))
    names = {
        f"SBATCH_{name}"
        for option, value in options.items()
        for name in _OPPOSED.get(option, [option.upper().replace("-", "_")])
        if os.environ.get(f"SBATCH_{name}", value) != value or (not value and f"SBATCH_{name}" in os.environ)
    }
    return sorted(names)


def environment_for(script: str) -> dict[str, str]:
    """Return this environment without the variables that would change what a script asks for."""
    unwanted = overriding(script)
    return {
        name: value
        for name, value in os.environ.items()
        if name not in unwanted and not _INHERITED.fullmatch(name)
    }
