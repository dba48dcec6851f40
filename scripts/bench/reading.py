"""The time and memory that reading a large table takes beside pandas, and refusing one that is too large."""

import gzip
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import click
import numpy as np

from bench.tools import print_header, print_row, ratios
from modeco.io import limits

# The system's figure for a child's peak memory counts its parent's too, so the child reads its own.
_MEASURED = """
import json, re, time
try:
    {}
    refusal = ""
except ValueError as error:
    refusal = str(error)
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(json.dumps([time.process_time(), int(peak) * 1024 / 1e6, refusal]))
"""
_NODES = 5000
_TREE = {"problem": "spanning-tree"}


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    refusal: str


class Form(NamedTuple):
    separator: str = ","
    decimal: str = "."
    name: str = "P{}"
    closed: str | None = None
    """What stands in a tenth of the cells."""


_FORMS = {
    "commas": Form(),
    "semicolons and decimal commas": Form(";", ","),
    "tabs": Form("\t"),
    "spaces": Form(" "),
    "quoted names": Form(name='"Place {}, north"'),
    "empty cells": Form(closed=""),
    "NA": Form(closed="NA"),
}


def _measure(statement: str) -> Cost:
    command = [sys.executable, "-c", _MEASURED.format(statement)]
    return Cost(*json.loads(subprocess.run(command, check=True, capture_output=True).stdout))


def _measure_load(path: Path, options: dict[str, Any]) -> Cost:
    return _measure(f"import modeco; modeco.load({str(path)!r}, **{options!r})")


def _matrix(size: int, form: Form) -> Iterator[str]:
    random = np.random.default_rng(1)
    names = [form.name.format(number) for number in range(size)]
    pool = np.array(
        [f"{cost:.6f}".replace(".", form.decimal) for cost in random.uniform(0, 1000, 10**5)], object
    )
    if form.closed is not None:
        pool[::10] = form.closed
    yield form.separator.join(["from", *names])
    for number, name in enumerate(names):
        cells = random.choice(pool, size).tolist()
        cells[number] = "0"
        yield form.separator.join([name, *cells])


def _links(count: int, separator: str = ",") -> Iterator[str]:
    """Yield links with two costs each and no pair twice."""
    yield separator.join(["from", "to", "km", "minutes"])
    costs = np.random.default_rng(1).uniform(1, 99, (count, 2)).tolist()
    for number, (km, minutes) in enumerate(costs):
        step, tail = divmod(number, _NODES)
        head = (tail + step + 1) % _NODES
        yield separator.join([f"N{tail}", f"N{head}", f"{km:.3f}", f"{minutes:.1f}"])


def _numbered_rows(header: str, count: int) -> Iterator[str]:
    yield header
    yield from (f"N{number},{number % 997},{number % 991}" for number in range(count))


def _write(path: Path, lines: Iterable[str]) -> None:
    with gzip.open(path, "wt", 1) if path.suffix == ".gz" else path.open("w") as file:
        file.writelines(line + "\n" for line in lines)


@click.command()
@click.option("--repeats", default=3, show_default=True)
@click.option("--only", default="", help="Time only the tables whose description holds this.")
def reading(repeats: int, only: str) -> None:
    """`modeco.load` beside `pandas.read_csv`, in CPU time of the whole process. Linux only."""
    cases: list[tuple[str, Iterable[str], Form, dict[str, Any]]] = [
        ("10 places", _matrix(10, Form()), Form(), {}),
        ("632 places", _matrix(632, Form()), Form(), {}),
        *((f"2,000 places, {name}", _matrix(2000, form), form, {}) for name, form in _FORMS.items()),
        *((f"{count:,} links", _links(count), Form(), _TREE) for count in (10**4, 10**5, 10**6)),
    ]
    print_header("Table", "File, MB", "MODECO, s", "pandas, s", "Ratio", "MODECO, MB", "pandas, MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, lines, form, options in cases:
            if only in name:
                _write(path, lines)
                _print_reading(name, path, form, options, repeats)


def _print_reading(name: str, path: Path, form: Form, options: dict[str, Any], repeats: int) -> None:
    peer = f"import pandas; pandas.read_csv({str(path)!r}, sep={form.separator!r}, decimal={form.decimal!r})"
    ours = []
    theirs = []
    for _ in range(repeats):
        ours.append(_measure_load(path, options))
        theirs.append(_measure(peer))
    refusal = ours[0].refusal or theirs[0].refusal
    if refusal:
        raise click.ClickException(refusal)
    our_seconds = [cost.seconds for cost in ours]
    their_seconds = [cost.seconds for cost in theirs]
    print_row(
        name,
        f"{path.stat().st_size / 1e6:.1f}",
        f"{median(our_seconds):.2f}",
        f"{median(their_seconds):.2f}",
        f"{median(ratios(our_seconds, their_seconds)):.1f}",
        f"{max(cost.megabytes for cost in ours):.0f}",
        f"{max(cost.megabytes for cost in theirs):.0f}",
    )


@click.command()
def refusals() -> None:
    """How soon a file past a limit is refused, in CPU time of the whole process. Linux only."""
    knapsack = {"problem": "knapsack", "capacity": {"kg": 9}}
    links = limits.MAX_EDGES + 1
    cases: list[tuple[str, Callable[[], Iterable[str]], dict[str, Any]]] = [
        *(
            (f"3,200 places, {name}", partial(_matrix, 3200, _FORMS[name]), {})
            for name in ("commas", "semicolons and decimal commas", "tabs", "quoted names")
        ),
        ("5,000 places, spaces", partial(_matrix, 5000, _FORMS["spaces"]), {}),
        (f"{links:,} links, commas", partial(_links, links), _TREE),
        (f"{links:,} links, spaces", partial(_links, links, " "), _TREE),
        (f"{links:,} links in Lopes's format", lambda: ["100", *["1 2 30 40"] * links, "0"], _TREE),
        *(
            (f"A list of {count:,} places", partial(_numbered_rows, "name,x,y", count), {})
            for count in (10_001, 900_000)
        ),
        *(
            (f"{count:,} items", partial(_numbered_rows, "item,kg,value", count), knapsack)
            for count in (20_001, 900_000)
        ),
        ("513 MiB", lambda: ["x" * 2**20] * 513, {}),
        ("513 MiB, gzipped", lambda: ["x" * 2**20] * 513, {}),
    ]
    print_header("Input", "File, MB", "Seconds", "Peak MB")
    for name, lines, options in cases:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.gz" if "gzipped" in name else "table.csv")
            _write(path, lines())
            cost = _measure_load(path, options)
            if "limit" not in cost.refusal and "at most" not in cost.refusal:
                raise click.ClickException(f"{name} is not refused for its size. {cost.refusal}")
            print_row(
                name, f"{path.stat().st_size / 1e6:.1f}", f"{cost.seconds:.2f}", f"{cost.megabytes:.0f}"
            )
