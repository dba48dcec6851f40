"""The manual's examples run, print what the manual shows, and give sound fronts.

Every page is found by glob, so a new page needs no change here. Its `python` and `sh` blocks run in order, in
one folder that holds copies of `toolbox` and the manual's data. A `text` block is the output of the block
before it in the same section, and `...` in it matches anything. A comment on the line above a block changes
what happens to it:

    <!-- file: items.csv -->       write the block to that file
    <!-- test: data -->            run it in a separate test that has the public instances
    <!-- test: skip (reason) -->   do not run it; the flags of its commands are still checked

Afterwards every front that the page made must be non-dominated, and its values must equal those that
manual_fronts.py computes from the inputs. A picture that the page shows and names in its code must have been
drawn.

MODECO_UPDATE_DOCS=1 rewrites those pictures, and any `text` block that differs, from the real output.
"""

import re
import shutil
from pathlib import Path

import pytest
from PIL import Image

import modeco
from manual_fronts import Recorder, assert_sound
from manual_pages import DOCS, PAGES, UPDATES, blocks_of, page_name, rewrite_outputs, run_page
from support import ROOT

QUICK_PAGES = {ROOT / "README.md", DOCS / "tutorial.md"}


def example_cases():
    for page in PAGES:
        marks = {block.mark for block in blocks_of(page.read_text()) if block.is_code}
        assert marks <= {None, "data", "skip"}, f"{page_name(page)} has an unknown <!-- test: --> comment"
        speed = [] if page in QUICK_PAGES else [pytest.mark.slow]
        if None in marks:
            yield pytest.param(page, None, id=page_name(page), marks=speed)
        if "data" in marks:
            yield pytest.param(page, "data", id=f"{page_name(page)}-data", marks=[*speed, pytest.mark.data])


def pictures_drawn_by(markdown, blocks):
    shown = re.findall(r"!\[[^]]*\]\(([\w-]+\.png)\)", markdown)
    return [name for name in shown if any(name in block.text for block in blocks)]


def copy_picture(name, folder):
    """A palette makes the file several times smaller."""
    with Image.open(name) as picture:
        picture.convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(folder / name, optimize=True)


@pytest.fixture
def recorder(monkeypatch):
    shutil.copytree(ROOT / "toolbox", "toolbox")
    shutil.copytree(DOCS, "docs", ignore=shutil.ignore_patterns("*.md", "*.png"))
    return Recorder(monkeypatch)


@pytest.mark.parametrize(("page", "mark"), list(example_cases()))
def test_examples_do_what_the_page_says(page, mark, recorder, request):
    if mark == "data":
        request.getfixturevalue("data")
    markdown = page.read_text()
    run_page(page, mark)
    for name in pictures_drawn_by(markdown, [block for block in blocks_of(markdown) if block.mark == mark]):
        assert Path(name).exists(), f"the page's code does not draw {name}"
        if UPDATES:
            copy_picture(name, page.parent)
    for description in sorted(Path().rglob("run.json")):
        assert_sound(description.parent, recorder)
    for number, (result, definition) in enumerate(recorder.results):
        folder = Path(f"result-{number}")
        result.save(folder)
        assert_sound(folder, recorder, definition)


@pytest.mark.parametrize(
    ("file", "damage", "message"),
    [
        ("front.csv", lambda rows: [*rows[:-1], rows[-2]], "dominated or repeated"),
        ("solutions.csv", lambda rows: rows[::-1], "Not equal to tolerance"),
        ("solutions.csv", lambda rows: [row.replace("Mill", "Depot") for row in rows], "not a tour"),
    ],
)
def test_a_wrong_front_is_noticed(file, damage, message, recorder):
    problem = modeco.load("docs/delivery/time.csv", "docs/delivery/cost.csv")
    modeco.solve(problem, seed=1, generations=1, out="run")
    path = Path("run", file)
    path.write_text("\n".join(damage(path.read_text("utf-8").splitlines())), "utf-8")
    with pytest.raises(AssertionError, match=message):
        assert_sound(Path("run"), recorder)


@pytest.mark.parametrize(
    ("shown", "printed", "expected"),
    [
        (
            "1,200 calls in ... s.\n...\nend\n",
            "87 calls in 0.4 s.\na\nb\nend\n",
            "87 calls in ... s.\n...\nend\n",
        ),
        ("3 calls in ... s.\nold\n", "4.5 calls in 2 s.\nnew\nlines\n", "4.5 calls in ... s.\nnew\nlines\n"),
        ("", "first output\n", "first output\n"),
    ],
)
def test_an_update_rewrites_the_output_and_keeps_its_ellipses(shown, printed, expected):
    page = Path("page.md")
    markdown = "```sh\nls\n```\n\n```text\n{}```\n\nProse.\n" * 2
    old = markdown.format(shown, shown)
    rewrite_outputs(page, old, [(block, printed) for block in blocks_of(old)])
    assert page.read_text() == markdown.format(expected, expected)
