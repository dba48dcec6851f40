"""Telling whether the latitudes and longitudes of a list of places have been exchanged.

Exchanged coordinates are usually still valid ones, and give wrong distances without any other sign. But they
tend to put the places at sea or on ice: Berlin moves to the Arabian Sea. A few rectangles around the
inhabited land are enough to notice that, and the result is only ever a warning.
"""

import numpy as np

from modeco.core.arrays import Floats

_MOSTLY_AT_SEA = 0.5  # the share of places on land, as given, below which they are suspect
_NEARLY_ALL_ON_LAND = 0.9  # the share that must be on land once exchanged
# The southern, northern, western and eastern bounds of each region, in degrees. Only longitudes within ±90
# are covered, since no other can pass for a latitude.
_INHABITED_REGIONS = np.array(
    [
        (49, 62, -11, 2),  # the British Isles
        (63, 67, -25, -13),  # Iceland
        (36, 44, -10, 4),  # Iberia
        (42, 56, -5, 40),  # central Europe
        (34, 46, 7, 45),  # Italy to Anatolia
        (54, 71, 4, 32),  # Scandinavia
        (40, 69, 27, 90),  # Russia and central Asia
        (24, 41, 33, 90),  # the Middle East to Tibet
        (12, 30, 38, 56),  # Arabia
        (17, 27, 52, 60),  # Oman
        (20, 26, 67, 90),  # northern India
        (6, 21, 72, 85),  # southern India
        (27, 38, -18, 35),  # the coast of north Africa
        (4, 28, -18, 40),  # the Sahara to Guinea
        (3, 15, 33, 46),  # Ethiopia
        (9, 12, 46, 51.5),  # the Horn of Africa
        (-18, 5, 8.5, 41),  # equatorial Africa
        (-3, 4, 41, 46),  # the coast of Somalia
        (-35, -17, 14, 36),  # southern Africa
        (-26, -12, 43, 51),  # Madagascar
        (-22, -19, 55, 58),  # Réunion and Mauritius
        (41, 56, -90, -52),  # eastern Canada
        (24, 42, -90, -69),  # the eastern United States
        (7, 24, -90, -59),  # central America and the Caribbean
        (-5, 12, -82, -48),  # northern South America
        (-20, -2, -81, -34),  # Peru to Brazil
        (-35, -19, -72, -40),  # northern Chile to southern Brazil
        (-56, -34, -76, -56),  # the south of South America
    ]
)


def seem_exchanged(points: Floats) -> bool:
    """Tell whether rows of longitude and latitude are mostly at sea or on ice, but on land if exchanged."""
    exchanged = points[:, ::-1]
    return _share_on_land(points) < _MOSTLY_AT_SEA and _share_on_land(exchanged) >= _NEARLY_ALL_ON_LAND


def _share_on_land(points: Floats) -> float:
    south, north, west, east = _INHABITED_REGIONS.T
    longitude = points[:, :1]
    latitude = points[:, 1:]
    is_inside = (south <= latitude) & (latitude <= north) & (west <= longitude) & (longitude <= east)
    return float(is_inside.any(axis=1).mean())
