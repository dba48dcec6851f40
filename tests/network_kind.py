"""A kind of problem as an outsider would write it, with sites, links and lines on a map, and a run of it."""

import json
from pathlib import Path

from made_up_runs import write_made_up_run
from modeco.problems import catalogue
from modeco.problems.drawing import Drawing
from modeco.problems.kind import Kind, View

TOWNS = {"Mill": [0, 0], "Inn": [4, 1], "Quay": [5, 4], "<b>$Fort$": [1, 3], "7": [8, 2]}
PARTS = {
    "mill depot": ["Mill"],
    "quay depot": ["Quay"],
    "fort depot": ["<b>$Fort$"],
    "lane": ["Mill", "<b>$Fort$"],
    "ferry": ["Quay", "7"],
    "bridge": ["Inn", "7"],
    "<i>$coast^$ line": ["Mill", "Inn", "Quay"],
    "hill line": ["Inn", "<b>$Fort$", "Quay"],
}
PLANS = [
    ("mill depot", "lane", "<i>$coast^$ line", "licence"),
    ("mill depot", "quay depot", "ferry", "<i>$coast^$ line", "hill line"),
    ("mill depot",),
]


class Networks(Kind):
    name = "network"
    view = View(noun="part")

    def check(self, solution):
        if len(set(solution.labels)) < len(solution.labels):
            raise ValueError("it holds a part twice")

    def describe(self, solution):
        return f"Build in {solution.details['year']}:\n" + "\n".join(solution.labels)

    def export(self, solution, name, comment):
        return {".txt": f"{name}: {comment}", ".parts.json": json.dumps(solution.labels)}

    def drawings(self, details):
        return [Drawing(details["towns"], details["parts"], "The <u>$county^$")]


def install(monkeypatch, **attributes):
    """Register the kind, with any of its attributes replaced."""
    monkeypatch.setitem(catalogue.KINDS, Networks.name, type("Networks", (Networks,), attributes)())


def write_network_run(solutions=PLANS, parts=PARTS):
    front = [[row, len(solutions) - row] for row in range(len(solutions))]
    folder = write_made_up_run(Path("run"), Networks.name, front, solutions, size=len(PARTS))
    details = {"format_version": 1, "year": 2030, "towns": TOWNS, "parts": parts}
    (folder / "details.json").write_text(json.dumps(details))
    return folder
