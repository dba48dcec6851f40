"""`modeco inspect`."""

from typing import Any

import click

from modeco.cli.options import with_flags
from modeco.cli.plug_in_flags import CommandWithPlugIns, input_options
from modeco.problems.catalogue import LOAD_OPTIONS


@with_flags(LOAD_OPTIONS)
@click.command(cls=CommandWithPlugIns)
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
def inspect(inputs: tuple[str, ...], **given: Any) -> None:
    """Say what `modeco solve` would understand of the input, without solving it."""
    from modeco.cli.progress import Display
    from modeco.problems.loading import load

    with Display(quiet=False):
        click.echo(load(*inputs, **input_options(given)).understood)
