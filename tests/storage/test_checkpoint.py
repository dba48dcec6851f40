from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.storage import checkpoint


def test_no_changed_byte_or_cut_is_ever_misread():
    arrays = {"first": np.arange(6.0).reshape(2, 3), "second": np.arange(4, dtype=np.uint16)}
    checkpoint.write(Path(), {"seed": 7}, arrays, keep_previous=False)
    whole, refused = Path("checkpoint.npz").read_bytes(), 0
    for place in range(len(whole)):
        for content in (whole[:place], whole[:place] + bytes([whole[place] ^ 0x11]) + whole[place + 1 :]):
            Path("checkpoint.npz").write_bytes(content)
            try:
                description, found = checkpoint.read(Path())
            except modeco.InputError:
                refused += 1
                continue
            assert description["seed"] == 7
            assert {name: found[name].tolist() for name in found} == {
                name: arrays[name].tolist() for name in arrays
            }
    assert refused > 1.5 * len(whole)


def test_a_pickle_is_never_loaded():
    checkpoint.write(Path(), {}, {"objects": np.array([{}])}, keep_previous=False)
    with pytest.raises(modeco.InputError, match="damaged"):
        checkpoint.read(Path())
