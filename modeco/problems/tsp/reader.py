"""Reading a TSP from files and Python objects. Each input gives one or more objectives (layers)."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.formats.distances import distance_matrix
from modeco.formats.frames import frame_sheet, is_frame
from modeco.formats.graphs import graph_links, is_graph
from modeco.formats.links import Links, find_links
from modeco.formats.matrices import bare_matrix, named_matrix
from modeco.formats.places import Places, find_places
from modeco.formats.route_tables import RouteTable, read_route_table
from modeco.formats.sheets import Sheet, read_sheets
from modeco.formats.text import opening_of
from modeco.formats.tsplib import open_tsplib
from modeco.formats.tsplib_objects import is_tsplib_object, open_tsplib_object
from modeco.problems.files import dialect_of, printable, source, stem
from modeco.problems.kind import File
from modeco.problems.load_options import LoadOptions
from modeco.problems.tsp.layers import Layer, check_objectives, stacked
from modeco.problems.tsp.problem import TravellingSalesman

EXAMPLE = "example"
_EXAMPLE_CITIES = 100
_EXAMPLE_MAP = (4000, 2000)
_TSPLIB_NAME = re.compile(r"\.a?tsp(\.gz)?$", re.IGNORECASE)
_TSPLIB_LINE = re.compile(
    r"^[ \t]*(DIMENSION\s*[:=]?\s*[0-9]+\s*$|(NODE_COORD|EDGE_WEIGHT)_SECTION)", re.IGNORECASE | re.MULTILINE
)


def read_routes(files: Sequence[File], options: LoadOptions) -> Problem:
    check_objectives(len(files))
    layers, sources, used = [], [], set[str]()
    for file in files:
        if table := read_route_table(file.path, options.get("column")):
            used.add("column")
            layers += [_of_route_table(file.path, name, table) for name in table.costs]
            sources.append(source(file.path, table.sha256))
            continue
        if _is_tsplib(file):
            tsplib = open_tsplib(file.path)
            size = min(tsplib.size, file.cities or tsplib.size)
            layers.append(Layer(file.path, stem(file.path), size, tsplib.costs, (), tsplib.points()))
            sources.append(source(file.path, tsplib.sha256, file.cities))
            continue
        sheets = read_sheets(file.path, dialect_of(options))
        used |= {"decimal", "encoding"} if sheets[0].title is None else {"decimal", "encoding", "sheet"}
        for sheet in sheets:
            layers += _of_sheet(sheet, printable(sheet.title or stem(file.path)), options, used)
        sources.append(source(file.path, sheets[0].sha256))
    options.refuse_all(files[0].path, but=used)
    problem = stacked(layers)
    problem.sources = tuple(sources)
    return problem


def _is_tsplib(file: File) -> bool:
    if _TSPLIB_NAME.search(file.path.name):
        return True
    return bool(_TSPLIB_LINE.search(opening_of(file.path)))


def _of_sheet(sheet: Sheet, name: str, options: LoadOptions, used: set[str]) -> list[Layer]:
    """Read a table of links, places or costs. Add to `used` the options that apply to that kind of table."""
    if links := find_links(sheet, options.get("column")):
        used |= {"two_way", "column"}
        return list(_of_links(sheet.path, links.both_ways() if options.get("two_way") else links))
    if places := find_places(sheet):
        return [_of_places(sheet.path, name, places)]
    costs, names = named_matrix(sheet) or bare_matrix(sheet)
    return [Layer(sheet.path, name, len(costs), lambda: (costs, None), names)]


def _of_route_table(origin: object, name: str, table: RouteTable) -> Layer:
    costs = table.costs[name]
    return Layer(origin, name, len(costs), lambda: (costs, None), table.places, table.points)


def _of_places(origin: object, name: str, places: Places) -> Layer:
    return Layer(
        origin,
        name,
        len(places.points),
        lambda: (places.distances(), None),
        places.names,
        places.map_points(),
    )


def _of_links(origin: object, links: Links) -> Iterator[Layer]:
    """Yield a layer per cost column of an edge list. Links that it omits are forbidden."""
    seen: dict[tuple[int, int], int] = {}
    for edge, (tail, head) in enumerate(links.ends.tolist()):
        if (links.costs[seen.setdefault((tail, head), edge)] != links.costs[edge]).any():
            link = f"the link from {links.nodes[tail]!r} to {links.nodes[head]!r}"
            if (listing := links.listing) is None:
                raise InputError(f"{origin}: {link} is given twice, with different costs")
            raise listing.sheet.error(
                f"{link} has other costs in another row", listing.rows[links.rows[edge]]
            )

    def matrix(column: int) -> tuple[Floats, None]:
        costs = np.full((len(links.nodes),) * 2, np.inf)
        costs[*links.ends.T] = links.costs[:, column]
        return costs, None

    for column, name in enumerate(links.cost_names):
        yield Layer(origin, printable(name), len(links.nodes), partial(matrix, column), links.nodes)


def from_arrays(inputs: Sequence[Any], options: LoadOptions) -> Problem:
    """Build a TSP from arrays, data frames, graphs, tsplib95's problems, or dictionaries of them."""
    named: list[tuple[str | None, Any]] = []
    for given in inputs:
        is_dictionary = isinstance(given, Mapping)
        named += [(str(name), each) for name, each in given.items()] if is_dictionary else [(None, given)]
    layers, used = [], set[str]()
    for number, (key, given) in enumerate(named, start=1):
        name = printable(f"cost {number}" if key is None else key)
        if is_tsplib_object(given):
            layers.append(
                _of_tsplib_object(printable(str(given.name or name)) if key is None else name, given)
            )
        elif is_graph(given):
            used |= {"two_way", "column"}
            layers += _of_graph(key and name, given, options)
        elif is_frame(given):
            layers += _of_sheet(frame_sheet(name, given, may_be_matrix=True), name, options, used)
        else:
            layers.append(_of_array(name, given, tuple(options.get("places") or ())))
            used.add("places")
    options.refuse_all("arrays", but=used)
    problem = stacked(layers)
    are_instances = all(is_tsplib_object(given) for _, given in named)
    problem.name = "+".join(problem.objective_names) if are_instances else "arrays"
    return problem


