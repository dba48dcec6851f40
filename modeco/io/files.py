"""What the readers of all kinds of problem do with a file: name it, record it, and apply the options."""

import re
from pathlib import Path

from modeco.core.sources import Source
from modeco.errors import InputError
from modeco.io.columns.listings import ChosenColumns
from modeco.io.load_options import LoadOptions
from modeco.io.tables.sheets import Dialect, Sheet, read_sheets
from modeco.io.tables.size_check import LINKS, RowLimit

_EXTENSIONS = re.compile(r"(?<=.)(\.(a?tsp|txt|[ct]sv|xlsx|in|dat|json|py|gr))?(\.gz)?$", re.IGNORECASE)


def read_one_sheet(path: Path, options: LoadOptions, row_limit: RowLimit = LINKS) -> Sheet:
    """Read the single table of a problem that cannot combine several sheets."""
    sheets = read_sheets(path, dialect_of(options), lambda _: row_limit)
    if options.get("sheet") and (len(sheets) > 1 or sheets[0].title is None):
        raise InputError(f"{path}: this problem takes --sheet once, and only for a workbook")
    return sheets[0]


def stem(path: Path) -> str:
    """Return a file's name without its known extensions, for naming a problem or objective."""
    return printable(_EXTENSIONS.sub("", path.name, count=1))


def printable(name: str) -> str:
    """Replace unprintable characters with underscores."""
    return "".join(letter if letter.isprintable() else "_" for letter in name)


def source(path: Path, sha256: str, leading_rows: int | None = None) -> Source:
    """Return the record of an input file that is stored with a run."""
    return Source(str(path.absolute()), sha256, leading_rows)


def dialect_of(options: LoadOptions) -> Dialect:
    return Dialect(options.get("decimal"), options.get("encoding"), options.get("sheet", ()))


def chosen_columns(options: LoadOptions) -> ChosenColumns:
    """Return what --column, --ignore-column and each --ROLE-column say."""
    roles = {name.removesuffix("_column"): options[name] for name in options if name.endswith("_column")}
    ignored = roles.pop("ignore", ())
    return ChosenColumns(roles=roles, objectives=options.get("column", ()), ignored=ignored)
