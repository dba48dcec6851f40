"""What a second worker gains, for a fixed number of generations."""

from statistics import median

import click

from bench.tools import print_header, print_row, ratios, run_in_subprocess

BACK_ENDS = {
    "One worker": ("--jobs", 1),
    "Two threads": ("--jobs", 2),
    "Two SCOOP workers": ("--scoop", "--jobs", 2),
}
# An instance, an algorithm and its generations.
_CASES = [("kroAB300", "modeco-ls", 50), ("kroAB500", "modeco9", 150), ("kroAB100", "modeco9", 500)]


def time_back_ends(name: str, algorithm: str, generations: int, seed: int) -> list[float]:
    """Return the seconds of one search on each of `BACK_ENDS`, without starting the process or its pool."""
    arguments = (name, "--algorithm", algorithm, "--generations", generations, "--seed", seed)
    return [run_in_subprocess(*arguments, *flags).description["seconds"] for flags in BACK_ENDS.values()]


@click.command()
@click.option("--repeats", default=3, show_default=True, help="Each figure is the median of this many turns.")
def workers(repeats: int) -> None:
    """Search time with one worker, and how many times faster two threads and two SCOOP workers are."""
    print_header("Instance", "Algorithm", "Generations", "Serial seconds", "Two threads", "Two SCOOP workers")
    for name, algorithm, generations in _CASES:
        turns = [time_back_ends(name, algorithm, generations, seed=1) for _ in range(repeats)]
        serial, threads, scoop = zip(*turns, strict=True)
        columns = (serial, ratios(serial, threads), ratios(serial, scoop))
        print_row(name, algorithm, generations, *(f"{median(column):.2f}" for column in columns))
