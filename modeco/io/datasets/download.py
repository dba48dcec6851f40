"""Downloading public files into the user's cache, and verifying their checksums."""

import hashlib
import logging
import os
from pathlib import Path

from modeco.errors import InputError
from modeco.io.datasets.names import PublicFile
from modeco.io.text import read_bytes

MIRRORS = ("http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95", "http://softlib.rice.edu/pub/tsplib")
_TIMEOUT_SECONDS = 10


def fetch(file: PublicFile) -> Path:
    """Return the path of a public file in the cache, downloading it if needed, and verify its checksum."""
    for path in (cache_folder() / file.name, cache_folder() / f"{file.name}.gz"):
        if path.is_file():
            if sha256_of(path) != file.sha256:
                raise InputError(f"{path}: its SHA-256 is not the published one; delete it, or give its path")
            return path
    return _download(file)


def cache_folder() -> Path:
    import pooch  # imported only when needed: it loads tqdm, which warns in a notebook without widgets

    return Path(os.environ.get("MODECO_CACHE") or pooch.os_cache("modeco"))


def sha256_of(path: Path) -> str:
    """Return the SHA-256 of a file's contents, after unpacking."""
    return hashlib.sha256(read_bytes(path)).hexdigest()


def _download(file: PublicFile) -> Path:
    remedy = f"put {file.name} in {cache_folder()} or below $MODECO_DATA"
    if not file.is_in_tsplib:
        raise InputError(f"{file.name}: not found, and it has no known download; {remedy}")
    own_mirror = os.environ.get("MODECO_MIRROR")
    mirrors = [own_mirror] if own_mirror else MIRRORS
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    failures = []
    for mirror in mirrors:
        url = f"{mirror.rstrip('/')}/{Path(file.name).suffix[1:]}/{file.name}.gz"
        try:
            return Path(
                pooch.retrieve(url, file.sha256, file.name, cache_folder(), downloader=_fetch_unpacked)
            )
        except OSError as error:  # which includes the errors of requests
            failures.append(f"{url} could not be fetched ({type(error).__name__})")
        except ValueError:
            failures.append(f"{url} does not have the published SHA-256")
    raise InputError(f"{file.name}: not found, and {' and '.join(failures)}; {remedy}")


def _fetch_unpacked(url: str, destination: str, _: object) -> None:
    """Download and gunzip a file. Checksums are of the plain files, as mirrors compress them differently."""
    import pooch

    pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)(url, destination, None)
    Path(destination).write_bytes(read_bytes(Path(destination)))
