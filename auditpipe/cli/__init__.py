"""The command line. Commands import what they need when they run, so that help is instant."""

import gc
import os
import signal
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from auditpipe._version import __version__
from auditpipe.cli import (
    audit,
    calc,
    compare,
    map,
    pool,
    sample,
    simulate,
    study,
    template,
    validate,
)
from auditpipe.cli._terminal import complain, prepare_streams, say
from auditpipe.errors import AuditError

__all__ = ["app", "main"]


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except AuditError as error:
            complain(f"Error: {error}")
            raise typer.Exit(2) from None
        except MemoryError:
            complain("Error: this computer ran out of memory. Split the sheet, and run each part.")
            raise typer.Exit(2) from None
        except KeyboardInterrupt:
            complain("Interrupted.")
            raise typer.Exit(130) from None


app = typer.Typer(
    cls=_Commands, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)
app.command("audit")(audit.command)
app.command("validate")(validate.command)
app.command("map")(map.command)
app.command("template")(template.command)
app.command("pool")(pool.command)
app.command("study")(study.command)
app.command("sample")(sample.command)
app.command("compare")(compare.command)
app.add_typer(calc.app, name="calc")
app.command("simulate")(simulate.command)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"auditpipe {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Audit seroprevalence estimates for the bias that imperfect tests cause."""


def main() -> None:
    prepare_streams()
    # Our matrices are small: a pool of BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading the libraries makes many lasting objects, and sweeping them often is slow.
    gc.set_threshold(200_000, 20, 100)
    # A request to stop tidies up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="auditpipe")
    finally:
        gc.freeze()
