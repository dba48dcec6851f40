"""Finding the manual's pages, and reading their blocks of code."""

import re
import shlex
from typing import NamedTuple

from support import ROOT

DOCS = ROOT / "docs"
# The guide to extending has a test of its own.
PAGES = [ROOT / "README.md", *sorted(set(DOCS.rglob("*.md")) - {DOCS / "extending.md"})]
BLOCK = re.compile(r"^(?:<!-- (file|test): (\S+)[^\n]*-->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)


def page_name(page):
    return page.relative_to(ROOT).as_posix()


class Block(NamedTuple):
    language: str
    text: str
    file: str | None
    mark: str | None
    output: str | None = None
    output_start: int = 0

    @property
    def is_code(self):
        return self.language in ("python", "sh") and not self.file


def blocks_of(markdown):
    blocks = []
    end = 0
    for match in BLOCK.finditer(markdown):
        directive, value, language, text = match.groups()
        follows_code = blocks and blocks[-1].is_code and "\n#" not in markdown[end : match.start()]
        if language == "text" and not directive and follows_code and blocks[-1].output is None:
            blocks[-1] = blocks[-1]._replace(output=text, output_start=match.start(4))
        else:
            file = value if directive == "file" else None
            mark = value if directive == "test" else None
            blocks.append(Block(language, text, file, mark))
        end = match.end()
    return blocks


def commands_of(block):
    lines = block.text.replace("\\\n", " ").splitlines()
    commands = [shlex.split(line, comments=True) for line in lines]
    return [words for words in commands if words]
