import math

import numpy as np
import pytest

import modeco
from sample_tables import loaded


def test_places_give_straight_lines_or_great_circles():
    plane = loaded("Stops\nid;X (km);Y (km);Name\n1;0;0;a\n2;3;4,0;b\n3;1,5;0;c\n\nMade by us\n")
    assert (plane.places, plane.costs[0, :, 0].tolist()) == (("a", "b", "c"), [0, 5, 1.5])
    globe = loaded("lon,lat\n0,0\n0,90\n179,0\n-179,0\n").costs[:, :, 0]
    assert (globe[0, 1], globe[2, 3]) == pytest.approx((6371.0088 * math.pi / 2, 6371.0088 * math.pi / 90))


@pytest.mark.parametrize("heading", ["customer", "postcode", ""])
def test_a_list_s_first_column_holds_its_names_if_no_other_does(heading):
    assert loaded(f"{heading},city,x,y\nDepot,Leeds,0,0\n101,Leeds,3,4\n102,York,6,9\n").places == (
        "Depot",
        "101",
        "102",
    )


def test_great_circles_equal_the_angles_between_points_in_space():
    degrees = np.random.default_rng(1).uniform([-180, -90], [180, 90], (8, 2))
    longitudes, latitudes = np.radians(degrees).T
    points = np.column_stack(
        [np.cos(latitudes) * np.cos(longitudes), np.cos(latitudes) * np.sin(longitudes), np.sin(latitudes)]
    )
    costs = loaded("lon,lat\n" + "".join(f"{lon},{lat}\n" for lon, lat in degrees)).costs[:, :, 0]
    assert costs == pytest.approx(6371.0088 * np.arccos((points @ points.T).clip(-1, 1)), abs=0.001)


@pytest.mark.parametrize(
    ("content", "places"),
    [
        ("CUST_NO,XCOORD,YCOORD,HEIGHT\n0,0,0,0\n1,3,4,10\n2,6,8,30\n3,0,1,10\n", ("0", "1", "2", "3")),
        ("PosX,PosY,Label\n0,0,a\n3,4,b\n6,8,c\n0,1,d\n", ("a", "b", "c", "d")),
        ('"X","x","y"\n1,0,0\n2,3,4\n3,6,8\n4,0,1\n', ("1", "2", "3", "4")),
        ("1 0 0\n2 3 4\n3 6 8\n4 0 1\n", ("1", "2", "3", "4")),
        ("a;0;0\nb;3;4\nc;6;8\nd;0;1\n", ("a", "b", "c", "d")),
        ("0,0\n3,4\n6,8\n0,1\n", ()),
    ],
)
def test_coordinates_are_found_under_other_headings_or_none(content, places, caplog):
    problem = loaded(content)
    assert (problem.places, problem.costs[0, :, 0].tolist()) == (places, [0, 5, 10, 1])
    assert not caplog.messages


@pytest.mark.parametrize("content", ["1 2 5\n2 3 4\n3 4 6\n4 1 2\n", "1 2 5\n1 3 4\n2 3 6\n3 1 2\n"])
def test_three_columns_that_may_be_links_are_refused_with_the_flags(content):
    with pytest.raises(modeco.InputError, match=r"--from-column A --to-column B.*--x-column B --y-column C"):
        loaded(content)


def test_degrees_without_a_header_are_warned_of(caplog):
    content = "50.1,8.7\n52.5,13.4\n48.1,11.6\n"
    loaded(content)
    assert "--latitude-column" in caplog.text
    assert loaded(content, latitude_column="A", longitude_column="B").costs[0, 1, 0] == pytest.approx(
        422, abs=2
    )
    assert len(caplog.messages) == 1


CITIES = {
    "Frankfurt": (50.1, 8.7),
    "London": (51.5, -0.1),
    "Madrid": (40.4, -3.7),
    "New York": (40.7, -74.0),
    "Delhi": (28.6, 77.2),
    "São Paulo": (-23.6, -46.6),
    "Johannesburg": (-26.2, 28.0),
    "Lagos": (6.5, 3.4),
    "Tokyo": (35.7, 139.7),
    "Honolulu": (21.3, -157.9),
}


def around(city, header):
    rows = (f"{CITIES[city][0] + step:.2f},{CITIES[city][1] + step:.2f}" for step in (0, 0.1, 0.2))
    return "\n".join([header, *rows])


@pytest.mark.parametrize("city", CITIES)
def test_real_places_get_no_warning(city, caplog):
    loaded(around(city, "lat,lon"))
    assert not caplog.messages


@pytest.mark.parametrize("city", ["Frankfurt", "London", "New York", "Delhi", "São Paulo", "Johannesburg"])
def test_exchanged_latitudes_and_longitudes_are_warned_of(city, caplog):
    loaded(around(city, "lon,lat"))
    assert "give --latitude-column lon --longitude-column lat" in caplog.text
    mended = loaded(around(city, "lon,lat"), latitude_column="lon", longitude_column="lat")
    assert np.array_equal(mended.costs, loaded(around(city, "lat,lon")).costs)
    loaded(around(city, "lon,lat"), latitude_column="lat")
    assert len(caplog.messages) == 1


def test_a_latitude_past_the_pole_is_refused_with_the_likely_cause():
    with pytest.raises(
        modeco.InputError, match=r"cell B2: .* if they are exchanged, give --latitude-column lon"
    ):
        loaded(around("Tokyo", "lon,lat"))
