"""Which files an audit writes."""

from auditpipe.report import referee
from auditpipe.report.audit_figures import begin_figures
from auditpipe.report.audit_report import audit_report
from auditpipe.report.publish import Writer, text_writer
from auditpipe.report.tables import csv_writer, json_writer, parquet_writer
from auditpipe.review.assemble import Review
from auditpipe.review.effects import effect_sizes, with_moderators


def audit_files(review: Review) -> dict[str, Writer]:
    """The files of the chosen formats, reports last."""
    if not review.settings.has_reports:
        return _tables(review)
    figures = begin_figures(review)
    files = _tables(review)
    report = audit_report(review, figures)
    files |= report.figure_files()
    if "md" in review.settings.formats:
        files["referee_notes.md"] = text_writer(lambda: referee.notes_file(review))
        files["report.md"] = text_writer(report.markdown)
    if "html" in review.settings.formats:
        files["report.html"] = text_writer(report.html)
    return files


def _tables(review: Review) -> dict[str, Writer]:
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

        content = workbook(review)
        files["audit.xlsx"] = lambda stream: stream.write(content)
    return files
