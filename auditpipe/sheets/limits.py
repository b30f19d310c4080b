"""How much can be read. Every limit is far above real use, and passing one is a refusal."""

from typing import NamedTuple

from auditpipe.errors import InputError


class Limit(NamedTuple):
    most: int
    unit: str
    remedy: str

    def check(self, amount: int, where: str) -> None:
        if amount > self.most:
            raise self.refusal(where)

    def refusal(self, where: str) -> InputError:
        return InputError(f"{where} is over the limit of {self.most:,} {self.unit}. {self.remedy}")


_SPLIT = "Remove the columns that the audit does not need, or split it into several files."

FILE_BYTES = Limit(1_000_000_000, "bytes", _SPLIT)
ROWS = Limit(5_000_000, "rows", "Split it into several files.")
COLUMNS = Limit(2_000, "columns", "Delete the columns that the audit does not need.")
CELLS = Limit(200_000_000, "cells", _SPLIT)
CELL_LENGTH = Limit(100_000, "characters in a cell", "Shorten that cell.")
PARQUET_BYTES = Limit(2_000_000_000, "bytes of text when unpacked", _SPLIT)
WORKBOOK_BYTES = Limit(250_000_000, "bytes when unpacked", "Save the tab with the data as CSV.")
WORKBOOK_CELLS = Limit(
    30_000_000,
    "cells from A1 to the last row and column with a value",
    "Delete stray values far from the table, or save the table as CSV.",
)
MAPPING_BYTES = Limit(1_000_000, "bytes for a mapping", "Check that it is the mapping file.")
HEADER_WITHIN = 100
"""The header is looked for in this many rows that are not empty."""
