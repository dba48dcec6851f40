"""A list of places with x and y, or with latitude and longitude."""

import math
from typing import NamedTuple

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.formats.listings import check_no_totals, find_listing
from modeco.formats.sheets import Sheet

_PLANE = {"x": ("x", "easting"), "y": ("y", "northing")}
_GLOBE = {"longitude": ("longitude", "lon", "long", "lng"), "latitude": ("latitude", "lat")}
_EARTH_KILOMETRES = 6371.0088  # the mean radius
_DIGITS = 9


class Places(NamedTuple):
    points: Floats
    """x and y, or longitude and latitude in degrees."""
    is_on_globe: bool = False
    names: tuple[str, ...] = ()

    def distances(self) -> Floats:
        """Return the Euclidean distances, or the great-circle distances in kilometres.

        All are rounded at the ninth significant digit of the longest.
        """
        matrix = np.empty((len(self.points), len(self.points)))
        longitudes, latitudes = np.radians(self.points).T
        for place, point in enumerate(self.points):
            if self.is_on_globe:
                across = (
                    np.cos(latitudes[place])
                    * np.cos(latitudes)
                    * np.sin(np.abs(longitudes - longitudes[place]) / 2) ** 2
                )
                chords = np.sqrt(np.sin(np.abs(latitudes - latitudes[place]) / 2) ** 2 + across)
                matrix[place] = 2 * _EARTH_KILOMETRES * np.arcsin(chords.clip(max=1))
            else:
                matrix[place] = np.hypot(*(self.points - point).T)
        return matrix.round(_DIGITS - math.ceil(math.log10(matrix.max() or 1)), out=matrix)

    def map_points(self) -> Floats:
        """Return coordinates for plotting: an equirectangular projection, if they are on the globe."""
        return self.points * [math.cos(math.radians(self.points[:, 1].mean())) if self.is_on_globe else 1, 1]


def find_places(sheet: Sheet) -> Places | None:
    """Read a sheet as a list of places, or return None if it has no coordinate columns."""
    plane, globe = find_listing(sheet, _PLANE), find_listing(sheet, _GLOBE)
    if plane and globe:
        raise sheet.error("it has both x and y and latitude and longitude; keep one pair", plane.header)
    if (listing := plane or globe) is None:
        return None
    if not 3 <= len(listing.rows) <= limits.MAX_CITIES:
        raise sheet.error(
            f"it has {len(listing.rows):,} places, outside the limits of 3 to {limits.MAX_CITIES:,}"
        )
    points = listing.finite(columns := list(listing.columns.values()))
    check_no_totals(sheet, listing.rows)
    if globe:
        listing.check(
            np.abs(points) <= [360, 90],
            columns,
            "this is past the range of a latitude or longitude in degrees",
        )
    return Places(points, bool(globe), tuple(listing.names() or ()))
