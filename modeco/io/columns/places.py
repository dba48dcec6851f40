"""A list of places with x and y, or with latitude and longitude."""

import math
import shlex
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.portable_math import arctan, cos, sin
from modeco.io import limits
from modeco.io.columns.exchanged_coordinates import seem_exchanged
from modeco.io.columns.header_search import find_listing, listing_by_position
from modeco.io.columns.listings import ChosenColumns, Listing, check_no_totals, is_counter_value
from modeco.io.input_warnings import warn_of_input
from modeco.io.numerals import is_number
from modeco.io.tables.rows import Row
from modeco.io.tables.sheets import Sheet

PLANE = ("x", "y")
GLOBE = ("longitude", "latitude")
LARGEST_DEGREES = (360, 90)  # of a longitude and a latitude
_EARTH_KILOMETRES = 6371.0088  # the mean radius
_ROWS_PAST_LIMIT = 100  # that are looked at, so that a list which is too long is refused as such
_DIGITS = 9  # significant ones, of the longest distance
_NEAR_A_HALF = 1e-5  # of the last digit: some tens of rounding errors


class Places(NamedTuple):
    points: Floats
    """x and y, or longitude and latitude in degrees."""
    is_on_globe: bool = False
    names: tuple[str, ...] = ()
    notes: Sequence[str] = ()
    """Lines that say which columns were used for what."""

    def distances(self) -> Floats:
        """Return the Euclidean distances, or the great-circle distances in kilometres.

        All are rounded at the ninth significant digit of the longest.
        """
        matrix = np.empty((len(self.points), len(self.points)))
        longitudes, latitudes = np.radians(self.points).T
        for place, point in enumerate(self.points):
            if self.is_on_globe:
                matrix[place] = _great_circles(longitudes, latitudes, place)
            else:
                matrix[place] = np.hypot(*(self.points - point).T)
        decimals = _DIGITS - math.ceil(math.log10(matrix.max() or 1))
        for place, row in enumerate(matrix):
            # NumPy's last bits vary with the CPU, and near a half they would decide the rounding.
            is_near_a_half = np.abs(row * 10.0**decimals % 1 - 0.5) < _NEAR_A_HALF
            for other in np.flatnonzero(is_near_a_half).tolist():
                row[other] = self._portable_distance(place, other)
        return matrix.round(decimals, out=matrix)

    def _portable_distance(self, place: int, other: int) -> float:
        """Return one distance with the same bits on every CPU."""
        first, second = self.points[sorted([place, other])]
        if not self.is_on_globe:
            return math.sqrt(np.square(first - second).sum())
        first, second = np.radians([first, second])
        east, north = map(sin, np.abs(first - second) / 2)
        haversine = north * north + cos(first[1]) * cos(second[1]) * east * east
        return 2 * _EARTH_KILOMETRES * arctan(math.sqrt(haversine / max(1 - haversine, 1e-100)))

    def map_points(self) -> Floats:
        """Return coordinates for plotting: an equirectangular projection, if they are on the globe."""
        x_scale = math.cos(math.radians(self.points[:, 1].mean())) if self.is_on_globe else 1
        return self.points * [x_scale, 1]


def _great_circles(longitudes: Floats, latitudes: Floats, place: int) -> Floats:
    """Return the kilometres from one place to all, by the haversine formula. The angles are in radians."""
    north = np.sin(np.abs(latitudes - latitudes[place]) / 2) ** 2
    east = np.sin(np.abs(longitudes - longitudes[place]) / 2) ** 2
    haversines = north + np.cos(latitudes[place]) * np.cos(latitudes) * east
    return 2 * _EARTH_KILOMETRES * np.arcsin(np.sqrt(haversines).clip(max=1))


def find_places(sheet: Sheet, chosen: ChosenColumns) -> Places | None:
    """Read a sheet as a list of places, or return None if it has no coordinate columns."""
    listing = find_coordinates(sheet, chosen)
    return _read_places(listing) if listing else None


