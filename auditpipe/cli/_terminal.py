"""All printing. Text is never markup here, and no encoding or closed pipe makes printing fail."""

import codecs
import io
import json
import os
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

from auditpipe import progress
from auditpipe.errors import OutputError
from auditpipe.report.text import one_line

_ASCII = {"–": "-", "—": "-", "…": "...", "×": "x", "²": "2", "τ": "tau", "≥": ">=", "≤": "<="}
_PIPE_WIDTH = 200


def prepare_streams() -> None:
    codecs.register_error("auditpipe-ascii", _nearest_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="auditpipe-ascii")


def say(*lines: str) -> None:
    """Print each argument as one line; with none, an empty line."""
    _write(sys.stdout, lines or ("",))


def complain(line: str) -> None:
    _write(sys.stderr, (line,))


def say_verbatim(text: str) -> None:
    """Print the content of a file, which is already safe to show."""
    _send(sys.stdout, text)


def say_json(content: Mapping[str, Any] | Sequence[Any]) -> None:
    _send(sys.stdout, json.dumps(content, indent=2, allow_nan=False) + "\n")


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = "") -> None:
    """Print a table. `align` has `l` or `r` for each column; by default only the first is left."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False, show_header=any(header))
    for name, side in zip(header, align or "l".ljust(len(header), "r"), strict=True):
        justify: Any = "left" if side == "l" else "right"
        table.add_column(Text(one_line(name)), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(Text(one_line(cell)) for cell in row))
    width = shutil.get_terminal_size().columns if _is_terminal(sys.stdout) else _PIPE_WIDTH
    page = io.StringIO()
    Console(file=page, width=width - 2, color_system=None).print(table)
    say(*(f"  {line}".rstrip() for line in page.getvalue().splitlines()))


@contextmanager
def showing_progress() -> Iterator[None]:
    """A progress bar for the work inside, on a terminal only. Print nothing meanwhile."""
    if not _is_terminal(sys.stderr):
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as display:
        bar = display.add_task("Starting", total=None)

        def show(task: str, done: int, steps: int) -> None:
            # A bar that reaches its total stops its clock for good.
            display.update(bar, description=one_line(task), completed=done, total=steps + 0.01)

        with progress.listening(show):
            yield


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def _write(stream: TextIO | None, lines: Iterable[str]) -> None:
    _send(stream, "".join(one_line(line).replace("−", "-") + "\n" for line in lines))


def _send(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # If the reader has left, as `head` does, the work and its exit status still stand.
        if stream is sys.stdout and not isinstance(error, BrokenPipeError):
            raise OutputError(
                f"The output could not be printed ({error.strerror}). Send it somewhere else."
            ) from error


def _nearest_ascii(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _ASCII.get(character, bare or "?"), error.start + 1
