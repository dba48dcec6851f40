"""Keeping a spreadsheet from running a name as a formula."""

import re

# A spreadsheet in another locale may also start a cell after a semicolon or a tab.
_FORMULA = r"""(?=['"\s]*[=+\-@])"""
_START = r"(^|[;\t\r\n])"


def spreadsheet_text(text: str) -> str:
    return re.sub(_START + _FORMULA, r"\1'", text)


def plain_text(text: str) -> str:
    """Undo `spreadsheet_text`."""
    return re.sub(f"{_START}'{_FORMULA}", r"\1", text)
