"""Finding the manual's pages, and reading and running their blocks of code."""

import doctest
import os
import re
import shlex
import subprocess
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from typing import NamedTuple

from support import ROOT, modeco_command

DOCS = ROOT / "docs"
GUIDE = DOCS / "extending.md"  # which has tests of its own
PAGES = [ROOT / "README.md", *sorted(set(DOCS.rglob("*.md")) - {GUIDE})]
UPDATES = os.environ.get("MODECO_UPDATE_DOCS") == "1"
SHELL_PROGRAMS = {"cat", "cmp", "cp", "head", "ls", "mkdir", "tail", "wc"}
BLOCK = re.compile(r"^(?:<!-- (file|from|test): (\S+)[^\n]*-->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)


def page_name(page):
    return page.relative_to(ROOT).as_posix()


class Block(NamedTuple):
    language: str
    text: str
    file: str | None
    mark: str | None
    origin: str | None
    output: str | None = None
    output_start: int = 0

    @property
    def is_code(self):
        return self.language in ("python", "sh") and not self.file and not self.origin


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
            origin = value if directive == "from" else None
            blocks.append(Block(language, text, file, mark, origin))
        end = match.end()
    return blocks


def commands_of(block):
    lines = block.text.replace("\\\n", " ").splitlines()
    commands = [shlex.split(line, comments=True) for line in lines]
    return [words for words in commands if words]


def run_command(words):
    """Return what a command prints. Only local commands run, whatever a page says."""
    if words[0] == "pip":
        return ""
    if words[0] in SHELL_PROGRAMS:
        return subprocess.run(words, capture_output=True, encoding="utf-8", check=True).stdout
    leaves_this_machine = "--hostfile" in words or ("submit" in words and "--dry-run" not in words)
    assert words[0] == "modeco", f"mark this block <!-- test: skip (reason) -->: {shlex.join(words)}"
    assert not leaves_this_machine, f"mark this block <!-- test: skip (reason) -->: {shlex.join(words)}"
    done = modeco_command(*words[1:])
    assert done.status == 0, f"{shlex.join(words)}\n{done.errors}"
    return done.output


def run_block(block, namespace):
    if block.language == "sh":
        return "".join(map(run_command, commands_of(block)))
    with redirect_stdout(StringIO()) as output:
        exec(block.text, namespace)
    return output.getvalue()


def is_as_shown(shown, printed):
    return doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)


def with_ellipses(shown, printed):
    """Return what was printed, with `...` wherever the old text had it among the same words."""

    def elided(old, new):
        pieces = [re.sub(r"\d(?:[\d,]|\\\.\d)*", r"[\\d,.]+", re.escape(each)) for each in old.split("...")]
        match = re.fullmatch(".*?".join(f"({piece})" for piece in pieces), new, re.S)
        return match and "...".join(match.groups())

    old_lines = [line for line in shown.splitlines() if "..." in line and line != "..."]
    return elided(shown, printed) or "".join(
        next(filter(None, (elided(old, line) for old in old_lines)), line) + "\n"
        for line in printed.splitlines()
    )


def rewrite_outputs(page, markdown, changed):
    for block, printed in reversed(changed):
        start = block.output_start
        stop = start + len(block.output)
        markdown = markdown[:start] + with_ellipses(block.output, printed) + markdown[stop:]
    page.write_text(markdown)


def run_page(page, mark):
    """Run the blocks that have this mark, in the current folder, and check what they print."""
    namespace = {"__name__": "__main__"}
    markdown = page.read_text()
    changed = []
    for block in blocks_of(markdown):
        if block.file:
            Path(block.file).write_text(block.text, encoding="utf-8")
        elif block.is_code and block.mark == mark:
            printed = run_block(block, namespace)
            if block.output is not None and not is_as_shown(block.output, printed):
                assert UPDATES, f"{block.text}\nnow prints:\n\n{printed}\nSee MODECO_UPDATE_DOCS."
                changed.append((block, printed))
    if changed:
        rewrite_outputs(page, markdown, changed)
