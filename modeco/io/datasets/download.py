"""Finding a named file: below $MODECO_DATA, else in the user's cache, else by download."""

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
    """Return the path of a public file, downloading it if needed, and verify its checksum."""
    if copies := _below_data_folder(file.name):
        for path in copies:
            if sha256_of(path) == file.sha256:
                return path
        logging.getLogger("modeco").warning(
            "%s differs from the published %s.", _first_if_identical(copies), file.name
        )
        return copies[0]
    for path in (cache_folder() / file.name, cache_folder() / f"{file.name}.gz"):
        if path.is_file():
            if sha256_of(path) != file.sha256:
                raise InputError(f"{path}: its SHA-256 is not the published one; delete it, or give its path")
            return path
    return _downloaded(file)


def find_user_file(name: str) -> Path | None:
    """Return the user's own file of that name below $MODECO_DATA, if there is one."""
    copies = _below_data_folder(*(name + suffix for suffix in ("", ".tsp", ".atsp", ".in", ".dat")))
    return _first_if_identical(copies) if copies else None


def cache_folder() -> Path:
    import pooch  # imported only when needed: it loads tqdm, which warns in a notebook without widgets

    return Path(os.environ.get("MODECO_CACHE") or pooch.os_cache("modeco"))


def _below_data_folder(*names: str) -> list[Path]:
    """Return the files below $MODECO_DATA with one of these names, in any case and gzipped or not."""
    if not (folder := os.environ.get("MODECO_DATA")):
        return []
    if not Path(folder).is_dir():
        raise InputError(f"{folder}: $MODECO_DATA is set to this, but it is not a folder")
    wanted = {f"{name}{packing}".lower() for name in names for packing in ("", ".gz")}
    return sorted(
        Path(at, file) for at, _, files in os.walk(folder) for file in files if file.lower() in wanted
    )


def _first_if_identical(copies: list[Path]) -> Path:
    """Return the first of several files with the same name, or raise InputError if their contents differ."""
    for other in copies[1:]:
        if sha256_of(other) != sha256_of(copies[0]):
            raise InputError(f"{copies[0]} and {other} have the same name but differ; give the path of one")
    return copies[0]


def sha256_of(path: Path) -> str:
    """Return the SHA-256 of a file's contents, after unpacking."""
    return hashlib.sha256(read_bytes(path)).hexdigest()


def _downloaded(file: PublicFile) -> Path:
    remedy = f"put {file.name} in {cache_folder()} or below $MODECO_DATA"
    if not file.is_in_tsplib:
        raise InputError(f"{file.name}: not found, and it has no known download; {remedy}")
    mirrors = [custom] if (custom := os.environ.get("MODECO_MIRROR")) else MIRRORS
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
