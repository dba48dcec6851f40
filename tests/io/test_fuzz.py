"""Whatever a file holds, reading it gives a problem or an InputError of one line.

MODECO_FUZZ=5000 tries that many files of each kind, and other ones each time.
"""

import gzip
import io
import json
import os
import re
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modeco
from modeco.io.fronts.reader import FrontOptions
from modeco.studies.front_groups import load_front_groups

EXAMPLES = int(os.environ.get("MODECO_FUZZ", "0"))
fuzz = settings(max_examples=EXAMPLES or 15, derandomize=not EXAMPLES)

SQUARE = [[0, 7, 1], [7, 0, 9], [2, 9, 0]]
MATRIX = "0 7 1\n7 0 9\n2 9 0\n"
LINKS = "from,to,mode,km,Time (min)\nA,B,car,1.5,2\nB,C,car,3,4\nC,A,bus,5,6\nA,C,bus,1,9\n"
GRAPH = "3\n0 1 4 5\n1 2 6 7\n0 2 1 9\n0\n1\n5 14\n"
WAYPOINTS = [{"name": name, "location": [7.5, at]} for at, name in enumerate("ABC")]
OSRM = {
    "code": "Ok",
    "durations": SQUARE,
    "distances": SQUARE,
    "sources": WAYPOINTS,
    "destinations": WAYPOINTS,
}
GOOGLE = {
    "origin_addresses": list("ABC"),
    "destination_addresses": list("ABC"),
    "rows": [{"elements": [{"distance": {"value": far}, "status": "OK"} for far in row]} for row in SQUARE],
    "status": "OK",
}
ROUTES = [
    {
        "originIndex": start,
        "destinationIndex": end,
        "distanceMeters": far,
        "duration": f"{far}s",
        "status": {},
    }
    for start, row in enumerate(SQUARE)
    for end, far in enumerate(row)
]
KNAPSACK, TREE = {"problem": "knapsack"}, {"problem": "spanning-tree"}
PROBLEMS = {
    "bare matrix": (MATRIX, {}),
    "named matrix": ('Title\n\n;A;"B; b";C\nA;0;7,5;1\n"B; b";7;0;9\nC;2;NA;0\n', {}),
    "triangle": (",A,B,C\nA,0,,\nB,7,0,\nC,2,9,0\n", {}),
    "pandas's matrix": (",0,1,2\n0,0,7,1\n1,7,0,9\n2,2,9,0\n", {}),
    "places": ("id,name,x,y\n1,A,0,0\n2,B,3,0.5\n3,C,0,4\n4,D,5,5\n", {}),
    "places on the globe": ("city\tlat\tlon\nA\t50.1\t7\nB\t51\t8.5\nC\t52\t6\n", {}),
    "bare places": ("0 0\n3 0\n0 4\n5 5\n", {}),
    "links of a tour": ("from,to,km\nA,B,1 km\nB,C,3 km\nC,A,5 km\n", {"two_way": True}),
    "links of a tree": (LINKS, TREE),
    "links of a path": (LINKS, {"problem": "path", "source": "A", "target": "C"}),
    "items": ("ItemID,name,kg,value\n7,A,1,$5\n8,B,2.5,$6\n9,C,3,$2\n", KNAPSACK | {"capacity": {"kg": 4}}),
    "TSPLIB points": (
        "NAME: a\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\n"
        "NODE_COORD_SECTION\n1 0 0\n2 3.1 0\n3 0 4\nEOF\n",
        {},
    ),
    "TSPLIB matrix": (
        "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        f"EDGE_WEIGHT_SECTION\n{MATRIX}DISPLAY_DATA_SECTION\n1 0 0\n2 3 0\n3 0 4\nEOF\n",
        {},
    ),
    "OSRM": (json.dumps(OSRM), {}),
    "Google's matrix": (json.dumps(GOOGLE), {}),
    "Google's routes": (json.dumps(ROUTES), {}),
    "Lopes's knapsack": ("3 2\n5\n1 2 3\n4 5 6\n2 9 1\n1\n11 4\n", KNAPSACK),
    "Zitzler's knapsack": (
        "knapsack problem specification (1 knapsacks, 2 items)\n=\nknapsack 1:\n capacity: +5\n"
        " item 1:\n  weight: +3\n  profit: +4\n item 2:\n  weight: +4\n  profit: +7\n",
        KNAPSACK,
    ),
    "QAPLIB": (f"3\n\n{MATRIX}\n{MATRIX}", {"problem": "qap"}),
    "Knowles's QAP": (f"facilities = 3 objectives = 2\n{MATRIX * 3}", {"problem": "qap"}),
    "Lopes's tree": (GRAPH, TREE),
    "Raith's roads": ("sp min 3 3\n1 1\n3 -1\n1 2 4 5\n2 3 6 7\n1 3 1 9\n", {"problem": "path"}),
    "DIMACS roads": ("c A\np sp 3 2\na 1 2 4\na 2 3 6\n", {"problem": "path", "source": "1", "target": "3"}),
    "stops": (
        "name,x,y,kg,window,service,prize\nA,0,0,,8:00-17:00,,\nB,3,4,2,9:00-9:30,5,\nC,0,4,1,,2,7\n",
        {"problem": "vrp", "capacity": 4, "speed": 30, "objectives": "prize,duration"},
    ),
    "VRPLIB": (
        "TYPE: CVRP\nDIMENSION: 3\nCAPACITY: 9\nVEHICLES: 2\n"
        "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n"
        "3 0 4\nDEMAND_SECTION\n1 0\n2 3\n3 4\n"
        "TIME_WINDOW_SECTION\n1 0 90\n2 5 9\n3 0 9\nDEPOT_SECTION\n1\n-1\nEOF\n",
        {"problem": "vrp"},
    ),
    "Solomon": (
        "A\nVEHICLE\nNUMBER CAPACITY\n2 5\nCUSTOMER\n0 0 0 0 0 99 0\n1 3 4 3 20 30 2\n",
        {"problem": "vrp"},
    ),
    "TSPTW": (f"3\n{MATRIX}0 50\n10 20\n0 8\n", {"problem": "vrp"}),
    "Lopes's path": (GRAPH, {"problem": "path", "source": "0", "target": "2"}),
}
FRONTS = [
    "# cost time\n1 9\n5 5\n# run 2\n2,5 8\n",
    ",algorithm,run,time,Cost (EUR),note\n0,a,1,10,90.5,ok\n1,a,2,20,50,\n2,b,1,40,10,ok\n",
    '"time" "cost"\n"1" 10 90\n"2" 20 50\n',
    "0,1\n0.1,0.9\n0.5,0.5\n",
]
WORDS = [
    *"""0 1 2 3 -1 -0 0.5 1,5 1.234 9999 1e15 1e308 -1e308 1e999 1e-320 4294967296 nan inf -inf NA #N/A
    ² ٣ 1_0 x y lat lon from to name id run Total A EOF EUC_2D EUC_3D ATT UPPER_ROW LOWER_DIAG_COL
    FIXED_EDGES_SECTION DIMENSION: sep=; null true [] {} [ ] { } " "" ' # , ; | : . - ( =
    % $ \\ud800 é İ""".split(),  # noqa: SIM905
    *[
        "",
        " ",
        "\t",
        "\n",
        "\n\n",
        "\r",
        "\0",
        "\x0c",
        "\x1b",
        "\x85",
        "\u2028",
        "\ufeff",
        "9" * 400,
        "9" * 5000,
    ],
]
words = st.sampled_from(WORDS)
UNITS = (r"([\w.]+)", r"(\n)", r"(.)")


