"""Draws the figures in a second process, while this one does the rest.

Loading matplotlib and drawing are nearly half of an ordinary audit. Only the command line starts
that process. Without it, or if it fails, the same figures are drawn here.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from typing import Any, NamedTuple

from auditpipe import progress
from auditpipe.report.picture import Picture

_START = "import sys; sys.path[:] = sys.argv[2:]; import auditpipe.report.drawing as d; d.serve()"
_send: ContextVar[Callable[[bytes], Callable[[], bytes]] | None] = ContextVar("send", default=None)


class Drawing(NamedTuple):
    """A call of a function in `figures/`, by name, so that asking loads no matplotlib."""

    module: str
    function: str
    arguments: tuple[Any, ...] = ()

    def draw(self) -> Picture:
        module = import_module(f"auditpipe.report.figures.{self.module}")
        picture: Picture = getattr(module, self.function)(*self.arguments)
        return picture


def general_drawings(tolerance: float) -> tuple[Drawing, Drawing]:
    """The figures that need no sheet. Their functions remember what they drew."""
    return Drawing("guide", "bias_by_prevalence", (tolerance,)), Drawing(
        "guide", "tolerable_prevalence"
    )


def begin(drawings: Sequence[Drawing]) -> Callable[[], list[Picture]]:
    """Set the drawing going; the function returned waits for the pictures."""
    send = _send.get()
    receive = send(pickle.dumps(drawings)) if send else None

    def finish() -> list[Picture]:
        with progress.stage("Drawing"):
            if receive and (answer := receive()):
                return list(pickle.loads(answer))
        return [drawing.draw() for drawing in progress.track("Drawing", drawings)]

    return finish


@contextmanager
def second_process(tolerance: float) -> Iterator[None]:
    """Serves one call of `begin`. Enter it early: it draws while the libraries here still load."""
    with ExitStack() as cleanup:
        if (os.cpu_count() or 1) > 1:
            with suppress(OSError):
                _start(tolerance, cleanup)
        yield


def _start(tolerance: float, cleanup: ExitStack) -> None:
    command = [sys.executable, "-c", _START, repr(tolerance), *sys.path]
    pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
    process = cleanup.enter_context(
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=nowhere)
    )
    courier = cleanup.enter_context(ThreadPoolExecutor(1))
    cleanup.callback(process.kill)

    def exchange(request: bytes) -> bytes:
        answer, _ = process.communicate(request)
        return b"" if process.returncode else answer

    token = _send.set(lambda request: courier.submit(exchange, request).result)
    cleanup.callback(_send.reset, token)


def serve() -> None:
    """The second process. It touches no output, and ends by itself if the first one is killed."""
    for drawing in general_drawings(float(sys.argv[1])):
        drawing.draw()
    pictures = [drawing.draw() for drawing in pickle.load(sys.stdin.buffer)]
    pickle.dump(pictures, sys.stdout.buffer)
    sys.stdout.flush()
    # Tidying up matplotlib's objects would keep the first process waiting.
    os._exit(0)
