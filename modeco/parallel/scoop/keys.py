"""Authenticating SCOOP's sockets. SCOOP unpickles whatever it receives, so any peer could run code.

Every connection uses ZeroMQ CURVE with one key pair that is generated for the job. Both halves are kept
secret, and without the public half no handshake can begin.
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
def authenticated_sockets(key: Key, *, on_loopback: bool) -> Iterator[None]:
    """Enable CURVE on the sockets of every ZeroMQ context that is created in this block.

    This patches `zmq.Context`, because SCOOP has no hook for socket options.
    """

    class Socket(zmq.Socket[bytes]):
        # ZeroMQ reads the options at each bind or connect, so one socket can be both server and client.
        def bind(self, addr: str) -> Any:
            self._set_key_pair()
            self.curve_server = True
            if on_loopback:
                self.setsockopt(zmq.IPV6, 0)
                addr = addr.replace("//*", "//127.0.0.1")
            return super().bind(addr)

        def connect(self, addr: str) -> Any:
            self._set_key_pair()
            self.curve_serverkey = key.public.encode()
            return super().connect(addr)

        def _set_key_pair(self) -> None:
            self.curve_publickey = key.public.encode()
            self.curve_secretkey = key.secret.encode()

    class Context(zmq.Context[Socket]):
        def socket(self, socket_type: int, *_: Any, **options: Any) -> Socket:
            return super().socket(socket_type, socket_class=Socket, **options)

    with patch("zmq.Context", Context):
        yield
