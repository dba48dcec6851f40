"""`modeco list`."""

import click

from modeco.core.features import Feature, in_words
from modeco.core.settings import DIFFERENTIAL, GENETIC
from modeco.problems.catalogue import FILE_KINDS, NAMED_PROBLEMS

_FAMILIES = {DIFFERENTIAL: "DE", GENETIC: "genetic"}
_KEY = (
    "In brackets is what each is for. Sets are all problems but real vectors.\n"
    "& | - ^ are the intersection, union, difference and symmetric difference."
)


def _line(summary: str, needs: Feature, family: str | None = None) -> str:
    uses = ", ".join(filter(None, [family and _FAMILIES[family], in_words(needs)]))
    return f"{summary} ({uses})" if uses else summary


@click.command("list")
@click.argument("topic", required=False, type=click.Choice(["algorithms", "problems", "operators"]))
def listing(topic: str | None) -> None:
    """Show the algorithms, problems and operators, with a line each."""
    from modeco.algorithms.catalogue import ALGORITHMS
    from modeco.algorithms.operator_registry import PARTS

    sections = {
        ("algorithms", "--algorithm"): {
            name: _line(algorithm.summary, algorithm.needs) for name, algorithm in ALGORITHMS.items()
        },
        ("problems", "--problem"): {name: kind.summary for name, kind in FILE_KINDS.items()},
        ("problems", "Test problems, by name"): {
            name: kind.named_problems[name] for name, kind in NAMED_PROBLEMS.items()
        },
        **{
            ("operators", f"--{part}"): {
                name: _line(choice.summary, choice.needs, choice.family) for name, choice in choices.items()
            }
            for part, choices in PARTS.items()
        },
    }
    blocks = [
        "\n".join([title, *(f"  {name:<23} {line}" for name, line in lines.items())])
        for (subject, title), lines in sections.items()
        if topic in (None, subject)
    ]
    click.echo("\n\n".join(blocks if topic == "problems" else [*blocks, _KEY]))
