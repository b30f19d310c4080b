"""Audit seroprevalence estimates for the bias that imperfect tests cause."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from auditpipe._version import __version__
from auditpipe.errors import AuditError, InputError, OutputError

if TYPE_CHECKING:
    from auditpipe import stats
    from auditpipe.audited import Audit, audit
    from auditpipe.pooled import Pooled, pool

__all__ = [
    "Audit",
    "AuditError",
    "InputError",
    "OutputError",
    "Pooled",
    "__version__",
    "audit",
    "pool",
    "stats",
]

# Loaded on first use, so that the command line can show its help without pandas.
_HOMES = {"Audit": "audited", "audit": "audited", "Pooled": "pooled", "pool": "pooled"}


def __getattr__(name: str) -> Any:
    if name == "stats":
        return import_module("auditpipe.stats")
    if name in _HOMES:
        return getattr(import_module(f"auditpipe.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'auditpipe' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
