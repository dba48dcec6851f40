"""Choosing the workers for a run."""

import logging

import scoop

from modeco.parallel.hosts import Host
from modeco.parallel.pools import Threads, Workers

_log = logging.getLogger("modeco")


def start_workers(jobs: int, hosts: list[Host] | None = None, *, threads: bool = True) -> Workers:
    """Return SCOOP's workers under its launcher or on these hosts, else `jobs` threads or processes.

    A back end is imported only when it is chosen, as ZeroMQ and loky are slow to import.
    """
    if scoop.IS_RUNNING and scoop.IS_ORIGIN:
        _log.warning("SCOOP's own launcher lets anyone on the network run code here; `--scoop` does not.")
        if scoop.SIZE > 1:
            from modeco.parallel.scoop.workers import ScoopWorkers

            if jobs > 1 or hosts:
                _log.warning("Using the launcher's %d workers in place of --jobs or --scoop.", scoop.SIZE)
            return ScoopWorkers()
    elif hosts and sum(host.workers for host in hosts) > 1:
        from modeco.parallel.scoop.launch import LaunchedWorkers

        return LaunchedWorkers(hosts)
    if threads:
        return Threads(jobs) if jobs > 1 else Workers()
    from modeco.parallel.processes import Processes

    return Processes(jobs)
