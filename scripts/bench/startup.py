"""How long a command takes from start to end, alone or beside another release."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import click

from bench.tools import ROOT, print_header, print_row, ratios, span

_FIRST_RUN = ["--generations", "1"]
_SMALL_RUN = [str(ROOT / "docs" / "delivery" / name) for name in ("time.csv", "cost.csv")]
_WARM_RUNS_PER_COLD = 3
_BYTE_COMPILE = "import compileall, modeco; compileall.compile_dir(modeco.__path__[0], quiet=1)"


def _time_command(python: str, arguments: list[str], cache: Path) -> float:
    """Run outside the clone, and a peer without $PYTHONPATH, so that each Python finds its own MODECO."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    if python != sys.executable:
        environment["PYTHONPATH"] = ""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([python, "-c", _BYTE_COMPILE], cwd=folder, env=environment, check=True)  # as pip does
        command = [python, "-m", "modeco", "solve", *arguments, "--seed", "1"]
        started = time.perf_counter()
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        return time.perf_counter() - started


def _time_each(pythons: list[str], arguments: list[str], caches: Path) -> list[float]:
    return [_time_command(python, arguments, caches / str(side)) for side, python in enumerate(pythons)]


def _print_times(case: str, turns: list[list[float]]) -> None:
    ours = [turn[0] for turn in turns]
    if len(turns[0]) == 1:
        print_row(case, f"{median(ours):.2f}", span(ours, ".2f"))
        return
    theirs = [turn[1] for turn in turns]
    relative = ratios(ours, theirs)
    print_row(case, *(f"{median(each):.2f}" for each in (ours, theirs, relative)), span(relative, ".2f"))


@click.command()
@click.argument("peer", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--repeats", default=3, show_default=True, help="Cold runs. There are three times as many warm."
)
def startup(peer: Path | None, repeats: int) -> None:
    """A first run and a small later one. PEER is the Python of an environment with another release."""
    pythons = [sys.executable]
    if peer:
        pythons.append(str(peer.absolute()))
        print_header("Run", "This release, s", "Peer, s", "Ratio", "Range")
    else:
        print_header("Run", "Seconds", "Range")
    with tempfile.TemporaryDirectory() as root:
        caches = [Path(root, str(turn)) for turn in range(repeats)]
        cold = [_time_each(pythons, _FIRST_RUN, each) for each in caches]
        _print_times("The example, one generation, nothing compiled", cold)
        _time_each(pythons, _SMALL_RUN, caches[0])  # compiles what the example did not need
        warm = [_time_each(pythons, _SMALL_RUN, caches[0]) for _ in range(_WARM_RUNS_PER_COLD * repeats)]
        _print_times("Two CSV files of 12 places, compiled", warm)
