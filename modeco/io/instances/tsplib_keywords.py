"""What the keywords and sections of TSPLIB's format mean for a problem, with those of LKH-3 and PyVRP.

A name here has no _SECTION, since PyVRP takes most both as a keyword with one value and as a section.
"""

from collections.abc import Collection

from modeco.io.instances.number_lines import NUMBER
from modeco.io.instances.tsplib_layout import Layout

_DESCRIPTIVE = ("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EDGE_DATA_FORMAT", "GRID_SIZE")
OF_VEHICLES = (
    "BACKHAUL",
    "CAPACITY",
    "COST_LIMIT",
    "DEMAND",
    "DEMAND_DIMENSION",
    "LINEHAUL",
    "MUTUALLY_EXCLUSIVE_GROUP",
    "NODE_SCORE",
    "PICKUP_AND_DELIVERY",
    "PRIZE",
    "RELEASE_TIME",
    "RISK_THRESHOLD",
    "TIME_WINDOW",
    "VEHICLES_ALLOWED_CLIENTS",
    "VEHICLES_DEPOT",
    "VEHICLES_FIXED_COST",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_MAX_RELOADS",
    "VEHICLES_RELOAD_DEPOT",
    "VEHICLES_UNIT_DISTANCE_COST",
)
"""These make a file one of vehicle routes."""
OF_OTHER_PROBLEMS = (
    "CTSP_SET",
    "DRAFT_LIMIT",
    "EDGE_DATA",
    "GTSP_SET",
    "GTSP_SETS",
    "PRECEDENCE",
    "REQUIRED_NODES",
)
"""These make it a problem that is neither a plain tour nor vehicle routes."""
_NEUTRAL_VALUES = {
    "BACKHAUL": 0,
    "DEMAND_DIMENSION": 1,
    "DISTANCE": 0,
    "RELEASE_TIME": 0,
    "SALESMEN": 1,
    "SERVICE_TIME": 0,
    "VEHICLES": 1,
    "VEHICLES_FIXED_COST": 0,
    "VEHICLES_MAX_RELOADS": 0,
    "VEHICLES_UNIT_DISTANCE_COST": 1,
}


def is_routing_type(problem_type: str) -> bool:
    """Tell whether a value of TYPE stands for vehicle routes."""
    return "VRP" in problem_type or problem_type in ("OP", "TSPTW")


def is_among(entry: str, names: Collection[str]) -> bool:
    """Tell whether a keyword or a section has one of these names."""
    return entry.removesuffix("_SECTION") in names


def unread_entries(layout: Layout, read_sections: Collection[str]) -> list[str]:
    """Return the keywords and sections that a reader leaves unread, and that might change the problem."""
    keywords = [
        name
        for name, value in layout.other_keywords.items()
        if name not in _DESCRIPTIVE and not _is_neutral(name, value)
    ]
    sections = [
        name
        for name in layout.sections
        if name not in read_sections and not _is_neutral_section(layout, name)
    ]
    return keywords + sections


def _is_neutral(name: str, value: str) -> bool:
    return bool(NUMBER.fullmatch(value)) and float(value) == _NEUTRAL_VALUES.get(name)


def _is_neutral_section(layout: Layout, section: str) -> bool:
    name = section.removesuffix("_SECTION")
    return all(
        len(words) == 2 and _is_neutral(name, words[1]) for _, words in layout.sections[section].rows()
    )
