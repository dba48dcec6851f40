"""SCOOP without its launcher: this process is the root and holds the broker, and it starts the workers."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import scoop
import zmq
from scoop.broker.brokerzmq import Broker

from modeco.errors import WorkersMissingError
from modeco.parallel.hosts import Host
from modeco.parallel.scoop_keys import guarded_sockets, new_key
from modeco.parallel.scoop_map import ScoopWorkers
from modeco.parallel.scoop_node import Orders, join_pool
from modeco.parallel.scoop_process import communicator

_NODE_PROGRAM = [sys.executable, "-P", "-m", "modeco.parallel.scoop_node"]
_ENDING_SECONDS = 10.0
# Each worker has one core, and libraries would start a thread for every core in each.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class LaunchedWorkers(ScoopWorkers):
    def __init__(self, hosts: list[Host]) -> None:
        key, is_alone = new_key(), len(hosts) == 1
        with guarded_sockets(key, on_loopback=is_alone):
            broker = Broker()
        broker.task_socket.router_mandatory = 0  # or a message for a worker that has died would end it
        threading.Thread(target=broker.run, daemon=True).start()
        address = "127.0.0.1" if is_alone else os.environ.get("MODECO_ADDRESS") or socket.gethostname()
        try:
            socket.getaddrinfo(address, None)
        except OSError:
            raise WorkersMissingError(
                f"{address} has no address; set $MODECO_ADDRESS to this host's"
            ) from None
        orders = Orders(
            address, broker.getPorts(), key, sum(host.workers for host in hosts), 0, str(Path.cwd())
        )
        join_pool(orders, is_root=True, on_loopback=is_alone)
        others = [hosts[0]._replace(workers=hosts[0].workers - 1), *hosts[1:]]
        self._nodes = {host: _started(host, orders) for host in others if host.workers}
        super().__init__()

    def close(self) -> None:
        self._thread.shutdown()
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


def _started(host: Host, orders: Orders) -> "subprocess.Popen[bytes]":
    command = host.command(_NODE_PROGRAM)
    try:
        # In a session of their own, the workers outlast a Ctrl-C for as long as the root needs them.
        node = subprocess.Popen(
            command, stdin=subprocess.PIPE, bufsize=0, env=_ONE_THREAD | os.environ, start_new_session=True
        )
    except OSError as error:
        raise WorkersMissingError(f"{command[0]} is needed to reach {host.name}: {error.strerror}") from None
    assert node.stdin is not None
    with suppress(BrokenPipeError):  # which the roll call reports
        node.stdin.write(json.dumps(orders._replace(workers=host.workers)).encode() + b"\n")
    return node
