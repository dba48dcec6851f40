"""Measure MODECO beside its peers: python scripts/benchmark.py --help. Needs the `bench` extra."""

import click

from bench import (
    ablation,
    black_box,
    companions,
    costly,
    exact,
    islands,
    knapsacks,
    many_objectives,
    memory,
    neural,
    open_paths,
    outlook,
    page,
    paths,
    quality,
    reading,
    scaling,
    speed,
    startup,
    tours,
    vehicles,
)

benchmarks = click.Group(
    commands=[
        speed.speed,
        speed.size,
        startup.startup,
        reading.reading,
        reading.refusals,
        memory.memory,
        quality.fronts,
        quality.curves,
        tours.goals,
        neural.tours,
        exact.problems,
        exact.qaplib,
        paths.paths,
        vehicles.best_plans,
        vehicles.fronts,
        vehicles.neural,
        open_paths.open_paths,
        knapsacks.knapsacks,
        ablation.ablation,
        companions.nsga2,
        companions.archives,
        many_objectives.beside_pymoo,
        black_box.targets,
        black_box.ablation,
        black_box.public,
        scaling.workers,
        costly.costly,
        page.page,
        outlook.outlook,
        islands.islands,
    ],
    help="Each command prints Markdown tables. Run one at a time, on an otherwise idle machine.",
)

if __name__ == "__main__":
    benchmarks()
