"""Deciding whether a table holds links, places or a matrix, and turning it into layers."""

from functools import partial

from modeco.core.options import flag
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.columns.header_search import find_listing
from modeco.io.columns.links import ENDS, Links, find_links
from modeco.io.columns.listings import ChosenColumns
from modeco.io.columns.places import GLOBE, PLANE, Places, find_places, places_without_header
from modeco.io.columns.stops import warn_of_stop_columns
from modeco.io.files import chosen_columns
from modeco.io.input_warnings import warn_of_input
from modeco.io.load_options import LINK_OPTIONS, PLACE_OPTIONS, TABLE_OPTIONS, LoadOptions
from modeco.io.matrices.layers import Layer, in_minutes, layer_of_matrix, layer_of_places, layers_of_links
from modeco.io.matrices.square import NEITHER_MATRIX_NOR_LIST, Matrix, bare_matrix, named_matrix
from modeco.io.tables.sheets import Sheet
from modeco.io.tables.size_check import LINKS, RowLimit

_OPTIONS_OF_LINKS = (LINK_OPTIONS.keys() - TABLE_OPTIONS.keys()) | {"column", "ignore_column"}
_OPTIONS_OF_PLACES = {*PLACE_OPTIONS, "ignore_column"}
_SAMPLE_ROWS = 200  # that tell whether a table is taller than it is wide


def read_sheet_layers(sheet: Sheet, name: str, options: LoadOptions, used: set[str]) -> list[Layer]:
    """Read a table of links, places or costs. Add to `used` the options that apply to that kind of table."""
    chosen = chosen_columns(options)
    found = _find_list(sheet, chosen, options) or _matrix_or_bare_places(sheet, chosen)
    if isinstance(found, Links):
        used |= _OPTIONS_OF_LINKS
        if options.is_two_way is None:
            found.warn_if_meant_both_ways(sheet.path)
        return list(layers_of_links(sheet.path, found, is_two_way=bool(options.is_two_way)))
    if isinstance(found, Matrix):
        layer = layer_of_matrix(sheet.path, name, found, options, used)
        return [in_minutes(layer) if sheet.duration_columns else layer]
    used |= _OPTIONS_OF_PLACES
    warn_of_stop_columns(sheet, chosen)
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
        limits.MAX_PLACES, "rows", remark=" places; if it lists links, give --from-column and --to-column"
    )


def _find_list(sheet: Sheet, chosen: ChosenColumns, options: LoadOptions) -> Links | Places | None:
    """Read a table with a header as links or as places, whichever is more certain.

    Columns that the user names come first, and then plain headings such as from and to. Vaguer ones such as
    start and end may be a place's opening hours, so coordinates come before them.
    """
    read_links = partial(find_links, sheet, chosen, options.get("no_link"))
    if chosen.roles.keys() & ENDS:
        links = read_links()
        if links:
            return links
    if chosen.roles.keys() & {*PLANE, *GLOBE}:
        places = find_places(sheet, chosen)
        if places:
            return places
    links = read_links(is_plain=True)
    if links:
        return links
    places = find_places(sheet, chosen)
    if places is None:
        return read_links()
    _warn_if_it_may_list_links(sheet, chosen)
    return places


def _warn_if_it_may_list_links(sheet: Sheet, chosen: ChosenColumns) -> None:
    listing = find_listing(sheet, ENDS, chosen)
    if listing:
        start, end = (listing.title(listing.columns[role]) for role in ENDS)
        warn_of_input(
            f"{sheet.path}: it is read as a list of places; give --from-column {start!r} --to-column {end!r} "
            "if it lists links, or else --ignore-column for either"
        )


def _matrix_or_bare_places(sheet: Sheet, chosen: ChosenColumns) -> Matrix | Places:
    """Read a table that has no header of a list."""
    matrix = named_matrix(sheet)
    if matrix:
        return matrix
    try:
        return bare_matrix(sheet)
    except InputError:
        places = _bare_places(sheet, chosen)
        if places is None:
            raise
        return places


def _bare_places(sheet: Sheet, chosen: ChosenColumns) -> Places | None:
    """Read a table with no known header that is no matrix. Return None if it may be a faulty one."""
    roles = [role for role in (*ENDS, *PLANE, *GLOBE) if role in chosen.roles]
    if roles:
        flags = ", ".join(f"{flag(role)}-column {chosen.roles[role]!r}" for role in roles)
        raise sheet.error(f"no header has both columns of a link's ends or a place's position, given {flags}")
    places = places_without_header(sheet, chosen)
    if places:
        return places
    filled = [row for row in sheet.rows[:_SAMPLE_ROWS] if len(row.filled) > 1]
    width = max((len(row.cells) for row in filled), default=0)
    if len(filled) > width + 1:
        raise sheet.error(f"it is {NEITHER_MATRIX_NOR_LIST}")
    return None
