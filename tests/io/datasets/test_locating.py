import gzip
import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

import modeco
from modeco.io.datasets.names import PublicFile, public_files
from support import write_cities


@pytest.fixture
def published(monkeypatch):
    """The bytes of an instance that the catalogue knows as tiny7."""
    content = Path(write_cities("original", 7)).read_bytes()
    monkeypatch.setitem(
        public_files(), "tiny7.tsp", PublicFile("tiny7.tsp", hashlib.sha256(content).hexdigest(), True)
    )
    return content


@pytest.fixture
def served(monkeypatch, tmp_path):
    """The file that a mirror on loopback serves as tiny7."""
    (tmp_path / "mirror" / "tsp").mkdir(parents=True)
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror")
    ) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("MODECO_MIRROR", f"http://127.0.0.1:{server.server_port}")
        yield tmp_path / "mirror" / "tsp" / "tiny7.tsp.gz"
        server.shutdown()


def test_a_name_is_downloaded_once_and_then_read_from_the_cache(published, served):
    served.write_bytes(gzip.compress(published))
    assert modeco.load("tiny7").size == 7
    served.unlink()
    assert modeco.load("TINY7").size == 7
    assert Path("cache/tiny7.tsp").read_bytes() == published


def test_a_download_with_another_checksum_is_not_kept(published, served):
    served.write_bytes(gzip.compress(published.replace(b"1 ", b"1 1")))
    with pytest.raises(modeco.InputError, match="does not have the published SHA-256"):
        modeco.load("tiny7")
    assert not list(Path("cache").iterdir())


def test_without_a_download_the_message_says_which_file_to_put_where(published, served):
    with pytest.raises(modeco.InputError, match=r"put tiny7\.tsp in \S+cache or below \$MODECO_DATA$"):
        modeco.load("tiny7")


def test_the_data_folder_comes_before_the_cache(published, monkeypatch):
    for folder in ("data/deep", "cache"):
        Path(folder).mkdir(parents=True)
        Path(folder, "tiny7.tsp").write_bytes(published)
    monkeypatch.setenv("MODECO_DATA", "data")
    assert modeco.load("tiny7").sources[0].path == str(Path("data/deep/tiny7.tsp").absolute())


def test_a_changed_copy_in_the_cache_is_refused(published):
    Path("cache").mkdir()
    write_cities("cache/tiny7.tsp", 7, seed=1)
    with pytest.raises(modeco.InputError, match="SHA-256 is not the published one"):
        modeco.load("tiny7")


def test_two_different_files_of_one_name_are_not_guessed_between(monkeypatch):
    for seed, folder in enumerate(["data/a", "data/b"]):
        Path(folder).mkdir(parents=True)
        write_cities(f"{folder}/mine.tsp", 7, seed)
    monkeypatch.setenv("MODECO_DATA", "data")
    with pytest.raises(modeco.InputError, match="have the same name but differ"):
        modeco.load("mine")
