"""Where people live, roughly, to tell whether latitudes and longitudes have been exchanged."""

import numpy as np

from modeco.core.arrays import Floats

# South, north, west and east, in degrees. A longitude past 90 cannot pass for a latitude, so the map ends.
_REGIONS = np.array(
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
    """Tell whether most longitudes and latitudes are at sea or on ice, and nearly all exchanged on land."""
    return _share_on_land(points) < 0.5 and _share_on_land(points[:, ::-1]) >= 0.9


def _share_on_land(points: Floats) -> float:
    south, north, west, east = _REGIONS.T
    longitude, latitude = points[:, :1], points[:, 1:]
    is_inside = (south <= latitude) & (latitude <= north) & (west <= longitude) & (longitude <= east)
    return float(is_inside.any(axis=1).mean())