@st.composite
def mutated(draw, text, units=UNITS):
    """Replace, insert, drop, repeat or exchange words, lines or characters, or cut the text off."""
    for _ in range(draw(st.integers(1, 4))):
        parts = re.split(draw(st.sampled_from(units)), text)
        first, second = (draw(st.integers(0, len(parts) - 1)) for _ in range(2))
        match draw(st.sampled_from(["replace", "replace", "all", "insert", "drop", "repeat", "swap", "cut"])):
            case "replace":
                parts[first] = draw(words)
            case "all":
                old, new = parts[first], draw(words)
                parts = [new if part == old != "" else part for part in parts]
            case "insert":
                parts.insert(first, draw(words | st.text(max_size=3)))
            case "drop":
                del parts[first : first + 2]
            case "repeat":
                parts[first:first] = parts[first : first + 2]
            case "swap":
                parts[first], parts[second] = parts[second], parts[first]
            case "cut":
                del parts[first:]
        text = "".join(parts)[:30_000]
    return text


@st.composite
def damaged(draw, data):
    place = draw(st.integers(0, len(data)))
    return data[:place] + draw(st.binary(max_size=4)) + data[place + draw(st.sampled_from([0, 1, 4, 9999])) :]


def files(text):
    encoded = st.sampled_from([text.encode(), text.encode("utf-16"), gzip.compress(text.encode(), mtime=0)])
    random = st.lists(words, max_size=30).map("".join).map(str.encode) | st.binary(max_size=40)
    changed = mutated(text).map(str.encode)
    return st.sampled_from([*[changed] * 6, encoded.flatmap(damaged), random]).flatmap(lambda files: files)


