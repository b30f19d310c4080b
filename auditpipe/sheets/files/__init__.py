"""Any kind of file as a grid of text. The content decides the kind, never the extension."""

import re
from pathlib import Path

from auditpipe.errors import InputError, did_you_mean
from auditpipe.sheets import limits
from auditpipe.sheets.files.delimited import read_delimited
from auditpipe.sheets.files.encoding import decode
from auditpipe.sheets.files.grid import Grid, HeaderScore
from auditpipe.sheets.files.typed_tables import read_frame, read_parquet

__all__ = ["Grid", "HeaderScore", "decode", "read_bytes", "read_frame", "read_grid"]

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SAVE_AS = "Save the table as CSV or as an Excel workbook (.xlsx)."
_NOT_SHEETS = (
    (rb"%PDF-", "a PDF", 'Type its figures into a sheet; "auditpipe template" writes one.'),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _SAVE_AS),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd", "compressed", "Unpack it first."),
    (rb"\{\\rtf", "a text document", _SAVE_AS),
    (
        rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)",
        "a web page or XML",
        "Open it in a spreadsheet program. " + _SAVE_AS,
    ),
)


def read_bytes(path: Path, limit: limits.Limit = limits.FILE_BYTES) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the file in it that you mean.")
        size = path.stat().st_size
        limit.check(size, path.name)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            data = file.read() if path.is_file() else file.read(limit.most + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{path} does not exist.{did_you_mean(path.name, _neighbours(path))} "
            "Check the name and the folder."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Close it in other programs, and check "
            "that you may read it."
        ) from None
    limit.check(len(data), path.name)
    return data


def read_grid(data: bytes, name: str, tab: str | None, score: HeaderScore) -> Grid:
    """`tab` bears only on workbooks, since a review can mix them with other files."""
    if data.startswith((_ZIP, _COMPOUND_FILE)):
        from auditpipe.sheets.files.workbook import read_workbook

        return read_workbook(data, name, tab, score)
    if data.startswith(b"PAR1\x15") or (data.startswith(b"PAR1") and data.endswith(b"PAR1")):
        return read_parquet(data, name)
    for signature, kind, remedy in _NOT_SHEETS:
        if re.match(signature, data[:200]):
            raise InputError(f"{name} is {kind}, not a sheet. {remedy}")
    return read_delimited(data, name, score)


def _neighbours(path: Path) -> list[str]:
    try:
        return [other.name for other in path.parent.iterdir()]
    except OSError:
        return []
