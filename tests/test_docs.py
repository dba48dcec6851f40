"""The manual's examples run, print what the manual shows, and give sound fronts.

Every page is found by glob, so a new page needs no change here. Its `python` and `sh` blocks run in order, in
one folder that holds copies of `toolbox` and the manual's data. A `text` block is the output of the block
before it in the same section, and `...` in it matches anything. A comment on the line above a block changes
what happens to it:

    <!-- file: items.csv -->       write the block to that file
    <!-- test: data -->            run it in a separate test that has the public instances
    <!-- test: skip (reason) -->   do not run it; the flags of its commands are still checked

Afterwards every front that the page made must be non-dominated, and its values must equal those that this
file computes from the inputs. A picture that the page shows and names in its code must have been drawn.

MODECO_UPDATE_DOCS=1 rewrites those pictures, and any `text` block that differs, from the real output.
"""

import csv
import doctest
import inspect
import json
import math
import os
import re
import runpy
import shlex
import shutil
import subprocess
from contextlib import redirect_stdout
from functools import cache, partial
from io import StringIO
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import networkx
import numpy as np
import pytest
import tsplib95
from PIL import Image
from pymoo.problems import get_problem

import modeco
import modeco.tools
from plain_routes import Rules, split
from support import ROOT, modeco_command

