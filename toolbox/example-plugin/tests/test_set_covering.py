from itertools import combinations
from pathlib import Path

import pytest

import modeco
from modeco.testing import ProblemContract

FILE = Path(__file__).parent.parent / "cover.txt"
_, FIRST_COSTS, SECOND_COSTS, *ROWS = [list(map(int, line.split())) for line in FILE.read_text().splitlines()]


def costs_of(columns):
    if not all(set(row[1:]) & set(columns) for row in ROWS):
        return None
    return tuple(sum(costs[column - 1] for column in columns) for costs in (FIRST_COSTS, SECOND_COSTS))


class TestSetCovering(ProblemContract):
    @pytest.fixture
    def problem(self):
        return modeco.load(FILE, problem="set-covering")

    @pytest.fixture
    def values_of(self):
        return costs_of


def test_the_default_search_finds_the_front_of_brute_force():
    subsets = (columns for size in range(13) for columns in combinations(range(1, 13), size))
    points = set(filter(None, map(costs_of, subsets)))
    front = [p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]
    result = modeco.solve(modeco.load(FILE, problem="set-covering"), seed=1, generations=30)
    assert list(map(tuple, result.front)) == sorted(front)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2  1 1  1 1  1", "it ends within the columns of row 1"),
        ("1 2  1 1  1 1  1 3", "the columns of row 1 must be whole numbers from 1 to 2, not '3'"),
        ("1 2  1 1  1 1  0", "the number of columns of row 1 must be whole numbers from 1 to 2, not '0'"),
        ("1 2  1 1.5  1 1  1 1", "the costs must be whole numbers from 0 to 1,000,000,000, not '1.5'"),
        ("1 2  1 1  1 1  1 1  1 2", "it goes on after its last row; is --objectives right?"),
        ("9999 9999", "9,999 rows by 9,999 columns is past the limit of 10,000,000 cells"),
    ],
)
def test_a_faulty_file_is_refused_with_its_name_and_the_cause(tmp_path, text, cause):
    path = tmp_path / "faulty.txt"
    path.write_text(text)
    with pytest.raises(modeco.InputError) as caught:
        modeco.load(path, problem="set-covering")
    assert str(caught.value) == f"{path}: {cause}"
