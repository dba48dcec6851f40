"""Measure MODECO beside its peers: python scripts/benchmark.py --help. Needs the `bench` extra."""

import click

from bench import speed


@click.group()
def benchmarks() -> None:
    """Each command prints Markdown tables. Run one at a time, on an otherwise idle machine."""


benchmarks.add_command(speed.speed)
benchmarks.add_command(speed.faithful)

if __name__ == "__main__":
    benchmarks()
