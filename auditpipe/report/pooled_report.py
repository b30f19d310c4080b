"""Which files `pool` writes, and the order of its report."""

from collections.abc import Iterator

from auditpipe.report import pooled_methods, pooled_prose, pooled_tables, prose, rows
from auditpipe.report.document import Block, Bullets, Document, Figure, Heading, Paragraph, Section
from auditpipe.report.methods import input_blocks
from auditpipe.report.numbers import count, listed, percent, stated_percent
from auditpipe.report.pooled_prose import SIDES
from auditpipe.report.publish import Writer, text_writer
from auditpipe.report.tables import json_writer
from auditpipe.review.pooling import Pooling

POOL_FORMATS = ("json", "html", "md")
_MOST_GROUPS = 60


def pooled_files(pooling: Pooling) -> dict[str, Writer]:
    """The files of the chosen formats, reports last."""
    formats = pooling.review.settings.formats
    files = {"pooled.json": json_writer(pooling.summary)} if "json" in formats else {}
    if "html" in formats or "md" in formats:
        report = _report(pooling)
        files |= report.figure_files()
        texts = {"md": report.markdown, "html": report.html}
        files |= {f"pooled.{kind}": text_writer(texts[kind]) for kind in texts if kind in formats}
    return files


def _report(pooling: Pooling) -> Document:
    summary, findings = pooling.summary, pooling.review.findings
    sections: dict[tuple[str, str], list[Block]] = {
        ("pools", "The two pools"): [
            pooled_tables.pools(summary),
            *map(Paragraph, pooled_prose.outcomes(summary)),
            _forest(pooling),
        ],
        ("groups", "Subgroups"): [*_subgroups(pooling)],
        ("influence", "Influence of each study"): [*_influence(pooling)],
        ("selection", "Which rows were pooled"): [
            Paragraph(
                " ".join([*pooled_prose.selection(summary), pooled_prose.problems(findings)])
            ),
            pooled_tables.selection(summary),
        ],
        ("methods", "Methods"): [
            Paragraph(" ".join(pooled_methods.methods(summary))),
            Heading("Inputs, and how they were read"),
            *input_blocks(summary),
        ],
        ("limits", "Assumptions and limits"): [Bullets([*pooled_methods.limits(summary)])],
    }
    sheets = [file["name"] for file in summary["inputs"] if file["role"] == "sheet"]
    return Document(
        title="Pooled prevalence, with test error removed",
        subtitle=f"A meta-analysis of {listed(sheets)} with auditpipe {summary['version']}",
        opening=[
            *(Paragraph(alert, "alert") for alert in prose.alerts(findings)),
            Paragraph(pooled_prose.headline(summary), "lead"),
            Paragraph(" ".join(pooled_prose.shift(summary))),
            Paragraph(next(pooled_prose.selection(summary))),
            *(Paragraph(caution, "alert") for caution in pooled_prose.cautions(summary)),
        ],
        sections=[Section(*names, blocks) for names, blocks in sections.items() if blocks],
    )


def _forest(pooling: Pooling) -> Figure:
    from auditpipe.report.figures.pooled_forest import MOST_NAMED, Line, Mark, forest

    summary = pooling.summary
    studies = pooling.studies.sort_values(["corrected_prevalence", "yi"], kind="stable")
    audited = rows.rows_at(pooling.review.estimates, studies.index)
    reported = studies[["yi_uncorrected", "uncorrected_lower", "uncorrected_upper"]].to_numpy()
    lines = [
        Line(
            rows.name(row, 60) + (" †" if _is_assumed(row) else ""),
            None if row.status == "adjusted" else Mark(*figures),
            Mark(row.corrected_prevalence, row.corrected_lower, row.corrected_upper),
            "data contradict accuracy" if rows.is_contradicted(row) else rows.corrected(row),
        )
        for row, figures in zip(audited, reported, strict=True)
    ]
    pools = {side: summary[side] for side in SIDES if summary[side]["estimate"] is not None}
    pools = pools if len(lines) > 1 else {}
    texts = {side: pooled_tables.with_limits(pool) for side, pool in pools.items()}
    level = stated_percent(summary["settings"]["level"])
    caption = [
        f"Each study as reported and as corrected, in order of corrected prevalence, with {level} "
        "intervals: Wilson's for the reported figure, and the audit's for the corrected one."
    ]
    if len(lines) > MOST_NAMED:
        caption.append(f"The {count(len(lines))} studies are too many to name.")
    elif any(map(_is_assumed, audited)):
        caption.append("† Accuracy assumed.")
    if summary["selection"]["adjusted"]:
        caption.append("An estimate that its authors adjusted has one mark, with their 95% limits.")
    if pools:
        caption.append(
            "A diamond spans a pool's confidence interval; the corrected pool is dashed."
        )
    if any(pool["prediction_lower"] is not None for pool in pools.values()):
        caption.append("The line through a diamond is its prediction interval, cut at the edge.")
    return Figure("forest", " ".join(caption), forest(lines, pools, texts))


def _is_assumed(row: rows.Row) -> bool:
    return bool(row.accuracy_origin == "assumed" and row.status != "adjusted")


def _subgroups(pooling: Pooling) -> Iterator[Block]:
    for header in pooling.summary["subgroups"]:
        table = pooled_tables.subgroups(pooling.summary, header, _MOST_GROUPS)
        yield table
        yield Paragraph(" ".join(pooled_prose.difference(pooling.summary, header, len(table.rows))))


def _influence(pooling: Pooling) -> Iterator[Block]:
    without = pooling.studies["estimate_without"]
    if pooling.summary["corrected"]["estimate"] is None or not without.count():
        return
    lowest, highest = percent(without.min(), 2), percent(without.max(), 2)
    span = f"at {lowest}" if lowest == highest else f"between {lowest} and {highest}"
    failed = len(without) - without.count()
    rest = f" Of these fits, {count(failed)} did not converge." if failed else ""
    yield Paragraph(f"Leaving out any one study puts the corrected pool {span}.{rest}")
    if lowest != highest:
        yield pooled_tables.influence(pooling)
