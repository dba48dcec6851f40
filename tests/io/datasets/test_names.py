import pytest

from modeco.io.datasets.names import named_instance


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("BERLIN52", (("berlin52.tsp",), None)),
        ("ftv33", (("ftv33.atsp",), None)),
        ("kroBA100", (("kroB100.tsp", "kroA100.tsp"), None)),
        ("kroAB50", (("kroA100.tsp", "kroB100.tsp"), 50)),
        ("kroAA100", None),
        ("kroAZ100", None),
        ("kroAB99", None),
    ],
)
def test_a_name_stands_for_distinct_public_files_in_its_order(name, expected):
    assert named_instance(name) == expected
