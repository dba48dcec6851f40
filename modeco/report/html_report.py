"""A self-contained HTML report, with embedded tables and pictures. It runs no script and fetches nothing."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape

from modeco.io.tables.writing import Table

_MOST_ROWS = 300
_LEAST_LISTED_SECTIONS = 3
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; background: white; }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h2 { margin-top: 3rem; border-bottom: 1px solid #ccd3dd; }
nav { columns: 24rem; } nav a { display: block; color: #1f5fa8; text-decoration: none; }
.wide { overflow-x: auto; margin-bottom: 1.5rem; }
table { border-collapse: collapse; font-size: 13px; overflow-wrap: normal; }
th, td { padding: 0.15rem 0.6rem; text-align: right; } td { white-space: nowrap; } .text { text-align: left; }
th { border-bottom: 1px solid #1c2330; vertical-align: bottom; } tr:nth-child(even) { background: #f2f5f9; }
summary { cursor: pointer; color: #1f5fa8; margin: 0.4rem 0; }
img { max-width: 100%; margin: 0.5rem 0; display: block; }
"""


@dataclass(frozen=True)
class Section:
    title: str
    tables: Sequence[Table]
    folded: Mapping[str, Table] = field(default_factory=dict)
    """Collapsed tables, by their labels."""
    pictures: Mapping[str, Mapping[str, bytes]] = field(default_factory=dict)
    """PNG files by instance and kind. All but the first instance's are collapsed."""


def page(title: str, notes: Sequence[str], sections: Sequence[Section]) -> str:
    """Return the HTML of a report."""
    lines = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; """
        """style-src 'unsafe-inline'">""",
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{escape(title)}</h1>",
    ]
    lines += [f"<p>{escape(note)}</p>" for note in notes]
    if len(sections) >= _LEAST_LISTED_SECTIONS:
        lines += _contents(sections)
    for number, section in enumerate(sections):
        lines += _section(section, number)
    lines.append("</body></html>\n")
    return "\n".join(lines)


def _contents(sections: Sequence[Section]) -> Iterator[str]:
    yield "<nav>"
    for number, section in enumerate(sections):
        yield f'<a href="#part-{number}">{escape(section.title)}</a>'
    yield "</nav>"


def _section(section: Section, number: int) -> Iterator[str]:
    yield f'<h2 id="part-{number}">{escape(section.title)}</h2>'
    for table in section.tables:
        yield _table(table, is_captioned=table.caption != section.title)
    for name, table in section.folded.items():
        if table.rows:
            yield f"<details><summary>{escape(name)}</summary>{_table(table)}</details>"
    for place, (instance, pictures) in enumerate(section.pictures.items()):
        opening = "<details open>" if place == 0 else "<details>"
        yield f"{opening}<summary>Figures for {escape(instance)}</summary>"
        for kind, picture in pictures.items():
            source = f"data:image/png;base64,{b64encode(picture).decode()}"
            yield f'<img alt="{escape(instance)}: {kind}" src="{source}">'
        yield "</details>"


def _table(table: Table, is_captioned: bool = True) -> str:
    caption = f"{escape(table.caption)}." if is_captioned else ""
    if len(table.rows) > _MOST_ROWS:
        caption += f" The first {_MOST_ROWS} of {len(table.rows):,} rows; the CSV file has all."
    shown = replace(table, rows=table.rows[:_MOST_ROWS])
    return f'<p>{caption}</p><div class="wide">{shown.html()}</div>'
