"""From a table of links, places or costs to layers."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.options import flag
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.columns.header_search import find_listing
from modeco.io.columns.links import ENDS, Links, find_links
from modeco.io.columns.listings import ChosenColumns
from modeco.io.columns.missing_links import has_zero_triangle, settled_matrix
from modeco.io.columns.places import GLOBE, PLANE, Places, find_places, places_without_header
from modeco.io.columns.stops import doubt_stop_columns
from modeco.io.files import chosen_columns, printable
from modeco.io.input_warnings import warn_of_input
from modeco.io.load_options import LINK_OPTIONS, PLACE_OPTIONS, TABLE_OPTIONS, LoadOptions
from modeco.io.matrices.layers import Layer
from modeco.io.matrices.square import Matrix, bare_matrix, named_matrix
from modeco.io.tables.sheets import Sheet
from modeco.io.tables.size_check import LINKS, RowLimit

_OF_LINKS = LINK_OPTIONS.keys() - TABLE_OPTIONS.keys() | {"column", "ignore_column"}
_LONG_LIST = 200  # rows
_OF_PLACES = {*PLACE_OPTIONS, "ignore_column"}


def layers_of_sheet(sheet: Sheet, name: str, options: LoadOptions, used: set[str]) -> list[Layer]:
    """Read a table of links, places or costs. Add to `used` the options that apply to that kind of table."""
    chosen = chosen_columns(options)
    if isinstance(found := _listed(sheet, chosen, options), Links):
        used |= _OF_LINKS
        if options.is_two_way is None:
            found.doubt_directions(sheet.path)
        return list(layers_of_links(sheet.path, found, is_two_way=bool(options.is_two_way)))
    if found is None:
        matrix = named_matrix(sheet)
        try:
            matrix = matrix or bare_matrix(sheet)
        except InputError:
            if (found := _without_header(sheet, chosen)) is None:
                raise
        else:
            layer = layer_of_matrix(sheet.path, name, matrix, options, used)
            return [in_minutes(layer) if sheet.duration_columns else layer]
    used |= _OF_PLACES
    doubt_stop_columns(sheet, chosen)
    return [layer_of_places(sheet.path, name, found)]


def row_limit(options: LoadOptions, first_rows: Sheet) -> RowLimit:
    """Return how many rows a table may have that begins with these."""
    chosen = chosen_columns(options)
    try:
        if find_listing(first_rows, ENDS, chosen):
            return LINKS
        if any(find_listing(first_rows, pair, chosen) for pair in (PLANE, GLOBE)):
            return RowLimit(limits.MAX_PLACES, "places")
    except InputError:  # reading the whole table reports it
        return LINKS
    return RowLimit(
        limits.MAX_PLACES, "rows", " places; if it lists links, give --from-column and --to-column"
    )


def _listed(sheet: Sheet, chosen: ChosenColumns, options: LoadOptions) -> Links | Places | None:
    """Headings such as start and end may also be a place's opening hours, so coordinates come before them."""
    links = partial(find_links, sheet, chosen, options.get("no_link"))
    if chosen.roles.keys() & ENDS and (found := links()):
        return found
    if chosen.roles.keys() & {*PLANE, *GLOBE} and (places := find_places(sheet, chosen)):
        return places
    if found := links(is_plain=True):
        return found
    if not (places := find_places(sheet, chosen)):
        return links()
    if listing := find_listing(sheet, ENDS, chosen):
        start, end = (listing.title(listing.columns[role]) for role in ENDS)
        warn_of_input(
            f"{sheet.path}: it is read as a list of places; give --from-column {start!r} --to-column {end!r} "
            "if it lists links, or else --ignore-column for either"
        )
    return places


