"""Mistakes that a user can put right."""

import difflib
from collections.abc import Iterable


class HivfitError(ValueError):
    """Its message names the cause and the fix, and is shown without a traceback."""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a misspelt name."""
    names = list(known)
    close = difflib.get_close_matches(name, names, n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    return f"unknown {kind} '{name}'.{hint} Choose from: {', '.join(names) or '(none)'}."
