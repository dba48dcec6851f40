"""The manual's examples run, and its lists of flags are complete."""

import re
import shlex
import shutil

import pytest

from modeco.cli import commands
from support import ROOT, modeco_command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


@pytest.mark.parametrize(
    "code", [code for page in PAGES for code in blocks(page, "python")], ids=lambda code: len(code)
)
def test_python_examples_give_a_front(code):
    names = {"__name__": "example"}
    exec(code, names)
    assert names["result"].front.shape[1] == 2


@pytest.mark.parametrize(
    "name", ["run-folder", "checkpoints", "comparing", "own-data", "own-problem", "operators", "real-vectors"]
)
def test_shell_examples_succeed(name):
    shutil.copytree(ROOT / "toolbox", "toolbox")
    shutil.copytree(ROOT / "docs/delivery", ".", dirs_exist_ok=True)
    (block,) = blocks(ROOT / "docs" / f"{name}.md", "sh")
    assert {modeco_command(*shlex.split(line, comments=True)[1:]).status for line in block.splitlines()} == {
        0
    }


def test_every_flag_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    flags = {
        flag for command in commands.commands.values() for option in command.params for flag in option.opts
    }
    assert [flag for flag in flags if flag.startswith("--") and not re.search(rf"`{flag}\b", manual)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
