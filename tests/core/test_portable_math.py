"""The portable functions against the C library's, and a search of the source for those that are not."""

import ast
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.core import portable_math
from modeco.io.columns.places import Places

PACKAGE = Path(modeco.__file__).parent
DRAWS = np.random.default_rng(1).random(2000)

VARYING = {
    *("exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "logaddexp", "pow", "power", "float_power"),
    *("sin", "cos", "tan", "arcsin", "arccos", "arctan", "arctan2", "asin", "acos", "atan", "atan2"),
    *("sinh", "cosh", "tanh", "cbrt", "hypot", "gamma", "lgamma", "erf", "geomspace", "logspace"),
    *("dot", "matmul", "einsum", "inner", "vdot", "tensordot", "linalg", "cov", "corrcoef", "polyfit"),
}
SEARCHING = ("core", "algorithms", "operators", "problems", "engine")
# docs/methods/reproducibility.md gives the reasons.
ALLOWED = {
    "operators/real.py": {  # whole powers in kernels, which multiply
        "(1 / (1 + 2 * max(room, 0.0))) ** (_DISTRIBUTION_INDEX + 1)",
        "behind ** (_DISTRIBUTION_INDEX + 1)",
    },
    "operators/survival/hulls.py": {"math.atan2"},
    "problems/examples.py": {"weights[:, :len(labels)] @ labels"},  # for compiling only
    "problems/matrices/tables.py": {"links.ends @ [len(links.nodes), 1]"},  # whole numbers
}


def is_varying(node):
    if isinstance(node, ast.Attribute):
        return node.attr in VARYING and ast.unparse(node.value) in ("np", "math")
    if isinstance(node, ast.keyword):
        return node.arg == "fastmath"
    if isinstance(node, ast.ImportFrom):
        return "linalg" in node.module or (
            node.module in ("math", "numpy") and any(each.name in VARYING for each in node.names)
        )
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
        return ast.unparse(node.right) != "2" and ast.unparse(node.left) not in ("2", "2.0", "10", "10.0")
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult)


def varying_in(code):
    return {ast.unparse(node) for node in ast.walk(ast.parse(code)) if is_varying(node)}


def test_no_search_calls_a_function_whose_last_bit_depends_on_the_cpu():
    """Unlike a run with masked features, this fails on every machine. The test functions are left out."""
    found = {}
    for path in (path for folder in SEARCHING for path in (PACKAGE / folder).rglob("*.py")):
        name = path.relative_to(PACKAGE).as_posix()
        calls = varying_in(path.read_text()) - ALLOWED.get(name, set())
        if calls and path.parent.name != "benchmarks":
            found[name] = calls
    assert found == {}


@pytest.mark.parametrize(
    "code", ["shares ** 1.5", "np.log1p(x)", "math.exp(x)", "a @ b", "from math import pow", "n ** draw"]
)
def test_that_search_finds_each_form(code):
    assert varying_in(code)


@pytest.mark.parametrize(
    ("ours", "theirs", "arguments"),
    [
        (portable_math.log, math.log, [*DRAWS, *(1 + DRAWS * 1e-9), *(1e300 * DRAWS), 1.0, 5e-324]),
        (portable_math.exp, math.exp, [*(DRAWS - 0.5), *(1400 * DRAWS - 700), 0.0]),
        (portable_math.sin, math.sin, [*(20 * DRAWS - 10), *(1e-9 * DRAWS), 0.0]),
        (portable_math.arctan, math.atan, [*(4 * DRAWS - 2), *(1e9 * DRAWS), 0.0]),
    ],
)
def test_each_function_is_within_a_few_units_in_the_last_place(ours, theirs, arguments):
    np.testing.assert_allclose(list(map(ours, arguments)), list(map(theirs, arguments)), rtol=1.5e-15)


def test_the_cosine_is_close_even_at_its_zeros():
    angles = [*(7 * DRAWS), math.pi / 2]
    np.testing.assert_allclose(list(map(portable_math.cos, angles)), np.cos(angles), rtol=0, atol=1e-15)


def test_compiled_powers_have_the_bits_of_plain_python_s():
    """So the compiler has fused no multiplication with an addition."""
    bases = np.append(1000 * DRAWS[1:], 0)
    found = portable_math.powers(bases, DRAWS)
    assert found.tolist() == list(map(portable_math.power, bases.tolist(), DRAWS.tolist()))
    np.testing.assert_allclose(found, bases**DRAWS, rtol=3e-15)
    assert portable_math.powers(2.0, np.zeros((3, 2))).tolist() == [[1, 1]] * 3


def test_a_rounded_power_is_the_nearest_float():
    for exponent in range(-5, 101):
        assert portable_math.rounded_power(1.07, exponent) == float(Fraction(1.07) ** exponent)
    assert portable_math.rounded_power(3, 0.5) == math.sqrt(3)
    for draw in DRAWS[:50].tolist():
        assert portable_math.times_root(draw) == portable_math.rounded_power(draw, 1.5)


@pytest.mark.parametrize(("is_on_globe", "function"), [(True, "arcsin"), (False, "hypot")])
def test_distances_do_not_depend_on_numpy_s_last_bits(is_on_globe, function, monkeypatch):
    places = Places(np.random.default_rng(2).uniform(0, 40, (1200, 2)), is_on_globe)
    expected = places.distances()
    usual = getattr(np, function)
    monkeypatch.setattr(np, function, lambda *arguments: usual(*arguments) * (1 + 4e-15))
    assert np.array_equal(places.distances(), expected)
    monkeypatch.setattr("modeco.io.columns.places._NEAR_A_HALF", 0)
    assert 0 < (places.distances() != expected).sum() < 50
