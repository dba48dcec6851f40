"""Starting a SCOOP pool without SCOOP's launcher. This process is the root, and runs the broker."""

import json
import logging
import os
import resource
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import scoop
import zmq
from scoop.broker.brokerzmq import Broker

from modeco.errors import WorkersMissingError
from modeco.parallel.hosts import Host
from modeco.parallel.pools import ONE_THREAD
from modeco.parallel.scoop.keys import Key, authenticated_sockets, new_key
from modeco.parallel.scoop.node import NodeConfig, join_pool
from modeco.parallel.scoop.process import communicator
from modeco.parallel.scoop.workers import ScoopWorkers

_NODE_PROGRAM = [sys.executable, "-P", "-m", "modeco.parallel.scoop_node"]
_LOOPBACK = "127.0.0.1"
_ENDING_SECONDS = 10.0  # after which a host's workers are killed
_FILES_PER_WORKER = 4  # Each has three connections.
_OTHER_FILES = 256


class LaunchedWorkers(ScoopWorkers):
    """A SCOOP pool with authenticated sockets, whose workers this process starts and stops."""

    def __init__(self, hosts: list[Host]) -> None:
        key = new_key()
        is_single_host = len(hosts) == 1
        size = sum(host.workers for host in hosts)
        address = _LOOPBACK if is_single_host else _own_address()
        _raise_open_file_limit(size)
        root_config = NodeConfig(
            broker_host=_LOOPBACK,
            broker_ports=_start_broker(key, on_loopback=is_single_host),
            key=key,
            pool_size=size,
            name=address,
            folder=str(Path.cwd()),
        )
        join_pool(root_config, is_root=True, on_loopback=is_single_host)

        self._nodes = {}
        for number, host in enumerate(hosts):
            workers = host.workers - 1 if host.is_local else host.workers  # The root is one of its host's.
            if workers > 0:
                config = root_config._replace(
                    broker_host=_LOOPBACK if host.is_local else address,
                    name=_name_in_pool(number),
                    workers=workers,
                )
                self._nodes[host] = _start_node(host, config)
        super().__init__()

    def close(self) -> None:
        self._root_thread.shutdown()
        for node in self._nodes.values():
            with suppress(OSError):
                assert node.stdin is not None
                node.stdin.close()
        for node in self._nodes.values():
            try:
                node.wait(_ENDING_SECONDS)
            except subprocess.TimeoutExpired:
                os.killpg(node.pid, signal.SIGKILL)
        super().close()
        with suppress(zmq.ZMQError):
            communicator().shutdown()
        scoop.IS_RUNNING = False

    def _check_starting(self) -> None:
        for host, node in self._nodes.items():
            if node.poll() is not None:
                raise WorkersMissingError(
                    f"the workers on {host.name} did not start (exit status {node.returncode})"
                )


def _name_in_pool(number: int) -> str:
    """Return a made-up address for a host. No one connects to a worker, so it need only be unique."""
    high, low = divmod(number, 250)
    return f"127.{high}.{low}.1"


def _own_address() -> str:
    """Return the address at which other hosts can reach this one."""
    address = os.environ.get("MODECO_ADDRESS") or socket.gethostname()
    try:
        socket.getaddrinfo(address, None)
    except (OSError, UnicodeError):
        raise WorkersMissingError(
            f"{address} cannot be found; set $MODECO_ADDRESS to this host's address"
        ) from None
    return address


def _raise_open_file_limit(workers: int) -> None:
    """Raise the limit on open files if needed. It is usually 1,024, and negative if there is none."""
    needed = _FILES_PER_WORKER * workers + _OTHER_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < needed:
        raise WorkersMissingError(
            f"{workers} workers need {needed} open files, and `ulimit -Hn` allows {hard}"
        )
    if 0 <= soft < needed:
        resource.setrlimit(resource.RLIMIT_NOFILE, (needed, hard))


def _start_broker(key: Key, *, on_loopback: bool) -> tuple[int, int]:
    """Start SCOOP's broker in a daemon thread, and return its ports."""
    # Patch out the broker's logging set-up, which would disable every existing logger.
    with (
        authenticated_sockets(key, on_loopback=on_loopback),
        patch("scoop.utils.initLogging", return_value=_quiet_logger()),
    ):
        broker = Broker()
    broker.task_socket.router_mandatory = 0  # else a message to a dead worker would crash the broker
    threading.Thread(target=broker.run, daemon=True).start()
    return broker.getPorts()


def _quiet_logger() -> logging.Logger:
    logger = logging.getLogger("scoop.broker")
    logger.addHandler(logging.NullHandler())
    return logger


def _start_node(host: Host, config: NodeConfig) -> subprocess.Popen[bytes]:
    """Start a host's `scoop_node` process, and send it its configuration."""
    command = host.command(_NODE_PROGRAM)
    try:
        # A new process session shields the workers from Ctrl-C, so they last as long as the root needs them.
        node = subprocess.Popen(
            command, stdin=subprocess.PIPE, bufsize=0, env=ONE_THREAD | os.environ, start_new_session=True
        )
    except OSError as error:
        raise WorkersMissingError(f"{command[0]} is needed to reach {host.name}: {error.strerror}") from None
    assert node.stdin is not None
    with suppress(BrokenPipeError):  # `_check_starting` reports a node that has exited
        node.stdin.write(json.dumps(config).encode() + b"\n")
    return node
