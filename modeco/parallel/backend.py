"""Choosing the workers for a run."""

import logging

import scoop

from modeco.parallel.maps import Threads, Workers


def available_workers(jobs: int) -> Workers:
    """Return SCOOP's workers under its launcher, else `jobs` threads, else this process alone."""
    if scoop.IS_RUNNING and scoop.IS_ORIGIN and scoop.SIZE > 1:
        from modeco.parallel.scoop_map import ScoopWorkers

        if jobs > 1:
            logging.getLogger("modeco").warning(
                "Using SCOOP's %d workers in place of %d jobs.", scoop.SIZE, jobs
            )
        return ScoopWorkers()
    return Threads(jobs) if jobs > 1 else Workers()
