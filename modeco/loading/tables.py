"""Telling tables from files with a format of their own."""

from pathlib import Path

from modeco.errors import InputError
from modeco.io.sheets import WORKBOOK_MARKS, Sheet, read_sheets
from modeco.io.text import Text, read_bytes, text_of
from modeco.loading.reading import Reading


def plain_text_of(path: Path) -> Text | None:
    """Return the file's text, unless it is a workbook."""
    data = read_bytes(path)
    return None if data.startswith(WORKBOOK_MARKS) else text_of(path, data)


def one_sheet(path: Path, reading: Reading) -> Sheet:
    sheets = read_sheets(path, reading.spelling)
    if reading.sheet and (len(sheets) > 1 or sheets[0].title is None):
        raise InputError(f"{path}: this problem takes --sheet once, and only for a workbook")
    return sheets[0]
