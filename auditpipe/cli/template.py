"""`auditpipe template`: an empty extraction sheet."""

from pathlib import Path
from typing import Annotated

import typer

from auditpipe.cli import _options as options
from auditpipe.cli._terminal import say


def command(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="The .xlsx or .csv file to write.", readable=False),
    ],
    force: options.Force = False,
) -> None:
    """Write an empty extraction sheet. A workbook has drop-down lists and a guide."""
    from auditpipe.report.blank_sheet import blank_sheet_writer
    from auditpipe.report.publish import publish_file

    path = file.expanduser()
    publish_file(path, blank_sheet_writer(path), replace=force)
    say(f"Wrote {path}. Give each estimate a row, then check it with auditpipe validate.")
