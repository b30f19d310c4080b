"""The errors that a user can mend. Each message is one paragraph that ends with the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class AuditError(Exception):
    """The base of the errors that auditpipe raises on purpose."""


class InputError(AuditError, ValueError):
    """A file or an option cannot be used."""


class OutputError(AuditError, OSError):
    """The results cannot be written."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, with a leading space; empty if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""
