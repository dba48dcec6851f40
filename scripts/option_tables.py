"""Write the manual's tables of flags from the declarations of the options. Run it after changing one."""

import re
from pathlib import Path

from modeco.cli.options import DeclaredFlag
from modeco.cli.solve import solve
from modeco.core.options import Group

PAGE = Path(__file__).parent.parent / "docs" / "reference" / "options.md"
_BETWEEN_MARKS = re.compile(r"(?<=<!-- options: start -->\n).*(?=<!-- options: end -->)", re.DOTALL)


def _row(flag: DeclaredFlag) -> str:
    usage = " ".join(filter(None, [flag.opts[0], flag.declared.metavar]))
    meaning = re.sub(r"(?<!`)--[a-z-]+", r"`\g<0>`", f"{flag.declared.help} | {flag.declared.default_text}")
    return f"| `{usage.replace('|', ' or ')}` | {meaning} |"


def tables() -> str:
    flags = [each for each in solve.params if isinstance(each, DeclaredFlag)]
    lines = []
    for group in Group:
        lines += ["", f"### {group.value}", "", "| Flag | Meaning | Default |", "| --- | --- | --- |"]
        lines += [_row(flag) for flag in flags if flag.declared.group is group]
    return "\n".join([*lines, "", ""])


def updated_page() -> str:
    page, count = _BETWEEN_MARKS.subn(lambda _: tables(), PAGE.read_text())
    if count != 1:
        raise ValueError(f"{PAGE} lacks the two comments between which the tables go")
    return page


if __name__ == "__main__":
    PAGE.write_text(updated_page())
