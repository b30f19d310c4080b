"""The order of the report: the finding, the evidence, the problems, then methods and limits."""

from collections.abc import Callable, Iterator, Mapping

from auditpipe.report import methods, prose, referee, results
from auditpipe.report.document import (
    Block,
    Bullets,
    Document,
    Figure,
    Heading,
    Paragraph,
    Section,
    Widget,
)
from auditpipe.report.explorer import explorer
from auditpipe.report.numbers import count, listed
from auditpipe.review.assemble import Review

_MOST_NOTES = 300


def audit_report(review: Review, wait_for_figures: Callable[[], Mapping[str, Figure]]) -> Document:
    summary = review.summary
    # The slow parts come first, since the figures may still be on their way.
    table, notes = explorer(review), [*_notes(review)]
    figures = wait_for_figures()

    def figure(*names: str) -> list[Block]:
        return [figures[name] for name in names if name in figures]

    sections: dict[tuple[str, str], list[Block]] = {
        ("results", "Results"): [
            *map(Paragraph, prose.results(summary)),
            *figure("funnel"),
            results.funnel_table(summary),
            *results.exclusions(review),
        ],
        ("bias", "Bias and correction"): [
            *figure("reported_corrected", "bias_distribution"),
            *results.largest_biases(review),
            *figure("largest_shifts"),
            *_in_doubt(review),
        ],
        ("firmness", "How firm the finding is"): (
            [*results.firmness(summary)] if summary["estimates"]["assessed"] else []
        ),
        ("groups", "Subgroups"): [
            results.group_table(header, groups, review.settings.tolerance)
            for header, groups in summary["groups"].items()
        ],
        ("guide", "When test error matters"): [
            Paragraph(
                "False positives raise the share of positive tests most where prevalence is low, "
                "and false negatives lower it most where prevalence is high. In between, the two "
                "cancel. This section holds for any study, and does not use the sheet."
            ),
            *figure("bias_by_prevalence", "tolerable_prevalence"),
            results.bias_table(),
        ],
        ("estimates", "All estimates"): [table],
        ("notes", "Referee's notes"): notes,
        ("problems", "Data problems"): [*results.data_problems(review)],
        ("methods", "Methods"): methods.methods_blocks(review),
        ("limits", "Assumptions and limits"): [Bullets(methods.limits(review))],
    }
    sheets = [file.name for file in review.extraction.inputs if file.role == "sheet"]
    finding, *context = prose.headline(summary)
    return Document(
        title="Test error in seroprevalence estimates",
        subtitle=f"An audit of {listed(sheets)} with auditpipe {summary['version']}",
        opening=[
            *(Paragraph(alert, "alert") for alert in prose.alerts(review.findings)),
            Paragraph(finding, "lead"),
            *map(Paragraph, context),
            *(Paragraph(condition, "alert") for condition in prose.conditions(summary)),
            *_invalid_rows(summary["estimates"]["invalid"]),
        ],
        sections=[Section(*names, blocks) for names, blocks in sections.items() if blocks],
    )


def _invalid_rows(number: int) -> Iterator[Block]:
    if number:
        rows = (
            "1 row has an error and was"
            if number == 1
            else f"{count(number)} rows have errors and were"
        )
        yield Paragraph(f'{rows} not audited. See "Data problems".', "alert")


def _in_doubt(review: Review) -> Iterator[Block]:
    if review.summary["estimates"]["accuracy_in_doubt"]:
        yield Heading("Accuracy in doubt")
        yield from results.in_doubt(review)


def _notes(review: Review) -> Iterator[Block]:
    papers = review.summary["papers"]["outside_tolerance"]
    if not papers:
        return
    yield Paragraph(referee.introduction(review))
    if papers > _MOST_NOTES:
        yield Paragraph(
            f"report.html has the first {_MOST_NOTES} of {count(papers)} notes, and "
            "referee_notes.md has them all."
        )
    notes = referee.referee_notes(review, _MOST_NOTES)
    yield Widget("referee_notes.html", notes, "The notes are in referee_notes.md.")
