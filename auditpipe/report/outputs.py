"""Which files an audit writes."""

from auditpipe.report.publish import Writer
from auditpipe.report.tables import csv_writer, json_writer, parquet_writer
from auditpipe.review import Review


def audit_files(review: Review) -> dict[str, Writer]:
    """The files of the chosen formats, reports last. Libraries load only if their format is."""
    formats = review.settings.formats
    files: dict[str, Writer] = {}
    if "csv" in formats:
        files["audit.csv"] = csv_writer(review.estimates)
        files["papers.csv"] = csv_writer(review.papers)
        files["findings.csv"] = csv_writer(review.findings)
    if "parquet" in formats:
        files["audit.parquet"] = parquet_writer(review.estimates)
    if "json" in formats:
        files["summary.json"] = json_writer(review.summary)
    return files
