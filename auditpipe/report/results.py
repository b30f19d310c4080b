"""The tables of the report."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from auditpipe.findings import CODES
from auditpipe.report import rows
from auditpipe.report.document import Block, Bullets, Paragraph, Table
from auditpipe.report.numbers import (
    BLANK,
    count,
    percent,
    points,
    share,
    stated_percent,
    stated_points,
)
from auditpipe.report.text import one_line
from auditpipe.review import guide
from auditpipe.review.assemble import Review

Summary = Mapping[str, Any]

_LISTED = 10
_MOST_GROUPS = 40
_MOST_MESSAGES = 20
_MARKS = {
    "†": "The accuracy was assumed.",
    "‡": "The sheet states no method; if the paper did adjust, this bias does not apply.",
}
_WITHOUT = {
    "accuracy_in_doubt": "Without estimates whose accuracy is in doubt",
    "accuracy_assumed": "Without estimates whose accuracy was assumed",
    "both": "Without either kind",
}


def funnel_counts(summary: Summary) -> list[tuple[str, int, int]]:
    """Each step of the funnel, indented, with its number of papers and of estimates."""
    limit = stated_points(summary["settings"]["tolerance"], "point")
    steps = {
        "total": "In the review",
        "excluded": "  Excluded",
        "invalid": "  Invalid",
        "no_estimate": "  No estimate",
        "included": "Included",
        "adjusted": "  Adjusted for test error",
        "unadjusted": "  Not adjusted",
        "no_accuracy": "    No accuracy given",
        "assessed": "Assessed",
        "within_tolerance": f"  Within tolerance ({limit})",
        "outside_tolerance": "  Outside tolerance",
    }
    papers, estimates = summary["papers"], summary["estimates"]
    counts = [(label, papers[key], estimates[key]) for key, label in steps.items()]
    return counts + [
        (f"Bias beyond {stated_points(float(key), 'point')}", papers["beyond"][key], number)
        for key, number in estimates["beyond"].items()
        if float(key) > summary["settings"]["tolerance"]
    ]


def funnel_rows(summary: Summary, *, with_empty: bool = True) -> list[tuple[str, str, str]]:
    return [
        (label, count(papers), count(estimates))
        for label, papers, estimates in funnel_counts(summary)
        if with_empty or papers or estimates
    ]


def funnel_table(summary: Summary) -> Table:
    return Table(
        "Papers and estimates at each step. A paper counts once, by the first of these that any of "
        "its rows is: adjusted, outside tolerance, within it, without accuracy.",
        ("Step", "Papers", "Estimates"),
        funnel_rows(summary),
    )


def exclusions(review: Review) -> Iterator[Block]:
    estimates = review.estimates
    reasons = estimates.loc[estimates["status"] == "excluded", "exclusion_reason"]
    if not reasons.count():
        return
    tally = reasons.str.strip().fillna("No reason given").value_counts()
    lines = [(one_line(str(reason), 120), count(n)) for reason, n in tally[:_LISTED].items()]
    if len(tally) > _LISTED:
        lines.append(("All other reasons", count(tally[_LISTED:].sum())))
    yield Table("Reasons for exclusion.", ("Reason", "Rows"), lines)


def largest_biases(review: Review) -> Iterator[Block]:
    estimates = review.estimates
    sound = estimates["expected_bias"].mask(estimates["accuracy_in_doubt"].fillna(False))
    if sound.count():
        yield _estimate_table(
            review,
            sound,
            "The largest expected biases among estimates whose accuracy is not in doubt. A "
            "positive bias means that the reported figure would overstate the prevalence.",
        )


def in_doubt(review: Review) -> Iterator[Block]:
    estimates, number = review.estimates, review.summary["estimates"]["accuracy_in_doubt"]
    yield Paragraph(
        f"In {count(number)} of the assessed estimates, the share of positive tests is below the "
        "false-positive rate or above the sensitivity. That is either chance, or a sign that the "
        "stated accuracy does not fit the study. Such estimates keep their verdict and stay in the "
        "counts, but their bias is a reason to ask about the accuracy, and no more."
    )
    some = f" (the {_LISTED} with the largest nominal bias)" if number > _LISTED else ""
    yield _estimate_table(
        review,
        estimates["expected_bias"].where(estimates["accuracy_in_doubt"].fillna(False)),
        f"Estimates whose accuracy is in doubt{some}.",
    )


def _estimate_table(review: Review, bias: pd.Series, caption: str) -> Table:
    listed = rows.rows_at(review.estimates, rows.largest_first(bias, _LISTED))
    marks = [_marks(row) for row in listed]
    caption += "".join(f" {mark} {text}" for mark, text in _MARKS.items() if mark in "".join(marks))
    level = stated_percent(review.settings.level)
    several_files = sum(file.role == "sheet" for file in review.extraction.inputs) > 1
    return Table(
        caption,
        (
            "Paper",
            "Row",
            "Reported",
            "Sens.",
            "Spec.",
            "Bias, points",
            f"Corrected ({level} interval)",
        ),
        [
            (
                f"{rows.name(row, 60)} {mark}".strip(),
                rows.place(row) if several_files else str(row.source_row),
                percent(row.apparent_prevalence),
                stated_percent(row.sensitivity),
                stated_percent(row.specificity),
                points(row.expected_bias, review.settings.tolerance),
                rows.corrected(row),
            )
            for row, mark in zip(listed, marks, strict=True)
        ],
    )


def _marks(row: rows.Row) -> str:
    return ("†" if row.accuracy_origin == "assumed" else "") + ("" if row.method else "‡")


def firmness(summary: Summary) -> Iterator[Block]:
    as_run, *variants = summary["robustness"]
    level = stated_percent(summary["settings"]["level"])
    if (papers := as_run["papers"])["assessed"]:
        yield Paragraph(
            f"The share of assessed papers outside tolerance is {share(papers['share'])}, with a "
            f"{level} interval of {share(papers['lower'])} to {share(papers['upper'])}. The "
            "interval allows for the number of papers only. The table changes one choice at a time."
        )

    def label(variant: Summary) -> str:
        if variant["without"]:
            return _WITHOUT[variant["without"]]
        if variant["bias_at"] != as_run["bias_at"]:
            return f"Bias at the {variant['bias_at']} prevalence"
        return f"Tolerance of {stated_points(variant['tolerance'], 'point')}"

    first = f"As run: {label(as_run).lower()}, bias at the {as_run['bias_at']} prevalence"
    yield Table(
        f"The share outside tolerance, with {level} intervals. Estimates get an interval only "
        "where at least five papers are assessed and they do not all have the same share.",
        ("Analysis", "Papers", "Share", "Estimates", "Share"),
        [
            (name, *_share_cells(variant["papers"]), *_share_cells(variant["estimates"]))
            for name, variant in [(first, as_run), *((label(v), v) for v in variants)]
        ],
    )


def _share_cells(result: Summary) -> tuple[str, str]:
    limits = ""
    if result["lower"] is not None:
        limits = f" ({share(result['lower'])} to {share(result['upper'])})"
    return (
        f"{count(result['outside'])} of {count(result['assessed'])}",
        share(result["outside"], result["assessed"]) + limits,
    )


def group_table(header: str, groups: list[Summary], tolerance: float) -> Table:
    caption = (
        f"Papers by {header}. A paper counts in each group in which it has a row. The biases, in "
        "points, are those of the group's assessed estimates."
    )
    if len(groups) > _MOST_GROUPS:
        caption += f" These are the {_MOST_GROUPS} largest of {count(len(groups))} groups; "
        caption += "summary.json and audit.xlsx have them all."
        groups = sorted(groups, key=lambda group: -group["papers"]["total"])[:_MOST_GROUPS]
    steps = ("total", "included", "adjusted", "no_accuracy", "assessed")

    def cells(group: Summary) -> tuple[str, ...]:
        papers, has_bias = group["papers"], group["median_bias"] is not None
        outside = papers["outside_tolerance"]
        return (
            one_line(group["value"] or "(blank)", 80),
            *(count(papers[step]) for step in steps),
            f"{count(outside)} ({share(outside, papers['assessed'])})"
            if papers["assessed"]
            else BLANK,
            points(group["median_bias"], tolerance) if has_bias else BLANK,
            points(group["largest_bias"], tolerance, signed=False) if has_bias else BLANK,
        )

    names = ("Papers", "Included", "Adjusted", "No accuracy", "Assessed", "Outside")
    return Table(
        caption,
        (one_line(header, 80), *names, "Median bias", "Largest size"),
        [*map(cells, groups)],
    )


def data_problems(review: Review) -> Iterator[Block]:
    findings = review.findings
    errors = findings["severity"] == "error"
    if findings.empty:
        yield Paragraph("The checks found no error and gave no warning.")
    else:
        yield Paragraph(
            "An error makes its row invalid. A warning suggests a slip in the paper or in the "
            "extraction, and does not say which. All of them are in findings.csv."
        )
        kinds = findings.groupby(["severity", "code"]).size().reset_index().to_numpy().tolist()
        yield Table(
            "Errors and warnings.",
            ("Code", "Severity", "Meaning", "Number"),
            [(code, severity, CODES[code].meaning, count(n)) for severity, code, n in kinds],
            "lllr",
        )
        # Every kind gets an example before any kind gets a second.
        turn = findings.groupby(["severity", "code"]).cumcount()
        first = pd.DataFrame({"warning": ~errors, "turn": turn}).sort_values(["warning", "turn"])
        examples = findings.loc[first.index[:_MOST_MESSAGES]].sort_index()
        if len(examples) < len(findings):
            yield Paragraph(f"These are {len(examples)} of the {count(len(findings))} messages.")
        yield Bullets([f"{m} ({s})" for m, s in examples[["message", "severity"]].to_numpy()])
    notes = [
        (code, CODES[code].meaning, count(number))
        for code, number in review.summary["findings"].items()
        if CODES[code].severity == "note"
    ]
    if notes:
        yield Table(
            "Notes, which record assumptions. The findings column of audit.csv has each row's.",
            ("Code", "Meaning", "Estimates"),
            notes,
            "llr",
        )


def bias_table() -> Table:
    return Table(
        "The expected bias in points, by accuracy and true prevalence: Table 2 of Haile (2023), "
        "computed afresh.",
        ("Sensitivity", "Specificity", *map(stated_percent, guide.PREVALENCES)),
        [
            (*map(stated_percent, test), *(points(round(bias, 3)) for bias in biases))
            for test, biases in guide.biases(guide.PREVALENCES).items()
        ],
        "ll" + "r" * len(guide.PREVALENCES),
    )