def _without_header(sheet: Sheet, chosen: ChosenColumns) -> Places | None:
    """Read a table with no known header that is no matrix. Return None if it may be a faulty one."""
    if roles := [role for role in (*ENDS, *PLANE, *GLOBE) if role in chosen.roles]:
        flags = ", ".join(f"{flag(role)}-column {chosen.roles[role]!r}" for role in roles)
        raise sheet.error(f"no header has both columns of a link's ends or a place's position, given {flags}")
    if places := places_without_header(sheet, chosen):
        return places
    filled = [row for row in sheet.rows[:_LONG_LIST] if len(row.filled) > 1]
    if len(filled) > max((len(row.cells) for row in filled), default=0) + 1:
        raise sheet.error(
            "it is neither a square matrix, nor a list with the columns x and y, latitude and "
            "longitude, or from and to; --x-column, --from-column and the like name other columns"
        )
    return None


def layer_of_matrix(origin: object, name: str, matrix: Matrix, options: LoadOptions, used: set[str]) -> Layer:
    """The matrix's diagonal must be 0."""
    used |= {"no_link", "one_way", *["two_way"] * has_zero_triangle(matrix.costs)}
    costs = settled_matrix(matrix.costs, origin, options.get("no_link"), options.is_two_way)
    notes = [f"{origin}: {matrix_note(costs, matrix.names)}"]
    return Layer(origin, name, len(costs), lambda: (costs, None), matrix.names, None, notes)


def in_minutes(layer: Layer) -> Layer:
    """Mark a matrix that held lengths of time."""
    return layer._replace(unit="minutes", notes=[f"{note}, in minutes" for note in layer.notes])


def matrix_note(costs: Floats, names: Sequence[str]) -> str:
    size = f"a cost matrix of {len(costs):,} {'named' if names else 'numbered'} places"
    ways = "two-way" if np.array_equal(costs, costs.T) else "one-way from row to column"
    closed = int(np.isinf(costs).sum())
    return f"{size}, {ways}" + f", {closed:,} of its cells closed" * bool(closed)


def layer_of_places(origin: object, name: str, places: Places) -> Layer:
    distances = "great-circle distances in km" if places.is_on_globe else "straight-line distances"
    notes = [
        f"{origin}: {len(places.points):,} places, with {distances}",
        *(f"  {each}" for each in places.notes),
    ]
    size, points = len(places.points), places.map_points()
    return Layer(origin, name, size, lambda: (places.distances(), None), places.names, points, notes)


def layers_of_links(origin: object, links: Links, *, is_two_way: bool) -> Iterator[Layer]:
    """Yield a layer per cost column of an edge list. Links that it omits are forbidden."""
    notes = links.described(origin, "places", is_two_way=is_two_way)
    hint = (
        "; links are one-way unless you give --two-way" if not is_two_way and links.has_each_pair_once else ""
    )
    links = links.both_ways() if is_two_way else links
    _check_repeats(origin, links)

    def matrix(column: int) -> tuple[Floats, None]:
        costs = np.full((len(links.nodes),) * 2, np.inf)
        costs[*links.ends.T] = links.costs[:, column]
        return costs, None

    for column, name in enumerate(links.cost_names):
        costs = partial(matrix, column)
        yield Layer(
            origin,
            printable(name),
            len(links.nodes),
            costs,
            links.nodes,
            notes=() if column else notes,
            hint=hint,
            unit="minutes" if name in links.duration_names else "",
        )


def _check_repeats(origin: object, links: Links) -> None:
    _, firsts, groups = np.unique(links.ends @ [len(links.nodes), 1], return_index=True, return_inverse=True)
    for edge in np.flatnonzero((links.costs[firsts[groups]] != links.costs).any(axis=1))[:1]:
        tail, head = (links.nodes[node] for node in links.ends[edge])
        link = f"the link from {tail!r} to {head!r}"
        if (listing := links.listing) is None:
            raise InputError(f"{origin}: {link} is given twice, with different costs")
        raise listing.sheet.error(f"{link} has other costs in another row", listing.rows[links.rows[edge]])
