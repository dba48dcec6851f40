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


FOLDER_OPTIONS = {
    "out": Option(
        FilePath(), "DIR", "The folder to save the run in.", Group.MAIN, default_note="a new one in runs/"
    ),
    "overwrite": Option(Switch(), None, "Replace an existing run in that folder.", Group.FOLDER),
    "resume": Option(Switch(), None, "If that folder holds this same run, carry it on.", Group.FOLDER),
}
COMMAND_OPTIONS = FOLDER_OPTIONS | SESSION_OPTIONS


class DeclaredFlag(click.Option):
    def __init__(self, name: str, declared: Option, refusal: str | None = None) -> None:
        """With a `refusal`, the flag cannot be used."""
        values = declared.values
        super().__init__(
            [flag(name), name],
            type=_click_type(values.parser),
            is_flag=True if values.parser is None else None,
            multiple=values.is_repeatable,
            callback=self._collect,
            metavar=declared.metavar,
            help=declared.full_help,
        )
        self.declared = declared
        self._refusal = refusal

    def _collect(self, context: click.Context, option: click.Parameter, parsed: Any) -> Any:
        value = None if parsed == () else self.declared.values.collected(parsed)
        if self._refusal is not None and _is_given(value, self.declared):
            raise click.UsageError(self._refusal)
        return value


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
            record = parameter.get_help_record(context) if isinstance(parameter, click.Option) else None
            if record is not None:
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
    return {name: given[name] for name, option in options.items() if _is_given(given.get(name), option)}


def _is_given(value: Any, declared: Option) -> bool:
    is_switch = declared.values.parser is None
    return bool(value) if is_switch else value is not None