def _of_tsplib_object(name: str, given: Any) -> Layer:
    tsplib = open_tsplib_object(name, given)
    return Layer(name, name, tsplib.size, tsplib.costs, (), tsplib.points())


def _of_graph(name: str | None, graph: Any, options: LoadOptions) -> Iterator[Layer]:
    """Yield a layer per cost of a graph. A name from the user replaces that of a single cost."""
    links = graph_links(name or "graph", graph, options.get("column"))
    if name and len(links.cost_names) == 1:
        links = links._replace(cost_names=(name,))
    is_two_way = options.get("two_way") or not graph.is_directed()
    return _of_links(name or "graph", links.both_ways() if is_two_way else links)


def _of_array(name: str, given: Any, places: tuple[str, ...]) -> Layer:
    try:
        if np.asarray(given).dtype.kind not in "iufO":
            raise TypeError
        array = np.ma.filled(np.ma.asarray(given, dtype=np.float64), np.inf)
    except (TypeError, ValueError):
        raise InputError(
            f"{name}: an input must be a path, a name or an array of numbers, not this "
            f"{type(given).__name__}; paths and arrays do not mix"
        ) from None
    if array.ndim != 2 or array.shape[1] not in (2, len(array)):
        raise InputError(
            f"{name}: an array must be square, or have two columns for x and y, not the shape {array.shape}"
        )
    if places and not len(places) == len({place.casefold() for place in places}) == len(array):
        raise InputError(f"{name}: its {len(array)} places need as many different names")
    if array.shape[1] != 2:
        return Layer(name, name, len(array), lambda: (array, None), places)
    for row, _ in np.argwhere(~np.isfinite(array))[:1]:
        raise InputError(f"{name}: row {row} has a coordinate that is not finite")
    return _of_places(name, name, Places(array, names=places))


def example() -> Problem:
    """Generate the built-in example: random cities on two independent maps, like the kro instances."""
    bits = np.random.PCG64(2017).random_raw((2, _EXAMPLE_CITIES, 2))  # stable across NumPy releases
    first, second = (bits % np.array(_EXAMPLE_MAP, np.uint64)).astype(np.float64)
    maps = {"distance": first, "cost": second}
    costs = np.dstack([distance_matrix(points, "EUC_2D") for points in maps.values()])
    problem = TravellingSalesman(costs, name=EXAMPLE, objective_names=list(maps))
    problem.maps = maps
    return problem
