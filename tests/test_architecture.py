"""Only an algorithm's own file knows it by name, and only a kind's own folder knows the kind.

Everything else asks what they declare. `lint-imports` checks the layers.
"""

import ast
import inspect
from functools import cache
from pathlib import Path

import pytest

import modeco
from modeco.algorithms import catalogue
from modeco.problems.catalogue import KINDS

PACKAGE = Path(modeco.__file__).parent
MODULES = set(PACKAGE.rglob("*.py"))


@cache
def parsed(path):
    return ast.parse(path.read_text())


def file_of(instance):
    return Path(inspect.getfile(type(instance)))


def words_in(node):
    """Return the identifiers and the strings in an expression."""
    fields = (getattr(each, field, None) for each in ast.walk(node) for field in ("id", "attr", "value"))
    return {field for field in fields if isinstance(field, str)}


@cache
def conditions(tree):
    """Return the line and the words of each comparison, `match`, `isinstance` and `startswith`."""
    found = []
    for node in ast.walk(tree):
        is_call = isinstance(node, ast.Call) and words_in(node.func) & {
            "isinstance",
            "issubclass",
            "startswith",
        }
        if is_call or isinstance(node, ast.Compare | ast.Match):
            found.append((node.lineno, words_in(node)))
    return found


def offences(tree, subjects, names, classes):
    """Return the lines with a condition on one of the classes, or on a subject and one of the names."""
    return [
        line for line, words in conditions(tree) if words & classes or (words & subjects and words & names)
    ]


def classes_in(paths):
    return {node.name for path in paths for node in parsed(path).body if isinstance(node, ast.ClassDef)}


def offences_outside(own, subjects, names):
    classes = classes_in(own)
    return [
        f"{path.relative_to(PACKAGE)}:{line}"
        for path in MODULES - own
        for line in offences(parsed(path), subjects, names, classes)
    ]


def test_no_other_module_tests_an_algorithm_s_name_or_class():
    names = {}
    for name, algorithm in catalogue.ALGORITHMS.items():
        names.setdefault(file_of(algorithm), set()).add(name)
    for file in names:
        own = {file, Path(catalogue.__file__)}
        assert offences_outside(own, {"algorithm", "name"}, names[file]) == []


@pytest.mark.parametrize("kind", KINDS)
def test_no_other_folder_tests_a_problem_s_kind_or_class(kind):
    own = {path for path in MODULES if path.is_relative_to(file_of(KINDS[kind]).parent)}
    assert offences_outside(own, {"kind", "problem"}, {kind}) == []


@pytest.mark.parametrize(
    ("code", "lines"),
    [
        ("if run.problem.kind == 'tsp': pass", [1]),
        ("pass\nx = options['kind'] not in ('qap', 'tsp')", [2]),
        ("isinstance(problem, tsp.TravellingSalesman | None)", [1]),
        ("type(problem) is TravellingSalesman", [1]),
        ("match kind:\n case 'tsp': pass", [1]),
        ("suffix == 'tsp'; cast(TravellingSalesman, problem); kind == other.kind", []),
    ],
)
def test_the_search_finds_each_way_to_ask(code, lines):
    assert offences(ast.parse(code), {"kind"}, {"tsp"}, {"TravellingSalesman"}) == lines
