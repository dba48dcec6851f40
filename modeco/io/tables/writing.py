"""Writing tables as Markdown, LaTeX, HTML and CSV. Text from users' files is escaped in each."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from textwrap import wrap

from modeco.io.numerals import number_text
from modeco.io.spreadsheet_text import escape_formulas

Cell = str | float | None

# What fits on a page, in small type.
_LATEX_LINES = 54
_LATEX_LETTERS = 84  # in a line of the table
_CAPTION_LETTERS = 60  # in a line of the caption
_COLUMN_GAP = 1.5  # letters
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ a bare [ would start a length
    "*": "{*}",
    "±": r"$\pm$",
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
}


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def markdown(self) -> str:
        cells = [[_markdown(_shown(cell)) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = ("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)
        return "\n".join([_markdown(self.caption), "", *lines, ""])

    def latex(self) -> str:
        """Return LaTeX that needs no package. Cells wrap, and long tables are split to fit the page."""
        cells = [[_shown(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = _wrapping_widths(cells)
        header = _wrapped(list(map(_breakable, cells[0], widths)), widths)
        rows = [_wrapped(row, widths) for row in cells[1:]]
        first_row = self.rows[0] if self.rows else self.header
        alignment = "".join("l" if isinstance(cell, str) else "r" for cell in first_row)
        tallest = max([1, *(len(cell) for row in rows for cell in row)])
        caption_lines = len(self.caption) // _CAPTION_LETTERS
        rows_per_page = max(1, _LATEX_LINES // tallest + 1 - caption_lines)
        lines = []
        for start in range(0, max(1, len(rows)), rows_per_page):
            if start > 0:
                lines.append(r"\clearpage")
            lines += [r"\begin{table}", r"\scriptsize\setlength{\tabcolsep}{3pt}"]
            if start == 0:
                lines.append(rf"\caption{{{_latex(self.caption)}}}")
            lines += [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", _latex_row(header), r"\hline"]
            lines += map(_latex_row, rows[start : start + rows_per_page])
            lines += [r"\hline", r"\end{tabular}", r"\end{table}"]
        return "\n".join([*lines, ""])

    def html(self) -> str:
        is_text = [any(map(_is_text, column)) for column in zip(*self.rows, strict=True)]
        if not is_text:
            is_text = [True] * len(self.header)
        header = _html_row("th", self.header, is_text)
        rows = [_html_row("td", row, is_text) for row in self.rows]
        return "\n".join(["<table>", header, *rows, "</table>"])

    def csv(self) -> str:
        """Return CSV. Unlike the other formats, it keeps every digit."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for row in (self.header, *self.rows):
            writer.writerow(map(_csv_cell, row))
        return text.getvalue()

    def write(self, folder: Path, stem: str, as_csv: "Table | None" = None) -> None:
        """Write STEM.md, STEM.tex and STEM.csv. If `as_csv` is given, the CSV file holds that table."""
        texts = {".md": self.markdown(), ".tex": self.latex(), ".csv": (as_csv or self).csv()}
        for suffix, text in texts.items():
            (folder / f"{stem}{suffix}").write_text(text, encoding="utf-8", errors="replace")


def _finite(number: float | None) -> float | None:
    return None if number is None or not math.isfinite(number) else float(number)


def _shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return " ".join(cell.split())
    return "" if _finite(cell) is None else f"{cell:.6g}"


def _csv_cell(cell: Cell) -> str:
    return escape_formulas(cell) if isinstance(cell, str) else number_text(_finite(cell))


def _is_text(cell: Cell) -> bool:
    """Tell text from a number, or a mean with its spread."""
    return isinstance(cell, str) and "±" not in cell


def _html_row(tag: str, row: Sequence[Cell], is_text: Sequence[bool]) -> str:
    cells = []
    for cell, is_in_text_column in zip(row, is_text, strict=True):
        attribute = ' class="text"' if is_in_text_column else ""
        cells.append(f"<{tag}{attribute}>{escape(_shown(cell))}</{tag}>")
    return f"<tr>{''.join(cells)}</tr>"


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&~$]|\b_|_\b", r"\\\g<0>", text)


def _wrapping_widths(cells: Sequence[Sequence[str]]) -> list[int]:
    """Return column widths, narrowing the columns that can wrap until the table fits the page."""
    columns = list(zip(*cells, strict=True))
    widths = [max(1, *map(len, column[1:] or column)) for column in columns]
    least = list(map(_longest_word, columns))
    widths = list(map(max, widths, least))
    while sum(widths) + _COLUMN_GAP * len(widths) > _LATEX_LETTERS and widths != least:
        loosest = max(range(len(widths)), key=lambda column: widths[column] - least[column])
        widths[loosest] -= 1
    return widths


def _longest_word(cells: Sequence[str]) -> int:
    return max([1, *(len(word) for cell in cells for word in re.split("[ _]", cell))])


def _wrapped(row: Sequence[str], widths: Sequence[int]) -> list[list[str]]:
    """Return the lines of each cell."""
    return [wrap(cell, width, break_long_words=False) for cell, width in zip(row, widths, strict=True)]


def _breakable(heading: str, width: int) -> str:
    """Let a heading that is too wide wrap after its underscores."""
    return heading.replace("_", "_ ") if len(heading) > width else heading


def _latex_row(cells: Sequence[Sequence[str]]) -> str:
    return " & ".join(map(_latex_cell, cells)) + r" \\"


def _latex_cell(lines: Sequence[str]) -> str:
    text = r" \\ ".join(map(_latex, lines))
    if len(lines) > 1:
        return rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}{text}\end{{tabular}}"
    return text


def _latex(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in text)
