"""Tables as Markdown, LaTeX and CSV. Text from users' files stays text in each."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from modeco.io.run_folder import number_text, spreadsheet_text

Cell = str | float | None

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # which after a row's end would be read as a length
    "*": "{*}",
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
        columns = "".join("l" if isinstance(cell, str) else "r" for cell in self.rows[0])
        header, *rows = (
            " & ".join(_latex(_shown(cell)) for cell in row) + r" \\" for row in (self.header, *self.rows)
        )
        body = [
            rf"\begin{{tabular}}{{{columns}}}",
            r"\hline",
            header,
            r"\hline",
            *rows,
            r"\hline",
            r"\end{tabular}",
        ]
        return "\n".join(
            [r"\begin{table}", rf"\caption{{{_latex(self.caption)}}}", *body, r"\end{table}", ""]
        )

    def csv(self) -> str:
        """Unlike the others, this keeps every digit."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [spreadsheet_text(cell) if isinstance(cell, str) else number_text(_finite(cell)) for cell in row]
            for row in (self.header, *self.rows)
        )
        return text.getvalue()

    def write(self, folder: Path, stem: str) -> None:
        for suffix, text in ((".md", self.markdown()), (".tex", self.latex()), (".csv", self.csv())):
            (folder / f"{stem}{suffix}").write_text(text, encoding="utf-8", errors="replace")


def _finite(number: float | None) -> float | None:
    return None if number is None or not math.isfinite(number) else float(number)


def _shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return " ".join(cell.split())
    return "" if _finite(cell) is None else f"{cell:.6g}"


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&~$]|\b_|_\b", r"\\\g<0>", text)


def _latex(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in text)
