"""A name that the terminal's encoding lacks is printed as its escape."""

import sys
from io import BytesIO, TextIOWrapper
from pathlib import Path

import pytest

import modeco
from modeco.cli import main


def printed(monkeypatch, encoding, *arguments):
    """Return the exit status, and the bytes of both streams."""
    stream = TextIOWrapper(BytesIO(), encoding, write_through=True)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "argv", ["modeco", *arguments])
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        with pytest.raises(SystemExit) as exited:
            main()
    return exited.value.code, stream.buffer.getvalue()


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize(
    ("encoding", "expected"),
    [("cp1252", b"\\u6771\\u4eac"), ("latin-1", b"\\u6771\\u4eac"), ("utf-8", "東京".encode())],
)
def test_names_and_errors_are_printed_in_any_encoding(monkeypatch, encoding, expected):
    Path("東京.csv").write_text("name,x,y\nŁódź,0,0\nKraków,3,4\n東京,5,1\n", "utf-8")
    modeco.solve(modeco.load("東京.csv"), algorithm="de", seed=1, generations=0, out="run")
    for command, status in ((["pick", "run"], 0), (["inspect", "東京.csv"], 0), (["pick", "東京"], 2)):
        done = printed(monkeypatch, encoding, *command)
        assert done[0] == status
        assert expected in done[1]
