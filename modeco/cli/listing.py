"""`modeco list`."""

import click

from modeco.algorithms.catalogue import ANY, BENCHMARKS, CHOICES, GENETIC, PRESETS, PROBLEMS, Choice, Preset

_SCOPES = {("tour",): "tours", ("tour", "assignment"): "tours and qap", ("vector",): "real vectors"}


def _line(entry: Choice | Preset) -> str:
    uses = []
    if isinstance(entry, Choice) and entry.family:
        uses.append("genetic" if entry.family == GENETIC else "DE")
    if entry.encodings != ANY:
        uses.append(_SCOPES.get(entry.encodings, "sets"))
    return f"{entry.line} ({', '.join(uses)})" if uses else entry.line


@click.command("list")
@click.argument("topic", required=False, type=click.Choice(["algorithms", "problems", "operators"]))
def listing(topic: str | None) -> None:
    """Show the algorithms, problems and operators, with a line each."""
    sections = {
        ("algorithms", "--algorithm"): {name: _line(preset) for name, preset in PRESETS.items()},
        ("problems", "--problem"): {name: kind.line for name, kind in PROBLEMS.items()},
        ("problems", "Test problems, by name"): {name: entry.line for name, entry in BENCHMARKS.items()},
        **{
            ("operators", f"--{part}"): {name: _line(choice) for name, choice in choices.items()}
            for part, choices in CHOICES.items()
        },
    }
    blocks = (
        "\n".join([title, *(f"  {name:<23} {line}" for name, line in lines.items())])
        for (subject, title), lines in sections.items()
        if topic in (None, subject)
    )
    key = (
        "In brackets is what each is for. Sets are all problems but real vectors.\n"
        "& | - ^ are the intersection, union, difference and symmetric difference."
    )
    click.echo("\n\n".join(blocks if topic == "problems" else [*blocks, key]))
