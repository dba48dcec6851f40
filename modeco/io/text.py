"""Reading text files, with any common encoding or line ending, and gzipped or not."""

import codecs
import gzip
import hashlib
import io
import logging
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from modeco.errors import InputError
from modeco.io import limits

PIECE = 2**18  # bytes or characters that are handled at a time
# The first bytes of each format.
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
ZIP_SIGNATURE = b"PK\x03\x04"
_GZIP_SIGNATURE = b"\x1f\x8b"
_BEST_COMPRESSION = 1032  # the highest ratio of deflate
_DOS_END_OF_FILE = "\x1a"
_SAMPLE_BYTES = 20  # of a word that is shown, on either side of its odd letter
# UTF-32's little-endian mark begins like UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp850", "mac_roman")
# Signs of a wrong code page: undefined bytes, UTF-8 pairs, a run of accented letters, or a symbol in a word.
_NOT_WESTERN = re.compile(
    r"\ufffd|Ã[\xa0-¿]|[¡-¿]{2}|[À-ÿ]{4}|[a-zA-Z][\u201a„†‡‰ƒ¡-¨¬¯±³¶\xb8¹¼-¿Ÿ][a-zA-Z]|[£¥¯\u201a†‡ƒ][a-zà-ÿ]"
)


class Text(NamedTuple):
    content: str
    """With every line ending as a newline."""
    sha256: str
    """Of the file's bytes, after unpacking."""


def read_text(path: Path) -> Text:
    """Read plain or gzipped text in UTF-8, UTF-16, UTF-32 or, failing those, Latin-1."""
    return text_of(path, read_bytes(path))


def text_of(path: Path, data: bytes, code_page: str | None = None, *, has_names: bool = False) -> Text:
    """Decode a file's bytes, and normalise its line endings.

    Text that is not Unicode is decoded with `code_page`, or else as Latin-1. If it `has_names`, a wrong guess
    would garble them, so Windows-1252 is tried instead and checked.
    """
    try:
        content = _decode_unicode(data)
        if content is None:
            if has_names and not code_page:
                content = _decode_western(path, data)
            else:
                content = data.decode(code_page or "latin-1")
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: the {error.encoding} text is cut off or damaged") from None
    content = _normalised(content).removesuffix(_DOS_END_OF_FILE)
    if "\0" in content:
        raise InputError(f"{path}: this is not a text file, or it is damaged: it holds NUL bytes")
    return Text(content, hashlib.sha256(data).hexdigest())


def _normalised(content: str) -> str:
    if "\r" in content:
        content = content.replace("\r\n", "\n").replace("\r", "\n")
    return content.replace("\xa0", " ")


def lines_of(content: str) -> Iterator[str]:
    """Return the lines with their endings, without making a copy of the whole text."""

    def pieces() -> Iterator[io.StringIO]:
        start = 0
        while start < len(content):
            newline = content.find("\n", start + PIECE)
            end = newline + 1 if newline >= 0 else len(content)
            yield io.StringIO(content[start:end])
            start = end

    return chain.from_iterable(pieces())


def opening_of(path: Path) -> str:
    """Return the first lines of a file, to tell its format by. Those of a workbook are empty."""
    if first_bytes(path).startswith((XLS_SIGNATURE, ZIP_SIGNATURE)):
        return ""
    return next(text_pieces(path), "")


def first_bytes(path: Path) -> bytes:
    return next(_byte_pieces(path), b"")


def text_pieces(path: Path) -> Iterator[str]:
    """Yield a file's text in pieces of whole lines, unless a line is very long. Letters may be garbled."""
    pieces = _byte_pieces(path)
    first = next(pieces, b"")
    decoder = codecs.getincrementaldecoder(_wide_encoding(first) or "utf-8")(errors="replace")
    rest = ""
    for data in chain([first], pieces):
        text = _normalised(rest + decoder.decode(data)).lstrip("\ufeff")
        is_last = len(data) < PIECE
        end = len(text) if is_last or "\n" not in text else text.rfind("\n") + 1
        yield text[:end]
        rest = text[end:]
    if rest:
        yield rest


def check_unpacked_size(path: Path) -> None:
    """Refuse a gzipped file that is past the limit, without holding it in memory."""
    with suppress(OSError), path.open("rb") as file:  # reading the file reports it
        packed_size = path.stat().st_size
        if file.read(2) != _GZIP_SIGNATURE or packed_size * _BEST_COMPRESSION <= limits.MAX_FILE_BYTES:
            return
        file.seek(-4, io.SEEK_END)
        stated_size = int.from_bytes(file.read(4), "little")
        # The stated size is only that of the last part, and wraps around at 4 GiB.
        if not packed_size <= stated_size <= limits.MAX_FILE_BYTES:
            for _ in _byte_pieces(path):  # which raises past the limit
                pass


def read_bytes(path: Path) -> bytes:
    """Return a file's bytes, unpacked if it is gzipped."""
    check_unpacked_size(path)
    kept = io.BytesIO()
    kept.writelines(_byte_pieces(path))
    return kept.getvalue()


def _byte_pieces(path: Path) -> Iterator[bytes]:
    """Yield a file's unpacked bytes, and raise InputError as soon as they are past the limit."""
    try:
        _check_file_size(path, path.stat().st_size)
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP_SIGNATURE) else file
            size = 0
            while piece := stream.read(PIECE):
                size += len(piece)
                _check_file_size(path, size)
                yield piece
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip data is cut off or damaged") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _check_file_size(path: Path, size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(f"{path}: it is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MiB")


def _decode_western(path: Path, data: bytes) -> str:
    """Decode as Windows-1252 with a warning, or raise InputError if the result looks garbled."""
    content = data.decode("cp1252", "replace")
    if "\0" in content:  # the caller refuses NUL bytes
        return content
    odd = _NOT_WESTERN.search(content)
    first = odd or re.search(r"[^\0-\x7f]", content)
    assert first is not None
    sample = _word_around(data, first.start())
    place = f"{path}: line {len(data[: first.end()].splitlines())}"
    if odd:
        options = (f"{page} ({sample.decode(page, 'replace')})" for page in _CODE_PAGES)
        raise InputError(
            f"{place}: the text is not Unicode; save it as UTF-8, or give --encoding as "
            f"{', '.join(options)} or another"
        )
    logging.getLogger("modeco").warning(
        "%s: the text is not Unicode, and is read as Western: %s. If that is wrong, give --encoding.",
        place,
        sample.decode("cp1252"),
    )
    return content


def _word_around(data: bytes, position: int) -> bytes:
    before = re.search(rb"[\w\x80-\xff]*$", data[max(0, position - _SAMPLE_BYTES) : position])
    after = re.match(rb"[\w\x80-\xff]*", data[position : position + _SAMPLE_BYTES])
    return b"".join(part[0] for part in (before, after) if part)


def _wide_encoding(data: bytes) -> str | None:
    """Return the form of UTF-16 or UTF-32 that the data begins in, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a byte order mark, UTF-16 is recognised by the zero bytes in its first two characters.
    zeros = [position for position, byte in enumerate(data[:4]) if byte == 0]
    if len(data) >= 4 and zeros in ([1, 3], [0, 2]):
        return "utf-16-le" if data[0] else "utf-16-be"
    return None


def _decode_unicode(data: bytes) -> str | None:
    """Decode UTF-8, UTF-16 or UTF-32, or return None if the data is none of these."""
    encoding = _wide_encoding(data)
    if encoding:
        return data.decode(encoding).lstrip("\ufeff")
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return None
