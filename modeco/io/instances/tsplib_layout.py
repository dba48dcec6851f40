"""Splitting a TSPLIB file into keywords with values, and sections of numbers.

A keyword counts only at the start of a line, so never inside a comment. Sections keep their line numbers, for
error messages.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

# A line that starts with a word, unless the word is a number that is not finite.
_WORD_LINE = re.compile(r"^[ \t]*(?!(?:nan|inf|infinity)\b)([a-z][^\n]*)", re.IGNORECASE | re.MULTILINE)
_KEYWORD = re.compile(r"([a-z][\w -]*?)\s*(?::\s*(.*))?", re.IGNORECASE)
_DECIMAL = r"[+-]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?+[0-9]++)?"
# Without the failing alternative, Python before 3.11.5 would keep the part of a word that it had matched.
_NUMBERS = re.compile(rf"(?:\s*+{_DECIMAL}(?!\S)|(?!))*+\s*+", re.ASCII)
_COMMENT_LINE = re.compile(r"^[ \t]*#.*", re.MULTILINE)
READ_KEYWORDS = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "SCALE")


class FormatError(ValueError):
    """A malformed TSPLIB file. The caller adds the file's name to the message."""


@dataclass(frozen=True)
class Section:
    """The text between one keyword's line and the next."""

    first_line: int
    body: str

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the number and the words of each line that is not blank."""
        for line, text in enumerate(self.body.split("\n"), start=self.first_line):
            words = text.split()
            if words:
                yield line, words

    def check_numbers(self) -> None:
        good = _NUMBERS.match(self.body)
        if good and good.end() < len(self.body):
            line = self.first_line + self.body.count("\n", 0, good.end())
            word = re.split(r"[ \t\n]", self.body[good.end() : good.end() + 40])[0]
            raise FormatError(f"line {line}: {word!r} is not a finite number")


@dataclass
class Layout:
    """A file's keywords and sections, before any is interpreted."""

    keywords: dict[str, str] = field(default_factory=dict)
    """The keywords that affect costs, with their values in upper case."""
    sections: dict[str, Section] = field(default_factory=dict)
    is_closed: bool = False
    """Whether the file ends in EOF or whitespace, which shows that its last number is not truncated."""
    other_keywords: dict[str, str] = field(default_factory=dict)
    """Those that the reader did not ask for."""


def split_sections(text: str, keywords: Sequence[str] = READ_KEYWORDS) -> Layout:
    """Split a file into keywords and sections. Keywords may be in any case, and # starts a comment line."""
    if "#" in text:
        text = _COMMENT_LINE.sub("", text)
    if not text.strip():
        raise FormatError("the file is empty")
    layout = Layout(is_closed=text[-1].isspace())
    section: str | None = None
    line = 1
    position = 0
    for match in _WORD_LINE.finditer(text):
        _add_body(layout, section, Section(line, text[position : match.start()]))
        line += text.count("\n", position, match.start())
        position = match.end()
        keyword, value = _keyword_of(match[1].strip(), line)
        if keyword == "EOF":
            _check_after_eof(Section(line, text[position:]))
            layout.is_closed = True
            return layout
        section = keyword if keyword.endswith("_SECTION") else None
        if section:
            if value:  # the section's data begin on its own line
                position = match.start(1) + match[1].rindex(value)
        elif keyword not in keywords:
            layout.other_keywords[keyword] = value
        elif layout.keywords.setdefault(keyword, value.upper()) != value.upper():
            raise FormatError(f"line {line}: {keyword} is given twice, with different values")
    _add_body(layout, section, Section(line, text[position:]))
    return layout


def _keyword_of(text: str, line: int) -> tuple[str, str]:
    """Return a line's keyword, in upper case and with underscores, and its value."""
    first = text.split(maxsplit=1)[0]
    rest = text.removeprefix(first).lstrip()
    if first.upper() in (*READ_KEYWORDS, "NAME", "COMMENT") and not rest.startswith(":"):
        return first.upper(), rest  # the colon was left out
    match = _KEYWORD.fullmatch(text)
    if match:
        keyword = re.sub("[ -]", "_", match[1].upper())
        value = match[2]
        if value is not None or keyword == "EOF" or keyword.endswith("_SECTION"):
            return keyword, value or ""
    raise _unexpected_text(text, line)


def _add_body(layout: Layout, section: str | None, body: Section) -> None:
    if section in layout.sections:
        raise FormatError(f"line {body.first_line}: there is a second {section}")
    if section is not None:
        layout.sections[section] = body
        return
    stray = next(body.rows(), None)
    if stray:
        line, words = stray
        raise _unexpected_text(" ".join(words), line)


def _check_after_eof(rest: Section) -> None:
    """Refuse data after EOF, which means that something was lost or two files were joined. Allow remarks."""
    for line, words in rest.rows():
        if re.fullmatch(_DECIMAL, words[0]) or words[0].upper().rstrip(":").endswith("_SECTION"):
            raise FormatError(f"line {line}: there is more data after EOF")


def _unexpected_text(text: str, line: int) -> FormatError:
    return FormatError(f"line {line}: {text[:40]!r} is neither a TSPLIB keyword nor data in a section")
