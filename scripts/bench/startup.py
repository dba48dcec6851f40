"""How long a command takes from start to end, beside another release."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import click

from bench.tools import SCRIPT, print_header, print_row

_DELIVERY = [str(SCRIPT.parent / "docs" / "delivery" / name) for name in ("time.csv", "cost.csv")]
_BYTE_COMPILE = "import compileall, modeco; compileall.compile_dir(modeco.__path__[0], quiet=1)"


def _seconds(python: str, arguments: list[str], cache: str) -> float:
    """Run outside the clone and without $PYTHONPATH, so that each Python finds its own MODECO."""
    environment = (
        os.environ | {"NUMBA_CACHE_DIR": cache} | ({} if python == sys.executable else {"PYTHONPATH": ""})
    )
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([python, "-c", _BYTE_COMPILE], cwd=folder, env=environment, check=True)  # as pip does
        command = [python, "-m", "modeco", "solve", *arguments, "--seed", "1"]
        started = time.perf_counter()
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        return time.perf_counter() - started


def _print_ratio(case: str, turns: list[list[float]]) -> None:
    ratios = [ours / theirs for ours, theirs in turns]
    medians = (f"{median(column):.2f}" for column in (*zip(*turns, strict=True), ratios))
    print_row(case, *medians, f"{min(ratios):.2f} to {max(ratios):.2f}")


@click.command()
@click.argument("peer", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--repeats", default=3, show_default=True, help="Cold runs. There are three times as many warm."
)
def startup(peer: Path, repeats: int) -> None:
    """A first run and a small later one. PEER is the Python of an environment with another release."""
    print_header("Run", "This release, s", "Peer, s", "Ratio", "Range")
    pythons = sys.executable, str(peer.absolute())
    with tempfile.TemporaryDirectory() as root:
        caches = [[f"{root}/{turn}-{side}" for side in range(2)] for turn in range(repeats)]

        def turn(arguments: list[str], folders: list[str]) -> list[float]:
            return [_seconds(python, arguments, each) for python, each in zip(pythons, folders, strict=True)]

        _print_ratio(
            "The example, one generation, nothing compiled",
            [turn(["--generations", "1"], each) for each in caches],
        )
        warm = [turn(_DELIVERY, caches[0]) for _ in range(3 * repeats + 1)]
        _print_ratio("Two CSV files of 12 places, compiled", warm[1:])
