"""A front in forms for a notebook: a data frame, and a summary in HTML."""

import base64
from collections.abc import Collection, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from modeco.analysis.decision import chosen_row
from modeco.core.arrays import Array, Floats

if TYPE_CHECKING:
    import pandas


def front_frame(front: Floats, names: Sequence[str], solutions: Array) -> "pandas.DataFrame":
    """Return a row per point: its values, and its solution in one column or in one per named variable."""
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas: pip install pandas") from None
    columns: dict[Any, Any] = dict(zip(names, front.T, strict=True))
    if len(solutions) and isinstance(solutions[0], Mapping):
        parts = {name: [solution[name] for solution in solutions] for name in solutions[0]}
    else:
        parts = {"solution": list(map(tuple, solutions.tolist()))}
    for name, cells in parts.items():
        # Left to itself, pandas would make None into NaN, and whole numbers beside it into floats.
        is_mixed = len(set(map(type, cells))) != 1
        columns[_unused_name(name, columns)] = pandas.Series(cells, dtype=object if is_mixed else None)
    return pandas.DataFrame(columns)


def _unused_name(name: Any, taken: Collection[Any]) -> Any:
    while name in taken:
        name = f"{name}_"
    return name


def front_html(
    lines: Sequence[str], front: Floats, names: Sequence[str], signs: Floats, picture: bytes | None
) -> str:
    """Return lines of text, a table of each objective's range and value at the knee, and a picture."""
    parts = [f"<p>{'<br>'.join(map(escape, lines))}</p>"]
    if len(front):
        parts.append(_range_table(front, names, signs))
    if picture:
        source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
        parts.append(
            f'<img src="{source}" alt="A plot of the result" style="max-width:100%;max-height:26em">'
        )
    # These classes keep MathJax from typesetting what lies between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _range_table(front: Floats, names: Sequence[str], signs: Floats) -> str:
    minimised = front * signs
    columns = {"best": minimised.min(axis=0) * signs}
    if len(front) > 1:
        columns["knee"] = front[chosen_row(front, names, [], None, scale=True, signs=signs)]
        columns["worst"] = minimised.max(axis=0) * signs
    rows = [_row("th", ["objective", "goal", *columns])]
    for objective, name in enumerate(names):
        goal = "minimise" if signs[objective] > 0 else "maximise"
        values = [f"{column[objective]:,.10g}" for column in columns.values()]
        rows.append(_row("td", [name, goal, *values]))
    return f"<table>{''.join(rows)}</table>"


def _row(tag: str, cells: Sequence[str]) -> str:
    content = "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)
    return f"<tr>{content}</tr>"
