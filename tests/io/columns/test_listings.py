"""Which columns of a list are taken for what, and the flags that say so outright."""

import pytest

import modeco
from sample_tables import loaded

RING = [("A", "B", 4), ("B", "C", 5), ("C", "A", 6), ("B", "A", 4), ("C", "B", 5), ("A", "C", 6)]


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def items(content, **options):
    return loaded(content, problem="knapsack", capacity={"kg": 9}, **options)


def refusal(load, *arguments, **options):
    with pytest.raises(modeco.InputError, match=r"\Am\.csv: [^\n]+\Z") as caught:
        load(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("ItemID", (101, 107, 103, 104)),
        ("itemid", (101, 107, 103, 104)),
        ("EAN", (4001, 17, 4003, 9)),
        ("project", (30, 10, 20, 70)),
        ("Vorhaben", (1, 2, 3, 4)),
        ("year", (2021, 2022, 2023, 2024)),
        ("X", (1, 2, 3, 4)),
    ],
)
def test_an_identifier_or_a_counter_names_the_items_and_is_no_objective(heading, cells, caplog):
    problem = items(table(f"{heading},kg,value", zip(cells, (4, 1, 2, 5), (12, 5, 3, 8), strict=True)))
    result = modeco.solve(problem, seed=1, generations=5)
    assert (problem.objective_names, result.front.tolist()) == (("value",), [[20]])
    assert {str(cells[0])} < set(result.solutions[0]) <= set(map(str, cells))
    assert not caplog.messages


def test_a_quantity_that_happens_to_count_up_stays_an_objective():
    assert items("profit,kg,joy\n1,4,7\n2,1,5\n3,2,3\n4,5,8\n").objective_names == ("profit", "joy")


@pytest.mark.parametrize(
    ("heading", "cells", "cause"),
    [("rank", (1, 2, 3, 4), "counts the rows"), ("RiskIndex", (3, 1, 3, 2), "is taken for an identifier")],
)
def test_an_ambiguous_column_is_passed_over_with_the_flags_that_settle_it(heading, cells, cause, caplog):
    content = table(f"name,kg,{heading},value", zip("abcd", (4, 1, 2, 5), cells, (12, 5, 3, 8), strict=True))
    assert items(content).objective_names == ("value",)
    [warning] = caplog.messages
    assert warning.startswith(f"m.csv: cell C1: {heading!r} {cause}")
    assert "--column and --ignore-column" in warning
    assert items(content, column=[heading, "value"]).objective_names == (heading, "value")
    assert items(content, ignore_column=heading).objective_names == ("value",)
    assert len(caplog.messages) == 1


def test_coordinates_are_objectives_only_for_want_of_others(caplog):
    assert items("kg,x,y,value\n4,1,2,3\n1,7,3,5\n").objective_names == ("value",)
    assert not caplog.messages
    assert items("kg,x,y\n4,1,2\n1,7,3\n").objective_names == ("x", "y")
    assert "--column" in caplog.text


@pytest.mark.parametrize(
    "header", ["from_id,to_id,km", "OriginName,DestinationName,km", "StartNode,EndNode,km", "src,dst,km"]
)
def test_links_are_found_under_longer_headings(header, caplog):
    assert modeco.solve(loaded(table(header, RING)), seed=1, generations=1).front.tolist() == [[15]]
    assert not caplog.messages


def test_what_describes_the_ends_of_a_link_is_no_objective():
    content = (
        "from,to,from_lat,FromLon,lat2,to_x,from_node,edge,km\nA,B,50,8,51,8,7,11,4\nB,C,51,8,52,8,9,17,5"
    )
    assert loaded(content, problem="spanning-tree").objective_names == ("km",)


def test_the_ends_are_the_names_unless_those_merge_different_codes():
    def places(names):
        rows = [(ord(tail), names[tail], ord(head), names[head], km) for tail, head, km in RING]
        return loaded(table("from_id,from_name,to_id,to_name,km", rows)).places

    assert places({"A": "Mill", "B": "Farm", "C": "Quay"}) == ("Mill", "Farm", "Quay")
    assert places({"A": "Mill", "B": "Mill", "C": "Quay"}) == ("65", "66", "67")


def test_flags_name_each_role_by_heading_or_by_letter():
    content = table("de,para,custo", RING)
    assert "--from-column" in refusal(loaded, content)
    for given, names in [(content, ("de", "Para")), (content, "AB"), (content.partition("\n")[2], "AB")]:
        problem = loaded(given, from_column=names[0], to_column=names[1])
        assert (problem.places, problem.costs[0, :, 0].tolist()) == (("A", "B", "C"), [0, 4, 6])
    assert "--from-column 'von'" in refusal(loaded, content, from_column="von", to_column="para")
    assert "both" in refusal(loaded, content, from_column="de", to_column="de")
    places = loaded("a,b,c,d\n0,0,p,P\n3,4,q,Q\n6,8,r,R\n", x_column="a", y_column="b", name_column="d")
    assert (places.places, places.costs[0, :, 0].tolist()) == (("P", "Q", "R"), [0, 5, 10])


@pytest.mark.parametrize("option", ["column", "ignore_column", "name_column"])
def test_a_flag_for_a_column_that_is_not_there_is_refused_with_those_that_are(option):
    message = refusal(items, "item,kg,value\na,4,1\nb,1,7\n", **{option: "worth"})
    assert "'worth'" in message
    assert f"--{option.replace('_', '-')} can name item" in message


def test_a_matrix_of_places_called_start_and_end_is_no_list_of_links():
    assert loaded("Start,Mill,End\n0,5,7\n5,0,3\n7,3,0\n").places == ("Start", "Mill", "End")


def test_opening_hours_do_not_make_places_into_links(caplog):
    content = "name,xcoord,ycoord,start,end\na,0,0,8,12\nb,3,4,9,17\nc,6,8,8,17\n"
    assert loaded(content).places == ("a", "b", "c")
    assert "--from-column 'start'" in caplog.text
    caplog.clear()
    assert loaded(content, ignore_column="start").places == ("a", "b", "c")
    assert not caplog.messages


def test_a_repeated_name_is_named_and_remarks_do_not_take_its_place(caplog):
    rows = [("N1", "Mill", 0, 0, "x1"), ("N1", "Mill", 0, 0, "x2"), ("N2", "Farm", 3, 4, "x3")]
    content = table("Station_Code,Station_Name,x,y,next_to", rows)
    assert loaded(content).places == ("Mill", "Mill (row 3)", "Farm")
    assert caplog.messages[0].startswith("m.csv: cell B3: 'Mill' is also in cell B2")
    assert "--name-column" in caplog.messages[0]
    assert loaded(content.replace("N1", "N0", 1)).places == ("N0", "N1", "N2")
    assert "taken from Station_Code" in caplog.messages[1]
    assert loaded(content, name_column="next_to").places == ("x1", "x2", "x3")
    assert len(caplog.messages) == 2
