import gzip
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import tsplib95

import modeco
from modeco.io import limits

POINTS = """NAME: four
COMMENT: a right-angled example
TYPE: TSP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 30 0
3 30 40
4 0 2.5
EOF
"""
DISTANCES = [[0, 30, 50, 3], [30, 0, 40, 30], [50, 40, 0, 48], [3, 30, 48, 0]]


def explicit(numbers, shape="FULL_MATRIX", kind="TSP"):
    header = f"TYPE: {kind}\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {shape}\n"
    return f"{header}EDGE_WEIGHT_SECTION\n{numbers}\nEOF\n"


def load(content):
    Path("input.tsp").write_bytes(content.encode() if isinstance(content, str) else content)
    return modeco.load("input.tsp")


SAME = {
    "clean": POINTS,
    "gzip": gzip.compress(POINTS.encode()),
    "utf-8 with a mark": POINTS.encode("utf-8-sig"),
    "utf-16": POINTS.encode("utf-16"),
    "utf-16 without a mark": POINTS.encode("utf-16-be"),
    "latin-1": POINTS.replace("example", "Grötschel").encode("latin-1"),
    "crlf": POINTS.replace("\n", "\r\n"),
    "cr": POINTS.replace("\n", "\r"),
    "lower case": POINTS.lower(),
    "tabs": POINTS.replace(" ", "\t"),
    "spaced colons": POINTS.replace(":", " : "),
    "no final newline": POINTS.rstrip(),
    "no EOF": POINTS.replace("EOF\n", ""),
    "unknown keyword": "AUTHOR: someone\n" + POINTS,
    "keywords in a comment": POINTS.replace("a right", "TYPE: TOUR DIMENSION: 9 EOF a right"),
    "remark after the type": POINTS.replace("TYPE: TSP", "TYPE: TSP (M.~Hofmeister)"),
    "cities out of order": POINTS.replace("1 0 0\n2 30 0", "2 30 0\n1 0 0"),
    "exponents": POINTS.replace("30 40", "3.0e+01 4E1"),
    "full": explicit("9999 30 50 3 30 9999 40 30\n50 40 9999 48 3 30 48 9999"),
    "upper row": explicit("30 50 3 40 30 48", "UPPER_ROW"),
    "lower row": explicit("30 50 40 3 30 48", "LOWER_ROW"),
    "upper diagonal row": explicit("0 30 50 3 0 40 30 0 48 0", "UPPER_DIAG_ROW"),
    "lower diagonal row": explicit("0 30 0 50 40 0 3 30 48 0", "LOWER_DIAG_ROW"),
    "upper column": explicit("30 50 40 3 30 48", "UPPER_COL"),
    "lower column": explicit("30 50 3 40 30 48", "LOWER_COL"),
    "upper diagonal column": explicit("0 30 0 50 40 0 3 30 48 0", "UPPER_DIAG_COL"),
    "lower diagonal column": explicit("0 30 50 3 0 40 30 0 48 0", "LOWER_DIAG_COL"),
}

