"""Flags made from declared options, and a command whose help shows its flags in groups."""

from collections.abc import Callable, Mapping
from typing import Any

import click

from modeco.core.options import FilePath, Group, Option, Switch, flag
from modeco.core.settings import OPTIONS

SESSION_OPTIONS = {
    "jobs": OPTIONS["jobs"],
    "scoop": Option(Switch(), None, "Use SCOOP's processes, here or on a SLURM job's nodes.", Group.WORKERS),
    "hostfile": Option(
        FilePath(), "FILE", "With --scoop: lines of HOST WORKERS, reached by ssh.", Group.WORKERS
    ),
    "checkpoint_every": OPTIONS["checkpoint_every"],
    "quiet": Option(Switch(), None, "Print only warnings and errors.", Group.FOLDER),
}
"""Where and how a run is worked on. None of these changes its result."""


class DeclaredFlag(click.Option):
    def __init__(self, name: str, declared: Option) -> None:
        values, default = declared.values, declared.default_text
        super().__init__(
            [flag(name)],
            type=_click_type(values.parser),
            is_flag=values.parser is None or None,
            multiple=values.is_repeatable,
            callback=lambda context, option, parsed: None if parsed == () else values.collected(parsed),
            metavar=declared.metavar,
            help=f"{declared.help}  [default: {default}]" if default else declared.help,
        )
        self.declared = declared


def _click_type(parser: Callable[[str], Any] | None) -> Callable[[str], Any] | None:
    """Have a parser's own message shown. Click 8.2 would show only the value."""
    if parser is None or isinstance(parser, type):
        return parser

    def parse(text: str) -> Any:
        try:
            return parser(text)
        except ValueError as error:
            raise click.BadParameter(str(error)) from None

    return parse


class GroupedCommand(click.Command):
    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        """Write a section for each group. Flags that are not declared, such as --help, go with the output."""
        sections: dict[Group, list[tuple[str, str]]] = {group: [] for group in Group}
        for parameter in self.get_params(context):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
                group = parameter.declared.group if isinstance(parameter, DeclaredFlag) else Group.FOLDER
                sections[group].append(record)
        for group, records in sections.items():
            with formatter.section(group.value):
                formatter.write_dl(records)


def with_flags(options: Mapping[str, Option]) -> Callable[[click.Command], click.Command]:
    """Return a decorator that adds these options to a command, after its other parameters."""

    def add(command: click.Command) -> click.Command:
        command.params += [DeclaredFlag(name, option) for name, option in options.items() if option.has_flag]
        return command

    return add


def picked(given: Mapping[str, Any], options: Mapping[str, Option]) -> dict[str, Any]:
    """Return those of the options that were given on the command line."""
    return {name: given[name] for name in options if given.get(name) is not None and given[name] is not False}
