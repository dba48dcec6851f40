"""Writing tables as Markdown, LaTeX, HTML and CSV. Text from users' files is escaped in each."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from pathlib import Path
from textwrap import wrap

from modeco.io.numerals import number_text
from modeco.io.spreadsheet_text import escape_formulas

Cell = str | float | None

_LATEX_LINES, _LATEX_LETTERS = 54, 84  # what fits on a page, in small type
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
        widths, lines = _wrapping_widths(cells), []
        cells[0] = list(map(_breakable, cells[0], widths))
        header, *rows = (list(map(partial(wrap, break_long_words=False), row, widths)) for row in cells)
        columns = "".join("l" if isinstance(cell, str) else "r" for cell in [*self.rows, self.header][0])
        step = _LATEX_LINES // max([1, *(len(cell) for row in rows for cell in row)]) + 1
        step = max(1, step - len(self.caption) // 60)
        for start in range(0, len(rows) or 1, step):
            lines += [r"\clearpage"] if start else []
            lines += [r"\begin{table}", r"\scriptsize\setlength{\tabcolsep}{3pt}"]
            lines += [] if start else [rf"\caption{{{_latex(self.caption)}}}"]
            lines += [rf"\begin{{tabular}}{{{columns}}}", r"\hline", _latex_row(header), r"\hline"]
            lines += map(_latex_row, rows[start : start + step])
            lines += [r"\hline", r"\end{tabular}", r"\end{table}"]
        return "\n".join([*lines, ""])

    def html(self) -> str:
        is_text = [
            any(isinstance(cell, str) and "±" not in cell for cell in each)
            for each in zip(*self.rows, strict=True)
        ]
        starts = [' class="text"' if flag else "" for flag in is_text or [True] * len(self.header)]
        lines = (
            "".join(
                f"<{tag}{start}>{escape(_shown(cell))}</{tag}>"
                for cell, start in zip(row, starts, strict=True)
            )
            for tag, row in (("th", self.header), *(("td", row) for row in self.rows))
        )
        return "\n".join(["<table>", *(f"<tr>{line}</tr>" for line in lines), "</table>"])

    def csv(self) -> str:
        """Return CSV. Unlike the other formats, it keeps every digit."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [escape_formulas(cell) if isinstance(cell, str) else number_text(_finite(cell)) for cell in row]
            for row in (self.header, *self.rows)
        )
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


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&~$]|\b_|_\b", r"\\\g<0>", text)


def _wrapping_widths(cells: Sequence[Sequence[str]]) -> list[int]:
    """Return column widths, narrowing the columns that can wrap until the table fits the page."""
    columns = list(zip(*cells, strict=True))
    widths = [max(1, *map(len, column[1:] or column)) for column in columns]
    least = [
        max([1, *(len(word) for cell in column for word in re.split("[ _]", cell))]) for column in columns
    ]
    widths = list(map(max, widths, least))
    while sum(widths) + 1.5 * len(widths) > _LATEX_LETTERS and widths != least:
        widths[max(range(len(widths)), key=lambda place: widths[place] - least[place])] -= 1
    return widths


def _breakable(heading: str, width: int) -> str:
    """Let a heading that is too wide wrap after its underscores."""
    return heading.replace("_", "_ ") if len(heading) > width else heading


def _latex_row(cells: Sequence[Sequence[str]]) -> str:
    texts = (r" \\ ".join(map(_latex, lines)) for lines in cells)
    stacked = (
        rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}{text}\end{{tabular}}" if len(lines) > 1 else text
        for text, lines in zip(texts, cells, strict=True)
    )
    return " & ".join(stacked) + r" \\"


def _latex(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in text)
