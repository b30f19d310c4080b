"""Lets slow work say how far it is, without knowing whether anyone is listening."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Listener = Callable[[str, int, int], None]
"""Receives the name of a task, the steps done and the steps in all."""

_Step = TypeVar("_Step")
_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def track(task: str, steps: Sequence[_Step]) -> Iterator[_Step]:
    """Iterate over `steps`, telling the listener after each."""
    tell = _listener.get() or (lambda *_: None)
    for done, step in enumerate(steps):
        tell(task, done, len(steps))
        yield step
    tell(task, len(steps), len(steps))


@contextmanager
def stage(task: str) -> Iterator[None]:
    """Announce work that has no steps to count."""
    for _ in track(task, range(1)):
        yield
