"""The workers of one host: `python -m modeco.parallel.scoop_node`, as `scoop_launch` starts it.

Their orders, with the key, come as a line on standard input, where no other user can see them. When that
input closes the root has ended, however it did, and so do they.
"""

import json
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import NamedTuple
from unittest.mock import patch

import scoop
from scoop.broker.structs import BrokerInfo

from modeco.parallel.scoop_keys import Key, guarded_sockets


class Orders(NamedTuple):
    broker_host: str
    broker_ports: tuple[int, int]
    key: Key
    pool_size: int
    name: str
    """What the host is called in the pool. Workers connect to the root by the root's."""
    folder: str
    workers: int = 0


class _Everything:
    def __contains__(self, _: object) -> bool:
        return True


def join_pool(orders: Orders, *, is_root: bool, on_loopback: bool) -> None:
    """Do what SCOOP's bootstrap does to make this process a member of a pool."""
    scoop.IS_RUNNING, scoop.IS_ORIGIN, scoop.SIZE = True, is_root, orders.pool_size
    scoop.MAIN_MODULE = __file__
    scoop.BROKER = BrokerInfo(orders.broker_host, *orders.broker_ports, orders.name)
    from scoop import _control, _types

    # SCOOP uses the name given only if it takes its own address for loopback. Its guess may not be routable.
    with (
        guarded_sockets(Key(*orders.key), on_loopback=on_loopback),
        patch("scoop.utils.loopbackReferences", _Everything()),
    ):
        _control.execQueue = _types.FutureQueue()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if not (line := sys.stdin.readline()):
        return
    orders = Orders(*json.loads(line))
    with suppress(OSError):
        os.chdir(orders.folder)
    children = [os.fork() or _work(orders) for _ in range(orders.workers)]
    for child in children:
        os.waitpid(child, 0)


def _work(orders: Orders) -> int:
    from scoop import futures

    threading.Thread(target=_end_with_input, daemon=True).start()
    try:
        # Only the root is ever connected to.
        join_pool(orders, is_root=False, on_loopback=True)
        futures._startup(None)
    except Exception as error:
        print(f"modeco: a worker on {os.uname().nodename} has failed: {error!r}", file=sys.stderr)
    os._exit(0)


def _end_with_input() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    main()
