"""Which files an audit writes."""

from auditpipe.report.publish import Writer, text_writer
from auditpipe.report.tables import csv_writer, json_writer, parquet_writer
from auditpipe.review import Review
from auditpipe.review.effects import effect_sizes, with_moderators


def audit_files(review: Review) -> dict[str, Writer]:
    """The files of the chosen formats, reports last. Libraries load only if their format is."""
    formats = review.settings.formats
    files: dict[str, Writer] = {}
    if "csv" in formats:
        files["audit.csv"] = csv_writer(review.estimates)
        files["papers.csv"] = csv_writer(review.papers)
        files["findings.csv"] = csv_writer(review.findings)
        effects = effect_sizes(review.estimates, review.evidence, review.paper_of_row)
        files["meta.csv"] = csv_writer(with_moderators(effects, review.extraction.other_columns))
    if "parquet" in formats:
        files["audit.parquet"] = parquet_writer(review.estimates)
    if "json" in formats:
        files["summary.json"] = json_writer(review.summary)
    if "xlsx" in formats:
        from auditpipe.report.workbook import workbook

        files["audit.xlsx"] = lambda stream: stream.write(workbook(review))
    if "html" in formats or "md" in formats:
        files |= _reports(review)
    return files


def _reports(review: Review) -> dict[str, Writer]:
    from auditpipe.report import referee
    from auditpipe.report.audit_figures import audit_figures
    from auditpipe.report.audit_report import audit_report

    report = audit_report(review, audit_figures(review))
    files = report.figure_files()
    if "md" in review.settings.formats:
        files["referee_notes.md"] = text_writer(lambda: referee.notes_file(review))
        files["report.md"] = text_writer(report.markdown)
    if "html" in review.settings.formats:
        files["report.html"] = text_writer(report.html)
    return files
