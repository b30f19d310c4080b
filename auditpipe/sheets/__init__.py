"""Files to one canonical table, with findings about its cells."""

from auditpipe.sheets.files import decode
from auditpipe.sheets.mapping_draft import draft_mapping
from auditpipe.sheets.reading import read_records, read_review

__all__ = ["decode", "draft_mapping", "read_records", "read_review"]
