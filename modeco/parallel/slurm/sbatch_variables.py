"""The SBATCH_* environment variables, which sbatch prefers to a script's #SBATCH lines."""

import os
import re

_DIRECTIVE = re.compile(r"^#SBATCH\s+--([\w-]+)[= ]?(\S*)", re.MULTILINE)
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
    # A script without --array asks not to be an array.
    values = {"array": ""} | dict(_DIRECTIVE.findall(script))
    names = set()
    for option, value in values.items():
        for name in _variables_against(option):
            is_same = bool(value) and os.environ.get(name) == value
            if name in os.environ and not is_same:
                names.add(name)
    return sorted(names)


def _variables_against(option: str) -> list[str]:
    own_name = option.upper().replace("-", "_")
    return [f"SBATCH_{name}" for name in _OPPOSED.get(option, [own_name])]


def environment_for(script: str) -> dict[str, str]:
    """Return this environment without the variables that would change what a script asks for."""
    unwanted = overriding(script)
    return {
        name: value
        for name, value in os.environ.items()
        if name not in unwanted and not _INHERITED.fullmatch(name)
    }