def outcome(read, data):
    """Return what is read from a file with these bytes, or None if it is duly refused."""
    Path("input").write_bytes(data)
    try:
        return read()
    except modeco.InputError as error:
        message = str(error)
    assert len(message.splitlines()) == 1
    assert "input" in message
    return None


def check_problem(data, options):
    if (problem := outcome(lambda: modeco.load("input", **options), data)) is not None:
        assert problem.size > 0
        assert len(problem.objective_names) == len(set(problem.objective_names)) > 0
        assert np.isfinite(getattr(problem, "costs", 0)).all()
    return problem


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_files_that_are_mutated_are_valid(kind):
    text, options = PROBLEMS[kind]
    assert check_problem(text.encode(), options) is not None


@pytest.mark.parametrize("kind", PROBLEMS)
@fuzz
@given(data=st.data())
def test_any_file_is_a_problem_or_is_refused(kind, data):
    text, options = PROBLEMS[kind]
    check_problem(data.draw(files(text)), options)


@pytest.mark.parametrize("kind", ["Lopes's knapsack", "Zitzler's knapsack", "QAPLIB", "Lopes's tree"])
def test_a_count_with_thousands_of_digits_is_refused(kind):
    text, options = PROBLEMS[kind]
    assert check_problem(re.sub("[0-9]", "9" * 5000, text, count=1).encode(), options) is None


json_values = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 4) | st.floats() | words,
    lambda values: st.lists(values, max_size=3) | st.dictionaries(st.sampled_from(["value", "code"]), values),
    max_leaves=4,
)


@st.composite
def with_a_value_replaced(draw, value):
    if not value or not isinstance(value, list | dict) or draw(st.integers(0, 5)) == 5:
        return draw(json_values)
    key = draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
    changed = value.copy()
    changed[key] = draw(with_a_value_replaced(value[key]))
    return changed


@pytest.mark.parametrize("answer", [OSRM, GOOGLE, ROUTES], ids=["OSRM", "Google's matrix", "Google's routes"])
@fuzz
@given(data=st.data())
def test_any_json_is_a_problem_or_is_refused(answer, data):
    check_problem(json.dumps(data.draw(with_a_value_replaced(answer))).encode(), {})


@cache
def workbook_parts():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [["name", "x", "y"], ["A", 0, 0], ["B", 3, 0.5], ["C", 0, 4]]:
        book.active.append(row)
    book.save(data)
    with zipfile.ZipFile(data) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist() if "docProps" not in name}


@fuzz
@given(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]), st.data())
def test_any_workbook_is_a_problem_or_is_refused(part, data):
    parts, packed = workbook_parts(), io.BytesIO()
    changed = data.draw(mutated(parts[part], units=[r'((?<==")[^"]{0,9}(?=")|(?<=>)[^<]+)']))
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in (parts | {part: changed}).items():
            archive.writestr(zipfile.ZipInfo(name), text)
    check_problem(data.draw(st.just(packed.getvalue()) | damaged(packed.getvalue())), {})


@pytest.mark.parametrize("text", FRONTS, ids=range(len(FRONTS)))
@fuzz
@given(blank_lines=st.sampled_from([None, "split"]), data=st.data())
def test_any_file_is_a_front_or_is_refused(text, blank_lines, data):
    def read():
        return load_front_groups([Path("input")], None, None, blank_lines, False, FrontOptions())

    if found := outcome(read, data.draw(files(text))):
        for front in (front for group in found.groups.values() for front in group.values()):
            assert front.size > 0
            assert np.isfinite(front).all()