REFUSED = {
    "the file is empty": "",
    "line 1: '<html>' is neither": "<html>\n<body>Not found</body>",
    "not a text file": b"\x00\x00\x00\x01\x02",
    "gzip data is cut off": gzip.compress(POINTS.encode())[:-12],
    "text is cut off": POINTS.encode("utf-16")[:-1],
    "3 cities where its header calls for 4": POINTS.split("4 0 2.5")[0],
    "without EOF or a line end": POINTS.split(".5")[0],
    "line 9: city 2 was already given on line 8": POINTS.replace("3 30 40", "2 30 40"),
    "there is a city 5": POINTS.replace("EOF", "5 1 1\nEOF"),
    "line 9: 'nan' is not a finite number": POINTS.replace("40", "nan"),
    "line 10: '2,5' is not a finite number": POINTS.replace("2.5", "2,5"),
    "past the limit": POINTS.replace("40", "1e300"),
    "EDGE_WEIGHT_TYPE is missing": POINTS.replace("EDGE_WEIGHT_TYPE: EUC_2D\n", ""),
    "EDGE_WEIGHT_TYPE XRAY1 is not one of": POINTS.replace("EUC_2D", "XRAY1"),
    "its TYPE is SOP": POINTS.replace("TYPE: TSP", "TYPE: SOP"),
    "DIMENSION is given twice": "DIMENSION: 5\n" + POINTS,
    "more data after EOF": POINTS + POINTS,
    "FIXED_EDGES_SECTION must hold pairs": POINTS.replace("EOF", "FIXED_EDGES_SECTION\n1 3 2\n-1\nEOF"),
    "7 weights where its header calls for 6": explicit("1 2 3 4 5 6 7", "UPPER_ROW"),
    "0 weights where": explicit("", "UPPER_ROW"),
    "'inf' is not a finite number": explicit("1 2 3\ninf 5 6", "UPPER_ROW"),
    "is inf, past the limit": explicit("1 2 3 1e999 5 6", "UPPER_ROW"),
    "city 1 to 2 costs 1 and the way back 4": explicit(" ".join(map(str, range(16)))),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_of_a_file_gives_the_same_costs(form):
    assert load(SAME[form]).costs[:, :, 0].tolist() == DISTANCES


@pytest.mark.parametrize("cause", REFUSED)
def test_a_damaged_file_is_refused_in_one_line_with_its_name(cause):
    with pytest.raises(modeco.InputError, match=rf"^input\.tsp: [^\n]*{re.escape(cause)}[^\n]*$"):
        load(REFUSED[cause])


@pytest.mark.parametrize("text", [POINTS, SAME["upper row"]], ids=["coordinates", "weights"])
def test_a_file_cut_off_anywhere_before_its_last_line_end_is_refused(text):
    for length in range(text.index("\nEOF") + 1):
        with pytest.raises(modeco.InputError):
            load(text[:length])


def test_an_asymmetric_matrix_is_read_from_row_to_column():
    problem = load(explicit(" ".join(map(str, range(16))), kind="ATSP"))
    assert (problem.directed, problem.costs[0, 1, 0], problem.costs[1, 0, 0]) == (True, 1, 4)


@pytest.mark.parametrize(
    "kind", ["EUC_2D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT", "EUC_3D", "MAN_3D", "MAX_3D"]
)
def test_distances_equal_tsplib95_s(kind):
    points = np.random.default_rng(1).integers(-4000, 4000, (30, 3 if "3" in kind else 2)) / 4
    lines = "".join(f"{city} {' '.join(map(str, point))}\n" for city, point in enumerate(points, start=1))
    text = f"TYPE: TSP\nDIMENSION: 30\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{lines}EOF\n"
    weight = tsplib95.parse(text).get_weight
    assert load(text).costs[:, :, 0].tolist() == [[weight(a, b) for b in range(1, 31)] for a in range(1, 31)]


def test_cities_that_count_from_zero_keep_their_numbers():
    problem = load(POINTS.replace("\n4 ", "\n0 "))
    assert sorted(modeco.solve(problem, algorithm="de", generations=0).solutions[0]) == [0, 1, 2, 3]


def test_a_size_past_the_limit_is_refused_before_memory_is_allocated():
    load(POINTS)
    tracemalloc.start()
    with pytest.raises(modeco.InputError, match="outside the limits of 3 to 10,000 cities"):
        load(POINTS.replace("DIMENSION: 4", f"DIMENSION: {limits.MAX_PLACES + 1}"))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 50e6


def test_too_many_costs_in_all_are_refused():
    Path("large.tsp").write_text(POINTS.replace("DIMENSION: 4", "DIMENSION: 9000"))
    with pytest.raises(modeco.InputError, match="3 objectives of 9,000 cities are past the limit"):
        modeco.load(*["large.tsp"] * 3)


def test_a_file_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(modeco.InputError, match="larger than the limit of 1 MiB"):
        load(gzip.compress(b" " * 2**21))


def test_geographic_distances_equal_tsplib95_s_but_for_its_more_precise_pi():
    generator = np.random.default_rng(1)
    points = generator.integers(-80, 80, (30, 2)) + generator.integers(41, 60, (30, 2)) / 100
    lines = "".join(f"{city} {x:.2f} {y:.2f}\n" for city, (x, y) in enumerate(points, start=1))
    text = f"TYPE: TSP\nDIMENSION: 30\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n{lines}EOF\n"
    weight, costs = tsplib95.parse(text).get_weight, load(text).costs[:, :, 0]
    errors = np.array([costs[a, b] - weight(a + 1, b + 1) for a in range(30) for b in range(a)])
    assert np.abs(errors).max() <= 1
    assert (errors == 0).mean() > 0.98
