"""What a second worker gains."""

from statistics import median

import click

from bench.tools import print_header, print_row, run_apart

CASES = [("kroAB300", "modeco-ls", 50), ("kroAB500", "modeco9", 150), ("kroAB100", "modeco9", 500)]


@click.command()
@click.option("--repeats", default=3, show_default=True, help="Each figure is the median of this many turns.")
def workers(repeats: int) -> None:
    """Search time with one worker, and how many times faster two threads and two SCOOP workers are."""
    print_header("Instance", "Algorithm", "Generations", "Serial seconds", "Two threads", "Two SCOOP workers")
    for name, algorithm, generations in CASES:
        arguments = name, "--algorithm", algorithm, "--generations", generations, "--seed", 1
        turns = []
        for _ in range(repeats):
            runs = (
                run_apart(*arguments, "--jobs", 1),
                run_apart(*arguments, "--jobs", 2),
                run_apart(*arguments, scoop_workers=2),
            )
            serial, threads, scoop = (run.description["seconds"] for run in runs)
            turns.append((serial, serial / threads, serial / scoop))
        print_row(
            name, algorithm, generations, *(f"{median(column):.2f}" for column in zip(*turns, strict=True))
        )
