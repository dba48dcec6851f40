"""A file past a limit is refused before it is read whole, and one at the limit is not."""

import gzip
from pathlib import Path

import pytest

import modeco
from modeco.io import graph_files, limits, text
from modeco.io.columns.links import GraphLimit
from modeco.io.instances import tsplib
from modeco.io.tables import sheets
from modeco.io.tables.size_check import RowLimit
from sample_tables import loaded


@pytest.fixture
def unread(monkeypatch):
    monkeypatch.delattr(sheets, "read_bytes")
    monkeypatch.delattr(tsplib, "read_text")


def matrix(separator, cell="12345.5"):
    names = [f'"P{number}, x; y"' for number in range(250)]
    rows = [["from", *names], *([name, *[cell] * 250] for name in names)]
    return "".join(separator.join(row) + "\n" for row in rows)


MATRICES = {
    "commas": matrix(","),
    "quoted decimal commas": matrix(",", '"1234,5"'),
    "semicolons": matrix(";", "12345,5"),
    "tabs in UTF-16": matrix("\t").replace("\n", "\r\n").encode("utf-16"),
    "spaces": matrix("   "),
    "gzip": gzip.compress(matrix("|").encode()),
}


@pytest.mark.parametrize("form", MATRICES)
def test_cells_are_counted_exactly_whatever_the_separator(form, monkeypatch, request):
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 251**2)
    assert loaded(MATRICES[form]).size == 250
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 251**2 - 1)
    request.getfixturevalue("unread")
    with pytest.raises(modeco.InputError, match="more cells than the limit of 63,000"):
        loaded(MATRICES[form])


@pytest.mark.parametrize("separator", ",; ")
def test_titles_comments_and_notes_are_not_counted_as_links(separator, request):
    rows = '"b\nb,b",c,,2\n' * 10 + "\n,,,\n# half way,on\n" + "a,b,1,2\n" * 59_990
    Path("l.csv").write_text(f"Roads,2026\nfrom,to,km,min\n{rows}Source:,us\n".replace(",", separator))
    assert sheets.read_sheets(Path("l.csv"), sheets.Dialect(), lambda _: RowLimit(60_000, "links"))
    request.getfixturevalue("unread")
    with pytest.raises(modeco.InputError, match="more links than the limit of 59,999"):
        sheets.read_sheets(Path("l.csv"), sheets.Dialect(), lambda _: RowLimit(59_999, "links"))


@pytest.mark.usefixtures("unread")
@pytest.mark.parametrize(
    ("header", "count", "options", "message"),
    [
        ("from,to,km", 1_000_001, {}, "more links than the limit of 1,000,000"),
        ("from,to,km", 1_000_001, {"problem": "spanning-tree"}, "more links than the limit of 1,000,000"),
        ("name,x,y", 60_000, {}, "more places than the limit of 10,000"),
        ("here,there,km", 60_000, {}, "more rows than the limit of 10,000 places; if it lists links, give"),
        ("item,kg,use", 60_000, {"problem": "knapsack", "capacity": {"kg": 1}}, "more items than the limit"),
        ("DIMENSION: 10001", 9, {}, "DIMENSION is 10001, outside the limits"),
    ],
)
def test_a_long_list_is_refused_for_the_limit_of_its_kind(header, count, options, message):
    with pytest.raises(modeco.InputError, match=message):
        loaded(f"{header}\n" + "a,1,2\n" * count, **options)


def test_edges_in_lopess_format_are_counted_without_the_front(monkeypatch):
    content = "3\n0 1 5 5\n\n# more\n1 2 5 5\n0\n1\n10 10\n"
    monkeypatch.setattr(limits, "MAX_EDGES", 2)
    assert len(graph_files.lopes_graph(Path("g"), content, GraphLimit.usual()).ends) == 2
    monkeypatch.setattr(limits, "MAX_EDGES", 1)
    with pytest.raises(modeco.InputError, match="more links than the limit of 1"):
        graph_files.lopes_graph(Path("g"), content, GraphLimit.usual())


def test_a_gzipped_file_is_measured_before_it_is_kept(monkeypatch):
    Path("g.gz").write_bytes(gzip.compress(b"1" * 10**6))
    text.check_unpacked_size(Path("g.gz"))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10**6 - 1)
    with pytest.raises(modeco.InputError, match="larger than the limit"):
        text.check_unpacked_size(Path("g.gz"))