def find_coordinates(sheet: Sheet, chosen: ChosenColumns) -> Listing | None:
    """Find a header with x and y, or with longitude and latitude. Plain headings are tried first."""
    named_pairs = [pair for pair in (PLANE, GLOBE) if chosen.roles.keys() & pair]
    pairs = named_pairs or [PLANE, GLOBE]
    for is_plain in (True, False):
        listings = [find_listing(sheet, pair, chosen, is_plain=is_plain) for pair in pairs]
        found = [listing for listing in listings if listing]
        if len(found) > 1:
            cause = "it has both x and y and latitude and longitude; give --x-column or --latitude-column"
            raise sheet.error(cause, found[0].header)
        if found:
            return found[0]
    return None


def places_without_header(sheet: Sheet, chosen: ChosenColumns) -> Places | None:
    """Read rows of x and y, perhaps after a name or a number. Return None if they could be a matrix."""
    rows = [row for row in sheet.rows[: limits.MAX_PLACES + _ROWS_PAST_LIMIT] if len(row.filled) > 1]
    if not rows:
        return None
    width = len(rows[0].filled)
    if width not in (2, 3):
        return None
    for row in rows:
        if row.filled != list(range(width)) or not all(map(is_number, row.cells[width - 2 : width])):
            return None
    if len(rows) <= sum(map(is_number, rows[-1].cells)):
        return None
    if width == 3 and not _are_names(rows):
        first, second, third = map(sheet.column_letters, range(3))
        raise sheet.error(
            f"it is neither a square matrix nor a list with a header; for links give --from-column {first} "
            f"--to-column {second}, and for places --x-column {second} --y-column {third}"
        )
    listing = listing_by_position(sheet, {"x": width - 2, "y": width - 1}, chosen)
    assert listing is not None
    places = _read_places(listing)
    if _look_like_degrees(places.points):
        x, y = map(sheet.column_letters, listing.columns.values())
        warn_of_input(
            f"{sheet.path}: it has no header, and is read as x and y on a plane; give --latitude-column and "
            f"--longitude-column ({x} or {y}) if these are degrees, or --x-column {x} --y-column {y} if not"
        )
    return places


def _look_like_degrees(points: Floats) -> bool:
    is_fraction = points % 1 != 0
    return bool((np.abs(points) <= 180).all() and is_fraction.mean() > 0.5)


def _are_names(rows: Sequence[Row]) -> bool:
    """Tell whether the first column has distinct text or ascending numbers, that the second lacks."""
    labels = [row.name(0) for row in rows]
    if len(set(labels)) < len(labels) or {row.name(1) for row in rows} <= set(labels):
        return False
    if all(map(is_counter_value, labels)):
        return labels == sorted(labels, key=int)
    return not any(map(is_number, labels))


def _read_places(listing: Listing) -> Places:
    if not limits.MIN_PLACES <= len(listing.rows) <= limits.MAX_PLACES:
        raise listing.sheet.error(
            f"it has {len(listing.rows):,} places, "
            f"outside the limits of {limits.MIN_PLACES} to {limits.MAX_PLACES:,}"
        )
    places = unnamed_places(listing)
    names = listing.names()
    return places._replace(names=tuple(names.of_rows) if names else (), notes=listing.notes(names))


def unnamed_places(listing: Listing) -> Places:
    """Read the coordinates of a listing that `find_coordinates` has found."""
    points = listing.finite(list(listing.columns.values()))
    is_on_globe = "latitude" in listing.columns
    check_no_totals(listing.sheet, listing.rows)
    if is_on_globe:
        _check_degrees(listing, points)
    return Places(points, is_on_globe)


def _check_degrees(listing: Listing, points: Floats) -> None:
    columns = list(listing.columns.values())
    longitude, latitude = (shlex.quote(listing.title(column)) for column in columns)
    exchange = f"give --latitude-column {longitude} --longitude-column {latitude}"
    cause = "this is past the range of a latitude or longitude in degrees"
    fit_if_exchanged = (np.abs(points) <= [90, 180]).all()
    if fit_if_exchanged:
        cause += f"; if they are exchanged, {exchange}"
    listing.check(np.abs(points) <= LARGEST_DEGREES, columns, cause)
    if not listing.chosen.roles.keys() & GLOBE and seem_exchanged(points):
        warn_of_input(
            f"{listing.sheet.path}: its places are at sea or on ice, and would be on land with latitude and "
            f"longitude exchanged; {exchange} if they are, or --latitude-column {latitude} if not"
        )
