"""Escaping text in CSV files, so that a spreadsheet does not run it as a formula (CSV injection)."""

import re

# A spreadsheet in another locale may also start a cell after a semicolon or a tab.
_FORMULA = r"""(?=['"\s]*[=+\-@])"""
_START = r"(^|[;\t\r\n])"


def escape_formulas(text: str) -> str:
    """Put an apostrophe before anything that a spreadsheet would take for a formula."""
    return re.sub(_START + _FORMULA, r"\1'", text)


def unescape_formulas(text: str) -> str:
    """Undo `escape_formulas`."""
    return re.sub(f"{_START}'{_FORMULA}", r"\1", text)
