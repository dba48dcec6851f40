import math

import pytest

from modeco.io.numerals import values_by_mark


@pytest.mark.parametrize(
    ("cell", "with_point", "with_comma"),
    [
        ("12", 12, 12),
        ("\u22123", -3, -3),
        ("-1.5e2", -150, None),
        ("1,5", None, 1.5),
        ("1,200", 1200, 1.2),
        ("0,200", None, 0.2),
        ("1.234.567,5", None, 1234567.5),
        ("CHF 1'200.50", 1200.5, None),
        ("inf", math.inf, math.inf),
        ("1,20,3", None, None),
        ("1e999", None, None),
        ("nan", math.inf, math.inf),
        ("NA", math.inf, math.inf),
        ("Nan", None, None),
        ("4.2 km", 4.2, None),
        ("1 200,5m", None, 1200.5),
        ("3M", None, None),
        ("12 Jan", None, None),
        ("1 hour 5 mins", None, None),
    ],
)
def test_a_cell_has_a_value_under_each_decimal_mark_that_fits_it(cell, with_point, with_comma):
    found = values_by_mark(cell)
    assert (found.get("."), found.get(",")) == (with_point, with_comma)
