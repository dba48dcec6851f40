import math

import numpy as np
import pytest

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
