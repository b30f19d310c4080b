"""Files to one canonical table, with findings about its cells."""

from auditpipe.sheets.files import decode
from auditpipe.sheets.reading import read_records, read_review

__all__ = ["decode", "read_records", "read_review"]
