"""The workers of one host: `python -m modeco.parallel.scoop_node`, as `launch.py` starts it.

Their configuration includes the key, so it comes as a line on standard input, where no other user can see it.
That input closes when the root exits, for whatever reason, and then the workers exit too.
"""

import json
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import NamedTuple, NoReturn
from unittest.mock import patch

import scoop
from scoop.broker.structs import BrokerInfo

from modeco.parallel.scoop.keys import Key, authenticated_sockets


class NodeConfig(NamedTuple):
    """What a process needs to join the pool."""

    broker_host: str
    broker_ports: tuple[int, int]
    key: Key
    pool_size: int
    name: str
    """The host's name in the pool. For the root, it is the address that workers connect to."""
    folder: str
    """The root's working directory."""
    workers: int = 0
    """How many the host is to start."""


class _Everything:
    """A container that claims to hold every value."""

    def __contains__(self, _: object) -> bool:
        return True


def join_pool(config: NodeConfig, *, is_root: bool, on_loopback: bool) -> None:
    """Make this process a member of a pool, as SCOOP's bootstrap would."""
    scoop.IS_RUNNING = True
    scoop.IS_ORIGIN = is_root
    scoop.SIZE = config.pool_size
    scoop.MAIN_MODULE = __file__
    scoop.BROKER = BrokerInfo(config.broker_host, *config.broker_ports, config.name)
    from scoop import _control, _types

    # Make SCOOP take its address for loopback, so that it uses the given name. Its guess may be unroutable.
    with (
        authenticated_sockets(Key(*config.key), on_loopback=on_loopback),
        patch("scoop.utils.loopbackReferences", _Everything()),
    ):
        _control.execQueue = _types.FutureQueue()


def serve_node() -> None:
    """Read the configuration, fork the workers, and wait for them to end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    line = sys.stdin.readline()
    if not line:
        return
    config = NodeConfig(*json.loads(line))
    with suppress(OSError):
        os.chdir(config.folder)
    children = [_fork_worker(config) for _ in range(config.workers)]
    for child in children:
        os.waitpid(child, 0)


def _fork_worker(config: NodeConfig) -> int:
    """Start a worker, and return its process id."""
    child = os.fork()
    if child == 0:
        _run_worker(config)
    return child


def _run_worker(config: NodeConfig) -> NoReturn:
    """Run a forked worker until the pool shuts down, and then exit the process."""
    from scoop import futures

    threading.Thread(target=_exit_when_stdin_closes, daemon=True).start()
    try:
        # A worker listens on loopback only, because only the root receives connections.
        join_pool(config, is_root=False, on_loopback=True)
        futures._startup(None)
    except Exception as error:
        print(f"modeco: a worker on {os.uname().nodename} has failed: {error!r}", file=sys.stderr)
    os._exit(0)


def _exit_when_stdin_closes() -> None:
    os.read(0, 1)
    os._exit(0)
