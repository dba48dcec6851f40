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
from modeco.problems.catalogue import KINDS, shared_options
from modeco.problems.kind import Kind
from plug_ins import EXAMPLE

PACKAGE = Path(modeco.__file__).parent
MODULES = set(PACKAGE.rglob("*.py"))


def modules_in(*names):
    found = {path for path in MODULES for name in names if path.is_relative_to(PACKAGE / name)}
    assert found, names
    return found


# The algorithms and operators that are only for tours, and the list from which a flag chooses an operator.
KNOW_TOURS = modules_in("algorithms/tours", "algorithms/operator_registry.py")


@cache
def parsed(path):
    return ast.parse(path.read_text())


def file_of(instance):
    return Path(inspect.getfile(type(instance)))


def folder_of(kind):
    return file_of(kind).parent


def words_in(node):
    """Return the identifiers and the strings in an expression."""
    fields = (getattr(each, field, None) for each in ast.walk(node) for field in ("id", "attr", "value"))
    return {field for field in fields if isinstance(field, str)}


@cache
def conditions(tree):
    """Return the line and the words of each comparison, `match`, `isinstance` and `startswith`."""
    found = []
    for node in ast.walk(tree):
        asking = {"isinstance", "issubclass", "startswith"}
        is_call = isinstance(node, ast.Call) and words_in(node.func) & asking
        if is_call or isinstance(node, ast.Compare | ast.Match):
            found.append((node.lineno, words_in(node)))
    return found


@cache
def imports(tree):
    """Return the line and the full name of all that is imported, in a function or by a string too."""
    found = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found += [(node.lineno, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            found += [(node.lineno, f"{'.' * node.level}{node.module}.{alias.name}") for alias in node.names]
        elif isinstance(node, ast.Call) and words_in(node.func) & {"import_module", "__import__"}:
            found += [(node.lineno, word) for word in words_in(node.args[0])]
    return found


def imports_from(tree, package):
    return [line for line, name in imports(tree) if f"{name}.".startswith((f"{package}.", "."))]


def casts(tree):
    return [
        node.lineno for node in ast.walk(tree) if isinstance(node, ast.Call) and "cast" in words_in(node.func)
    ]


def offences(tree, subjects, names, classes):
    """Return the lines with a condition on one of the classes, or on a subject and one of the names."""
    return [
        line for line, words in conditions(tree) if words & classes or (words & subjects and words & names)
    ]


def places(paths, lines_of):
    return sorted(f"{path.relative_to(PACKAGE)}:{line}" for path in paths for line in lines_of(parsed(path)))


def offences_outside(own, subjects, names, allowed=frozenset()):
    classes = {node.name for path in own for node in parsed(path).body if isinstance(node, ast.ClassDef)}
    return places(MODULES - own - allowed, lambda tree: offences(tree, subjects, names, classes))


def test_no_other_module_tests_an_algorithm_s_name_or_class():
    names = {}
    for name, algorithm in catalogue.ALGORITHMS.items():
        names.setdefault(file_of(algorithm), set()).add(name)
    choosing = modules_in("config/default_algorithm.py")
    for file in names:
        assert offences_outside({file}, {"algorithm", "name"}, names[file], choosing) == []


@pytest.mark.parametrize("kind", KINDS)
def test_no_other_folder_imports_a_kind_or_tests_for_it(kind):
    folder = folder_of(KINDS[kind])
    own = modules_in(folder)
    allowed = KNOW_TOURS if folder.name == "tsp" else set()
    assert offences_outside(own, {"kind", "problem"}, {kind}, allowed) == []
    package = ".".join(folder.relative_to(PACKAGE.parent).parts)
    # The package's own top makes the classes of user-defined problems public.
    others = MODULES - own - allowed - modules_in("problems/catalogue.py", "__init__.py")
    assert places(others, lambda tree: imports_from(tree, package)) == []


def test_the_engine_the_core_and_the_operators_import_nothing_of_problems():
    paths = modules_in("engine", "core", "operators")
    assert places(paths, lambda tree: imports_from(tree, "modeco.problems")) == []


def test_nothing_is_cast_but_by_the_compiler():
    assert places(MODULES - modules_in("jit"), casts) == []


def test_the_engine_asks_for_no_tours_and_only_its_evaluation_for_costly_problems():
    def asking(words):
        return lambda tree: offences(tree, set(), set(), words)

    assert places(modules_in("engine", "core", "operators"), asking({"TOUR", "SYMMETRIC"})) == []
    others = modules_in("engine") - modules_in("engine/evaluation")
    assert places(others, asking({"BLACK_BOX", "BlackBox"})) == []


def test_the_example_plug_in_imports_only_public_names():
    import modeco.extend
    import modeco.testing

    modules = [modeco, modeco.extend, modeco.testing]
    public = {"modeco", *(f"{module.__name__}.{name}" for module in modules for name in module.__all__)}
    used = {name for path in EXAMPLE.rglob("*.py") for _, name in imports(parsed(path))}
    assert {"modeco.extend.Kind", "modeco.testing.ProblemContract"} <= used
    assert {name for name in used if name.split(".")[0] == "modeco"} <= public


def test_two_built_in_kinds_cannot_give_one_option_two_meanings():
    class Network(Kind):
        name = "network"
        options = {"source": KINDS["path"].options["target"]}  # noqa: RUF012

    with pytest.raises(modeco.InputError, match="path and network declare the option 'source' differently"):
        shared_options([KINDS["path"], Network()])


@pytest.mark.parametrize(
    ("code", "lines"),
    [
        ("if run.problem.kind == 'tsp': pass", [1]),
        ("pass\nx = options['kind'] not in ('qap', 'tsp')", [2]),
        ("isinstance(problem, tsp.TravellingSalesman | None)", [1]),
        ("type(problem) is TravellingSalesman", [1]),
        ("match kind:\n case 'tsp': pass", [1]),
        ("cast(TravellingSalesman, problem).costs", [1]),
        ("typing.cast('Any', problem).costs", [1]),
        ("from modeco.problems.tsp.problem import TravellingSalesman", [1]),
        ("def late():\n from modeco.problems import tsp", [2]),
        ("import modeco.problems.tsp.tours as tours", [1]),
        ("from ..problems import tsp", [1]),
        ("importlib.import_module('modeco.problems.tsp')", [1]),
        ("suffix == 'tsp'; kind == other.kind; from modeco.problems import tsplib", []),
    ],
)
def test_the_search_finds_each_way_to_know_a_kind(code, lines):
    tree = ast.parse(code)
    found = offences(tree, {"kind"}, {"tsp"}, {"TravellingSalesman"})
    assert found + casts(tree) + imports_from(tree, "modeco.problems.tsp") == lines
