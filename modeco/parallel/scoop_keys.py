"""Closing SCOOP's sockets to strangers. It unpickles whatever reaches them, so a stranger could run any code.

Every connection is ZeroMQ CURVE under one key pair that is made for the job. Both halves are kept secret,
and without the public half no handshake can begin.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from unittest.mock import patch

import zmq


class Key(NamedTuple):
    public: str
    secret: str


def new_key() -> Key:
    public, secret = zmq.curve_keypair()
    return Key(public.decode(), secret.decode())


@contextmanager
def guarded_sockets(key: Key, *, on_loopback: bool) -> Iterator[None]:
    """Give the key to the sockets of every ZeroMQ context made in this block. SCOOP has no hook for it."""

    class Socket(zmq.Socket[bytes]):
        # ZeroMQ notes the options at each call, so one socket can both serve and connect.
        def bind(self, addr: str) -> Any:
            self._hold_key()
            self.curve_server = True
            if on_loopback:
                self.setsockopt(zmq.IPV6, 0)
            return super().bind(addr.replace("//*", "//127.0.0.1") if on_loopback else addr)

        def connect(self, addr: str) -> Any:
            self._hold_key()
            self.curve_serverkey = key.public.encode()
            return super().connect(addr)

        def _hold_key(self) -> None:
            self.curve_publickey, self.curve_secretkey = key.public.encode(), key.secret.encode()

    class Context(zmq.Context[Socket]):
        def socket(self, socket_type: int, *_: Any, **options: Any) -> Socket:
            return super().socket(socket_type, socket_class=Socket, **options)

    with patch("zmq.Context", Context):
        yield
