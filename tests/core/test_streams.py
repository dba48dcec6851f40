import numpy as np

from modeco.core.streams import streams_at, uniforms
from support import Stream


def test_the_plain_generator_gives_the_published_splitmix64_sequence():
    stream = Stream(1234567)
    assert [stream.bits() for _ in range(3)] == [
        6457827717110365317,
        3203168211198807973,
        9817491932198370423,
    ]


def test_draws_equal_the_plain_generator_s():
    streams = streams_at(1, 2, 3, 20)
    mirrors = [Stream(state) for state in streams]
    for _ in range(3):
        assert uniforms(streams).tolist() == [mirror.random() for mirror in mirrors]


def test_a_row_s_stream_does_not_depend_on_the_batch_size():
    assert streams_at(1, 2, 3, 5).tolist() == streams_at(1, 2, 3, 50)[:5].tolist()


def test_every_address_has_its_own_stream():
    streams = np.concatenate([streams_at(*address, 10) for address in np.ndindex(8, 8, 8)])
    assert len(set(streams.tolist())) == 5120
    assert abs(uniforms(streams).mean() - 0.5) < 0.015