DOCS = ROOT / "docs"
# The guide to extending has a test of its own.
PAGES = [ROOT / "README.md", *sorted(set(DOCS.rglob("*.md")) - {DOCS / "extending.md"})]
QUICK_PAGES = {ROOT / "README.md", DOCS / "tutorial.md"}
UPDATES = os.environ.get("MODECO_UPDATE_DOCS") == "1"
CUSTOM_PROBLEMS = {
    name: getattr(modeco, name)
    for name in ("SetProblem", "PermutationProblem", "ChoiceProblem", "RealProblem")
}
SHELL_PROGRAMS = {"cat", "cmp", "cp", "head", "ls", "mkdir", "tail", "wc"}
BLOCK = re.compile(r"^(?:<!-- (file|test): (\S+)[^\n]*-->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)


def page_name(page):
    return page.relative_to(ROOT).as_posix()


# Reading a page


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
    blocks, end = [], 0
    for match in BLOCK.finditer(markdown):
        directive, value, language, text = match.groups()
        follows_code = blocks and blocks[-1].is_code and "\n#" not in markdown[end : match.start()]
        if language == "text" and not directive and follows_code and blocks[-1].output is None:
            blocks[-1] = blocks[-1]._replace(output=text, output_start=match.start(4))
        else:
            file, mark = (value, None) if directive == "file" else (None, value)
            blocks.append(Block(language, text, file, mark))
        end = match.end()
    return blocks


def commands_of(block):
    lines = block.text.replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def example_cases():
    for page in PAGES:
        marks = {block.mark for block in blocks_of(page.read_text()) if block.is_code}
        assert marks <= {None, "data", "skip"}, f"{page_name(page)} has an unknown <!-- test: --> comment"
        speed = [] if page in QUICK_PAGES else [pytest.mark.slow]
        if None in marks:
            yield pytest.param(page, None, id=page_name(page), marks=speed)
        if "data" in marks:
            yield pytest.param(page, "data", id=f"{page_name(page)}-data", marks=[*speed, pytest.mark.data])


# Running it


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
        start, stop = block.output_start, block.output_start + len(block.output)
        markdown = markdown[:start] + with_ellipses(block.output, printed) + markdown[stop:]
    page.write_text(markdown)


def pictures_drawn_by(markdown, blocks):
    shown = re.findall(r"!\[[^]]*\]\(([\w-]+\.png)\)", markdown)
    return [name for name in shown if any(name in block.text for block in blocks)]


def copy_picture(name, folder):
    """A palette makes the file several times smaller."""
    with Image.open(name) as picture:
        picture.convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(folder / name, optimize=True)


class Recorder:
    """Notes what each problem was made from, and each result of `modeco.solve`."""

    def __init__(self, monkeypatch):
        self.definitions, self.results = [], []
        self._monkeypatch = monkeypatch
        for name in ("load", *CUSTOM_PROBLEMS):
            self._watch(name, partial(self._defined, name))
        self._watch("solve", self._solved)

    def _watch(self, name, note):
        original = getattr(modeco, name)

        def watched(*arguments, **keywords):
            returned = original(*arguments, **keywords)
            note(returned, arguments, keywords)
            return returned

        self._monkeypatch.setattr(modeco, name, watched)

    def _defined(self, maker, problem, arguments, keywords):
        self.definitions.append((problem, (maker, arguments, keywords)))

    def _solved(self, result, arguments, keywords):
        self.results.append((result, self.definition(arguments[0] if arguments else keywords.get("problem"))))

    def definition(self, problem):
        return next((definition for each, definition in self.definitions if each is problem), None)


# Evaluating a solution without MODECO. Each function takes the solution last, as a list of labels.


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def records_of(path):
    header, *rows = rows_of(path)
    return [dict(zip(header, row, strict=True)) for row in rows]


def totals(records, names):
    return np.array([sum(float(record[name]) for record in records) for name in names])


def tour_values(matrices, tour):
    """Each matrix maps (from, to) to a cost."""
    assert sorted(tour) == sorted({city for city, _ in matrices[0]}), "not a tour"
    return [sum(matrix[edge] for edge in pairwise([*tour, tour[0]])) for matrix in matrices]


def matrix_of(labels, cost):
    return {(str(a), str(b)): cost(i, j) for i, a in enumerate(labels) for j, b in enumerate(labels)}


def matrix_in_file(path, cities):
    if path.endswith(".csv"):
        (_, *places), *rows = rows_of(path)
        return {
            (row[0], to): float(cell or "inf")
            for row in rows
            for to, cell in zip(places, row[1:], strict=True)
        }
    instance = tsplib95.load(path)
    nodes = list(instance.get_nodes())[:cities]
    return matrix_of(nodes, lambda i, j: instance.get_weight(nodes[i], nodes[j]))


def matrix_in_array(array, places):
    rows = np.array(array, float)
    is_square = rows.shape[0] == rows.shape[1]
    return matrix_of(places, lambda i, j: rows[i, j] if is_square else math.dist(rows[i], rows[j]))


def matrix_on_map(points):
    return matrix_of(range(1, len(points) + 1), lambda i, j: int(math.dist(points[i], points[j]) + 0.5))


def knapsack_values(path, names, options, chosen):
    items = [item for item in records_of(path) if next(iter(item.values())) in chosen]
    assert len(items) == len(chosen), "unknown or repeated items"
    assert (totals(items, options["capacity"]) <= list(options["capacity"].values())).all(), "too heavy"
    return totals(items, names)


def links_of(path, labels):
    links = {}
    for link in records_of(path):
        mode = f" by {link['mode']}" if "mode" in link else ""
        links[f"{link['to']} to {link['from']}{mode}"] = link | {"from": link["to"], "to": link["from"]}
    for link in records_of(path):
        links[f"{link['from']} to {link['to']}" + (f" by {link['mode']}" if "mode" in link else "")] = link
    return [links[label] for label in labels]


def tree_values(path, names, options, labels):
    links = links_of(path, labels)
    nodes = {link[end] for link in records_of(path) for end in ("from", "to")}
    reached = {min(nodes)}
    for _ in nodes:
        reached.update(*(ends for link in links if (ends := {link["from"], link["to"]}) & reached))
    assert (reached, len(links)) == (nodes, len(nodes) - 1), "not a spanning tree"
    return totals(links, names)


def path_values(path, names, options, labels):
    links = links_of(path, labels)
    starts, ends = ([link[end] for link in links] for end in ("from", "to"))
    assert [*starts, options["target"]] == [options["source"], *ends], "not a path"
    changes = sum(first.get("mode") != second.get("mode") for first, second in pairwise(links))
    return totals(links, names) + changes * np.array(options.get("change_cost", 0))


def assignment_values(path, names, options, labels):
    locations, size = np.array(labels, int) - 1, len(labels)
    assert sorted(locations) == list(range(size)), "not an assignment"
    distances, *flows = np.loadtxt(path, skiprows=1).reshape(-1, size, size)
    return [(flow * distances[np.ix_(locations, locations)]).sum() for flow in flows]


def plan_values(problem, paths, arguments, keywords, labels):
    if paths:
        stops, minutes = records_of(paths[0]), matrix_in_file(paths[1], None)
        names, ((load, capacity),) = [stop["name"] for stop in stops], problem["options"]["capacity"].items()
        radians = np.radians([[float(stop["latitude"]), float(stop["longitude"])] for stop in stops])
        times = np.array([[minutes[a, b] for b in names] for a in names])
        clocks = [(stop["opens"] or "0:00", stop["closes"] or "99:00") for stop in stops]
        rules = Rules(
            np.where(times < np.inf, 6371.0088 * great_circles(radians), np.inf),
            times,
            loads=[([float(stop[load] or 0) for stop in stops], capacity)],
            service=[float(stop["service (min)"] or 0) for stop in stops],
            windows=[[60 * int(time[:-3]) + int(time[-2:]) for time in pair] for pair in clocks],
            vehicles=problem["options"]["vehicles"],
        )
    else:
        names, distances = problem["places"], [[math.dist(a, b) for b in arguments[0]] for a in arguments[0]]
        rules = Rules(distances, loads=[(keywords["demands"], keywords["capacity"])])
    found = rules.totals(split(list(map(names.index, labels))))
    return [found[name] for name in problem["objectives"]]


def great_circles(radians):
    north, east = radians.T
    vectors = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return 2 * np.arcsin(np.linalg.norm(vectors[:, np.newaxis] - vectors, axis=2) / 2)


def custom_solution(given, labels):
    """Return a solution of a custom problem as a plain function gets it, and as a row of a batch."""
    if "bounds" in given:
        return (vector_values(given["bounds"], np.array, labels),) * 2
    if "variables" in given:
        choice, row = {}, []
        for (name, options), label in zip(given["variables"].items(), labels, strict=True):
            if isinstance(options, modeco.Interval):
                choice[name] = float(label)
                assert options.low <= choice[name] <= options.high, "out of bounds"
            else:
                choice[name] = {str(option): option for option in options}[label]
            row.append(options.index(label) if isinstance(choice[name], str) else choice[name])
        return choice, np.array(row, float)
    things = list(given["items"] if "items" in given else given["elements"])
    numbers = [list(map(str, things)).index(label) for label in labels]
    assert len(set(numbers)) == len(numbers), "repeated elements"
    if "items" in given:
        assert len(numbers) == len(things), "not a permutation"
        return tuple(things[number] for number in numbers), np.array(numbers)
    sizes = given.get("size", (0, len(things)))
    assert np.min(sizes) <= len(numbers) <= np.max(sizes), "wrong size"
    return frozenset(things[number] for number in numbers), np.isin(range(len(things)), numbers)


def custom_values(given, labels):
    """`given` has the arguments that defined the problem, by name."""
    solution, row = custom_solution(given, labels)

    def result_of(function):
        if given.get("batch"):
            return np.ravel(function(row[np.newaxis]))
        return function.py_func(row) if hasattr(function, "py_func") else function(solution)

    assert "feasible" not in given or given["feasible"](solution), "not feasible"
    assert "constraints" not in given or np.max(result_of(given["constraints"])) <= 0, "not feasible"
    values = result_of(given["objectives"])
    return [values[name] for name in given["names"]] if isinstance(values, dict) else np.ravel(values)


def vector_values(bounds, objectives, labels):
    vector, (lower, upper) = np.array(labels, float), np.transpose(bounds)
    assert ((lower <= vector) & (vector <= upper)).all(), "out of bounds"
    return objectives(vector)


def written_as_csv(given):
    """Return the path of a file with the table of a data frame, or the links of a graph."""
    frame = networkx.to_pandas_edgelist(given, "from", "to") if isinstance(given, networkx.Graph) else given
    frame.to_csv("given.csv", index=False)
    return "given.csv"


FROM_ONE_FILE = {
    "knapsack": knapsack_values,
    "spanning-tree": tree_values,
    "path": path_values,
    "qap": assignment_values,
}


def evaluator(folder, run, definition, recorder):
    """Return the function that evaluates a run's solutions, or None if this file has none."""
    problem, paths = run["problem"], [each["path"] for each in run["inputs"]]
    if paths and paths[0].endswith(".py"):
        definition = recorder.definition(runpy.run_path(paths[0])["problem"])
    maker, arguments, keywords = definition or (None, (), {})
    if maker in CUSTOM_PROBLEMS:
        given = inspect.signature(CUSTOM_PROBLEMS[maker]).bind(*arguments, **keywords).arguments
        return None if given.get("noisy") else partial(custom_values, given)
    if problem["kind"] in FROM_ONE_FILE and (paths or arguments):
        paths = paths or [written_as_csv(arguments[0])]
        return partial(FROM_ONE_FILE[problem["kind"]], paths[0], problem["objectives"], problem["options"])
    if problem["kind"] == "vrp":
        return partial(plan_values, problem, paths, arguments, keywords)
    if problem["kind"] == "tsp":
        if paths:
            matrices = [matrix_in_file(each["path"], each["cities"]) for each in run["inputs"]]
        elif arguments:
            matrices = [matrix_in_array(array, keywords["places"]) for array in arguments[0].values()]
        else:
            matrices = list(map(matrix_on_map, json.loads((folder / "maps.json").read_text()).values()))
        return partial(tour_values, matrices)
    if re.fullmatch(r"zdt\d", problem["name"]) and "rotation" not in problem["options"]:
        peer = get_problem(problem["name"], n_var=problem["size"])
        return partial(vector_values, np.transpose(peer.bounds()), peer.evaluate)
    return None


def assert_sound(folder, recorder, definition=None):
    run = json.loads((folder / "run.json").read_text())
    names, *rows = rows_of(folder / "front.csv")
    front, solutions = np.array(rows, float), rows_of(folder / "solutions.csv")
    assert 0 < len(front) == len(solutions) == run["front_size"]
    minimised = front * [-1 if name in run["problem"]["maximised"] else 1 for name in names]
    for point in minimised:
        assert (minimised <= point).all(axis=1).sum() == 1, f"{folder}: a point is dominated or repeated"
    if evaluate := evaluator(folder, run, definition, recorder):
        values = [evaluate([label for label in solution if label]) for solution in solutions]
        np.testing.assert_allclose(front, values, rtol=1e-8, err_msg=str(folder))


# The tests


@pytest.fixture
def recorder(monkeypatch):
    shutil.copytree(ROOT / "toolbox", "toolbox")
    shutil.copytree(DOCS, "docs", ignore=shutil.ignore_patterns("*.md", "*.png"))
    return Recorder(monkeypatch)


@pytest.mark.parametrize(("page", "mark"), list(example_cases()))
def test_examples_do_what_the_page_says(page, mark, recorder, request):
    if mark == "data":
        request.getfixturevalue("data")
    namespace, markdown, changed = {"__name__": "__main__"}, page.read_text(), []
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
    for name in pictures_drawn_by(markdown, [block for block in blocks_of(markdown) if block.mark == mark]):
        assert Path(name).exists(), f"the page's code does not draw {name}"
        if UPDATES:
            copy_picture(name, page.parent)
    for description in sorted(Path().rglob("run.json")):
        assert_sound(description.parent, recorder)
    for number, (result, definition) in enumerate(recorder.results):
        result.save(folder := Path(f"result-{number}"))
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
    page, markdown = Path("page.md"), "```sh\nls\n```\n\n```text\n{}```\n\nProse.\n" * 2
    old = markdown.format(shown, shown)
    rewrite_outputs(page, old, [(block, printed) for block in blocks_of(old)])
    assert page.read_text() == markdown.format(expected, expected)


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
        if program == "modeco" and (flags := {word.split("=")[0] for word in words if word.startswith("--")}):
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


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=page_name)
def test_links_and_paths_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text())
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_of(target), f"{file}#{anchor}"
    paths = re.findall(r"[` ]((?:cluster|docs|modeco|scripts|tests|toolbox)/[\w./-]*\w)", prose)
    assert [path for path in paths if not (ROOT / path).exists()] == []
