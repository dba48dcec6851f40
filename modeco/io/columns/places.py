"""A list of places with x and y, or with latitude and longitude."""

import math
import shlex
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.portable_math import arctan, cos, sin
from modeco.io import limits
from modeco.io.columns.header_search import by_position, find_listing
from modeco.io.columns.land import seem_exchanged
from modeco.io.columns.listings import ChosenColumns, Listing, check_no_totals, column_letters
from modeco.io.input_warnings import warn_of_input
from modeco.io.numerals import is_number
from modeco.io.tables.sheets import Row, Sheet

PLANE, GLOBE = ("x", "y"), ("longitude", "latitude")
_EARTH_KILOMETRES = 6371.0088  # the mean radius
_DIGITS = 9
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
                across = (
                    np.cos(latitudes[place])
                    * np.cos(latitudes)
                    * np.sin(np.abs(longitudes - longitudes[place]) / 2) ** 2
                )
                chords = np.sqrt(np.sin(np.abs(latitudes - latitudes[place]) / 2) ** 2 + across)
                matrix[place] = 2 * _EARTH_KILOMETRES * np.arcsin(chords.clip(max=1))
            else:
                matrix[place] = np.hypot(*(self.points - point).T)
        decimals = _DIGITS - math.ceil(math.log10(matrix.max() or 1))
        for place, row in enumerate(matrix):
            # NumPy's last bits vary with the CPU, and near a half they would decide the rounding.
            for other in np.flatnonzero(np.abs(row * 10.0**decimals % 1 - 0.5) < _NEAR_A_HALF).tolist():
                row[other] = self._portable_distance(place, other)
        return matrix.round(decimals, out=matrix)

    def _portable_distance(self, place: int, other: int) -> float:
        first, second = self.points[sorted([place, other])]
        if not self.is_on_globe:
            return math.sqrt(np.square(first - second).sum())
        first, second = np.radians([first, second])
        east, north = map(sin, np.abs(first - second) / 2)
        haversine = north * north + cos(first[1]) * cos(second[1]) * east * east
        return 2 * _EARTH_KILOMETRES * arctan(math.sqrt(haversine / max(1 - haversine, 1e-100)))

    def map_points(self) -> Floats:
        """Return coordinates for plotting: an equirectangular projection, if they are on the globe."""
        return self.points * [math.cos(math.radians(self.points[:, 1].mean())) if self.is_on_globe else 1, 1]


def find_places(sheet: Sheet, chosen: ChosenColumns) -> Places | None:
    """Read a sheet as a list of places, or return None if it has no coordinate columns."""
    listing = find_coordinates(sheet, chosen)
    return _places(listing) if listing else None


def find_coordinates(sheet: Sheet, chosen: ChosenColumns) -> Listing | None:
    pairs = [pair for pair in (PLANE, GLOBE) if chosen.roles.keys() & pair] or [PLANE, GLOBE]
    for is_plain in (True, False):
        found = [
            listing for pair in pairs if (listing := find_listing(sheet, pair, chosen, is_plain=is_plain))
        ]
        if len(found) > 1:
            cause = "it has both x and y and latitude and longitude; give --x-column or --latitude-column"
            raise sheet.error(cause, found[0].header)
        if found:
            return found[0]
    return None


def places_without_header(sheet: Sheet, chosen: ChosenColumns) -> Places | None:
    """Read rows of x and y, perhaps after a name or a number. Return None if they could be a matrix."""
    rows = [row for row in sheet.rows[: limits.MAX_PLACES + 100] if len(row.filled) > 1]
    if not rows or (width := len(rows[0].filled)) not in (2, 3):
        return None
    if any(
        row.filled != list(range(width)) or not all(map(is_number, row.cells[width - 2 : width]))
        for row in rows
    ):
        return None
    if len(rows) <= sum(map(is_number, rows[-1].cells)):
        return None
    if width == 3 and not _are_names(rows):
        first, second, third = (column_letters(sheet, column) for column in range(3))
        raise sheet.error(
            f"it is neither a square matrix nor a list with a header; for links give --from-column {first} "
            f"--to-column {second}, and for places --x-column {second} --y-column {third}"
        )
    listing = by_position(sheet, {"x": width - 2, "y": width - 1}, chosen)
    assert listing is not None
    places = _places(listing)
    if (np.abs(places.points) <= 180).all() and (places.points % 1 != 0).mean() > 0.5:
        x, y = (column_letters(sheet, column) for column in listing.columns.values())
        warn_of_input(
            f"{sheet.path}: it has no header, and is read as x and y on a plane; give --latitude-column and "
            f"--longitude-column ({x} or {y}) if these are degrees, or --x-column {x} --y-column {y} if not"
        )
    return places


def _are_names(rows: Sequence[Row]) -> bool:
    """Tell whether the first column has distinct text or ascending numbers, that the second lacks."""
    labels = [row.name(0) for row in rows]
    if len(set(labels)) < len(labels) or {row.name(1) for row in rows} <= set(labels):
        return False
    if all(label.isdecimal() and len(label) < 19 for label in labels):
        return labels == sorted(labels, key=int)
    return not any(map(is_number, labels))


def _places(listing: Listing) -> Places:
    if not 3 <= len(listing.rows) <= limits.MAX_PLACES:
        raise listing.sheet.error(
            f"it has {len(listing.rows):,} places, outside the limits of 3 to {limits.MAX_PLACES:,}"
        )
    places, names = unnamed_places(listing), listing.names()
    notes = [listing.roles_line(names), *listing.passed_over([names.column] if names else [])]
    return places._replace(names=tuple(names.of_rows if names else ()), notes=notes)


def unnamed_places(listing: Listing) -> Places:
    """Read the coordinates of a listing that `find_coordinates` has found."""
    points, is_on_globe = listing.finite(list(listing.columns.values())), "latitude" in listing.columns
    check_no_totals(listing.sheet, listing.rows)
    if is_on_globe:
        _check_degrees(listing, points)
    return Places(points, is_on_globe)


def _check_degrees(listing: Listing, points: Floats) -> None:
    columns = list(listing.columns.values())
    longitude, latitude = (shlex.quote(listing.title(column)) for column in columns)
    exchange = f"give --latitude-column {longitude} --longitude-column {latitude}"
    hint = f"; if they are exchanged, {exchange}" if (np.abs(points) <= [90, 180]).all() else ""
    cause = f"this is past the range of a latitude or longitude in degrees{hint}"
    listing.check(np.abs(points) <= [360, 90], columns, cause)
    if not listing.chosen.roles.keys() & GLOBE and seem_exchanged(points):
        warn_of_input(
            f"{listing.sheet.path}: its places are at sea or on ice, and would be on land with latitude and "
            f"longitude exchanged; {exchange} if they are, or --latitude-column {latitude} if not"
        )
