"""A spreadsheet runs CSV text that starts like a formula, unless an apostrophe guards it."""

import re
from typing import Any

# Apostrophes of the text's own are guarded too, so that reading undoes exactly what writing did.
_FORMULA = re.compile(r"'*\s*[=+@-]")


def guarded(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
