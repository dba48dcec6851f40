"""`modeco list`."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import click

from modeco.core.features import Feature, in_words
from modeco.core.options import Option, flag
from modeco.core.settings import DIFFERENTIAL, GENETIC
from modeco.errors import InputError
from modeco.plugins import PlugIns
from modeco.problems import catalogue as kinds

_FAMILIES = {DIFFERENTIAL: "DE", GENETIC: "genetic"}
_KEY = (
    "In brackets is what each is for. Sets are all problems but real vectors.\n"
    "& | - ^ are the intersection, union, difference and symmetric difference."
)


@click.command("list")
@click.argument("topic", required=False, type=click.Choice(["algorithms", "problems", "operators"]))
def listing(topic: str | None) -> None:
    """Show the algorithms, problems and operators, with a line each. Plug-ins also show their options."""
    topics = {"algorithms": _algorithms, "problems": _problems, "operators": _operators}
    sections = [section for name in topics if topic in (None, name) for section in topics[name]()]
    if topic != "problems":
        sections.append(_KEY)
    click.echo("\n\n".join(sections))


def _algorithms() -> list[str]:
    from modeco.algorithms.catalogue import ALGORITHMS, PLUG_INS
    from modeco.config.options import own_options

    lines = [_line(name, _with_uses(each.summary, each.needs)) for name, each in ALGORITHMS.items()]
    plug_ins = _plug_in_lines(PLUG_INS, lambda name: own_options({"algorithm": name}))
    return [_section("--algorithm", [*lines, *plug_ins])]


def _problems() -> list[str]:
    lines = [_line(name, kind.summary) for name, kind in kinds.FILE_KINDS.items()]
    plug_ins = _plug_in_lines(kinds.PLUG_INS, lambda name: kinds.find_kind(name).options)
    by_name = [_line(name, kind.named_problems[name]) for name, kind in kinds.NAMED_PROBLEMS.items()]
    return [_section("--problem", [*lines, *plug_ins]), _section("Test problems, by name", by_name)]


def _operators() -> list[str]:
    from modeco.algorithms.operator_registry import PARTS

    sections = []
    for part, choices in PARTS.items():
        lines = [
            _line(name, _with_uses(each.summary, each.needs, each.family)) for name, each in choices.items()
        ]
        sections.append(_section(flag(part), lines))
    return sections


def _plug_in_lines(plug_ins: PlugIns[Any], options_of: Callable[[str], Mapping[str, Option]]) -> list[str]:
    """Return those of the plug-ins that work. Say on standard error why any other does not."""
    lines = []
    for name in plug_ins.names():
        try:
            options = options_of(name)
        except InputError as error:
            click.echo(f"modeco: {error}", err=True)
            continue
        provider = plug_ins.provider(name)
        loaded = plug_ins.load(name)
        assert provider is not None
        assert loaded is not None
        summary = _with_uses(loaded.summary, getattr(loaded, "needs", Feature.NONE))
        lines.append(_line(name, f"{summary} [{provider.package} {provider.version}]".strip()))
        lines += [
            _line(f"  {flag(key)} {option.metavar}", option.full_help) for key, option in options.items()
        ]
    return lines


def _section(title: str, lines: Iterable[str]) -> str:
    return "\n".join([title, *lines])


def _line(name: str, text: str) -> str:
    return f"  {name:<23} {text}"


def _with_uses(summary: str, needs: Feature, family: str | None = None) -> str:
    uses = [] if family is None else [_FAMILIES[family]]
    if needs:
        uses.append(in_words(needs))
    return f"{summary} ({', '.join(uses)})" if uses else summary
