"""The manual names every flag and public name, and its flags, links and paths exist."""

import re
from functools import cache

import pytest

import modeco
import modeco.tools
from manual_pages import BLOCK, DOCS, GUIDE, PAGES, blocks_of, commands_of, page_name
from support import ROOT, modeco_command


@cache
def flags_of(command):
    done = modeco_command(command, "--help")
    assert done.status == 0, f"modeco has no command {command}"
    return set(re.findall(r"^ +(--[a-z][a-z-]*)", done.output, re.M)) - {"--help"}


def all_commands():
    return re.findall(r"^  ([a-z]+)  ", modeco_command("--help").output.partition("Commands:")[2], re.M)


def test_every_flag_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    flags = set().union(*map(flags_of, all_commands()))
    assert {"--seed", "--at-most", "--nodes"} <= flags
    assert sorted(flag for flag in flags if not re.search(rf"`{flag}(?![\w-])", manual)) == []


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_commands_that_are_only_shown_have_real_flags(page):
    markdown = page.read_text()
    commands = [
        words for block in blocks_of(markdown) if block.language == "sh" for words in commands_of(block)
    ]
    commands += [text.split() for text in re.findall(r"`(modeco [^`]+)`", BLOCK.sub("", markdown))]
    for program, *words in commands:
        flags = {word.split("=")[0] for word in words if word.startswith("--")}
        if program == "modeco" and flags:
            named = {words[0]} | set(words) & set(all_commands())  # `submit` wraps another command
            assert flags - {"--help"} <= set().union(*map(flags_of, named)), words


def test_every_public_name_is_in_the_api_tables():
    tables = "".join(re.findall(r"^\|.*", (DOCS / "reference/api.md").read_text(), re.M))
    names = [*modeco.__all__, *modeco.tools.__all__]
    assert [name for name in names if not re.search(rf"`{name}[`(]", tables)] == []


def anchors_of(page):
    """Return the anchors that a git host gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", [*PAGES, GUIDE, ROOT / "CONTRIBUTING.md"], ids=page_name)
def test_links_and_paths_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text())
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_of(target), f"{file}#{anchor}"
    paths = re.findall(r"[` ]((?:cluster|docs|modeco|scripts|tests|toolbox)/[\w./-]*\w)", prose)
    assert [path for path in paths if not (ROOT / path).exists()] == []
