"""The flags of a plug-in, which a command has only while `--algorithm` or `--problem` names that plug-in."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import click

from modeco import plugins
from modeco.cli.options import COMMAND_OPTIONS, DeclaredFlag, picked
from modeco.core.options import Option, flag
from modeco.core.settings import OPTIONS
from modeco.errors import InputError
from modeco.problems import catalogue

_FLAGS = "modeco.flags"  # a key of click's `Context.meta`


class _Declared(NamedTuple):
    """The options that depend on the algorithm and the kind of problem."""

    parameters: Mapping[str, Option]
    inputs: Mapping[str, Option]
    ambiguous: Sequence[str]
    """The algorithm's parameters whose flags already mean something else."""


class CommandWithPlugIns(click.Command):
    def parse_args(self, context: click.Context, arguments: list[str]) -> list[str]:
        has_algorithm = any(parameter.name == "algorithm" for parameter in self.params)
        algorithm = _value_of("algorithm", arguments) if has_algorithm else None
        declared = _declared(algorithm, _value_of("problem", arguments))
        flags = {each.name: each for each in self.params if each.name not in catalogue.LOAD_OPTIONS}
        for name, option in {**declared.inputs, **declared.parameters}.items():
            if option.has_flag:
                flags[name] = DeclaredFlag(name, option)
        for name in declared.ambiguous:
            option = {**declared.inputs, **COMMAND_OPTIONS}[name]
            refusal = f"{flag(name)} is ambiguous, as {algorithm} has a parameter of that name too; rename it"
            flags[name] = DeclaredFlag(name, option, refusal)
        context.meta[_FLAGS] = list(flags.values())
        return super().parse_args(context, arguments)

    def get_params(self, context: click.Context) -> list[click.Parameter]:
        usual = super().get_params(context)
        if _FLAGS not in context.meta:
            return usual
        return [*context.meta[_FLAGS], *(each for each in usual if each not in self.params)]


def run_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords of `modeco.solve` among a command's parsed flags."""
    declared = _declared(given.get("algorithm"), given.get("problem"))
    return picked(given, {**OPTIONS, **declared.parameters})


def input_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords of `modeco.load` among them."""
    return picked(given, _declared(None, given.get("problem")).inputs)


def _declared(algorithm: str | None, kind: str | None) -> _Declared:
    inputs = catalogue.LOAD_OPTIONS
    if kind is not None and plugins.is_registered(plugins.KINDS, kind):
        inputs = catalogue.options_of(catalogue.find_kind(kind))
        for name in inputs:
            if name in COMMAND_OPTIONS:
                raise InputError(
                    f"{kind} has an option called {name!r}, but so has MODECO; rename the former"
                )
    if algorithm is None or not plugins.is_registered(plugins.ALGORITHMS, algorithm):
        return _Declared({}, inputs, [])
    from modeco.config.options import own_options

    parameters = own_options({"algorithm": algorithm})
    ambiguous = [name for name in parameters if name in inputs or name in COMMAND_OPTIONS]
    return _Declared(
        {name: parameters[name] for name in parameters if name not in ambiguous}, inputs, ambiguous
    )


def _value_of(name: str, arguments: Sequence[str]) -> str | None:
    """Find a flag's last value, before the arguments can be parsed."""
    value = None
    for position, argument in enumerate(arguments):
        if argument == "--":
            break
        if argument == flag(name) and position + 1 < len(arguments):
            value = arguments[position + 1]
        elif argument.startswith(f"{flag(name)}="):
            value = argument.partition("=")[2]
    return value
