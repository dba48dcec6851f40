import pytest

from modeco.io.tables.headings import heading


@pytest.mark.parametrize(
    ("role", "texts"),
    [
        ("from", "from|from_id|OriginName|FROMNODE|source.id|src|start_station_id|node1|Node A|init_node"),
        ("to", "To:|to_stop_id|DestinationName|tonode|dst|End Node|node_2|term_node"),
        ("x", "x|X (km)|xcoord|XCOORD.|PosX|x_m|coord_x|Easting|POINT_X"),
        ("latitude", "lat|Latitude (°)|stop_lat|lat_deg|GPSLat|from_lat|pickup_latitude"),
        ("longitude", "lng|Long|stop_lon|LongitudeDeg"),
        ("mode", "Mode|transport_mode|TravelMode"),
        (None, "toll|toy|total|start_time|long term cost|cost x 1000|NO2|end_value|latency|tax|option 1"),
    ],
)
def test_a_heading_gives_its_role(role, texts):
    assert {text: heading(text).role for text in texts.split("|")} == dict.fromkeys(texts.split("|"), role)


def test_identifiers_are_told_from_words_that_end_alike():
    for text in (
        "ItemID",
        "itemid",
        "ITEM_ID",
        "id_item",
        "SKU",
        "Order No.",
        "CUST_NO",
        "#",
        "Unnamed: 0",
        "osmid",
    ):
        assert heading(text).is_identifier, text
    for text in ("paid", "bid", "valid", "grid", "number of stops", "NO2", "NO (g)", "casino", "idle time"):
        assert not heading(text).is_label, text


def test_headings_match_whatever_their_spelling_and_unit():
    texts = (
        "Travel time",
        "travel_time_min",
        "TravelTime (h)",
        "Travel.time..min.",
        "travel time in s",
        "TRAVELTIME [s]",
    )
    assert {heading(text).key for text in texts} == {"traveltime"}
    assert [heading(text).unit for text in texts] == ["", "min", "h", "min", "s", "s"]
    assert heading("km").key == "km"
    assert heading("€").key != heading("$").key
