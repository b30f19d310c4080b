"""`auditpipe map`: a draft mapping file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from auditpipe.cli import _options as options
from auditpipe.cli._terminal import say_verbatim


def command(
    file: Annotated[
        Path, typer.Argument(metavar="SHEET", help="An extraction sheet.", readable=False)
    ],
    sheet: options.Tab = None,
    assays: options.Assays = None,
) -> None:
    """Print a draft mapping file for a sheet. Save it, check it, and give it to --mapping."""
    from auditpipe.sheets import draft_mapping

    draft = draft_mapping(file.expanduser(), sheet, Path(assays).expanduser() if assays else None)
    if not getattr(sys.stdout, "encoding", "").lower().startswith("utf"):
        # A header must survive an ASCII-only terminal, so it gets TOML's escapes.
        draft = "".join(one if one.isascii() else f"\\U{ord(one):08X}" for one in draft)
    say_verbatim(draft)
