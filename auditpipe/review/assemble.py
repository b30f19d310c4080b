"""Runs the steps of a review in order, and checks the tables that come out."""

from dataclasses import asdict, dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from auditpipe import schema
from auditpipe._version import __version__
from auditpipe.extraction import Extraction, InputFile
from auditpipe.findings import gather_findings
from auditpipe.review import funnel
from auditpipe.review.columns import Codes, answers, known, words
from auditpipe.review.correction import correct
from auditpipe.review.effects import count_usable
from auditpipe.review.evidence import Evidence, weigh_evidence
from auditpipe.review.groups import summarise_groups
from auditpipe.review.messages import codes_by_row, count_codes, word_findings
from auditpipe.review.notes import find_notes
from auditpipe.review.predictive import recovered_prevalence
from auditpipe.review.robustness import robustness
from auditpipe.review.slips import find_slips
from auditpipe.review.triage import Triage, triage
from auditpipe.review.verdicts import Verdicts, judge
from auditpipe.settings import Settings
from auditpipe.vocabulary import FORMAT_VERSION, STATUSES

_COUNTS = [name for name in schema.INPUT_COLUMNS if name.endswith(("_correct", "_n"))]
_COUNTS += ["positives", "tested"]


@dataclass(frozen=True)
class Review:
    settings: Settings
    extraction: Extraction
    estimates: pd.DataFrame
    """The columns of `schema.Estimates`, then the sheet's other columns."""
    papers: pd.DataFrame
    findings: pd.DataFrame
    summary: dict[str, Any]
    paper_of_row: Codes
    """For each row of `estimates`, its position in `papers`."""
    row_of_finding: Codes
    """For each row of `findings`, its position in `estimates`, or -1."""
    evidence: Evidence


def review_extraction(extraction: Extraction, settings: Settings) -> Review:
    group_columns = {header: extraction.column_named(header, "--by") for header in settings.by}
    rows = triage(extraction)
    evidence = weigh_evidence(extraction.table, rows)
    estimates, raised, verdicts = _audit_rows(extraction, evidence, rows, settings)
    fatal = np.pad(rows.fatal, (0, len(raised) - len(rows.fatal)))
    findings = word_findings(raised, fatal, [file.name for file in extraction.inputs])
    row_of_finding = findings.pop("row").to_numpy()

    paper = funnel.number_papers(estimates["study_id"])
    row_units = funnel.estimate_units(estimates)
    paper_units = funnel.paper_units(row_units, paper)
    papers = pd.DataFrame(
        {
            "study_id": estimates["study_id"].array.take(funnel.first_rows(paper)),
            "status": words(paper_units.status, STATUSES),
            "estimates": np.bincount(paper),
            "largest_bias": paper_units.bias,
        }
    )
    for model, table in (
        (schema.Estimates, estimates),
        (schema.Papers, papers),
        (schema.Findings, findings),
    ):
        model.validate(table, lazy=True, inplace=True)

    summary = provenance(settings, extraction.inputs) | {
        "estimates": funnel.funnel(row_units),
        "papers": funnel.funnel(paper_units),
        "bias": _summarise_bias(verdicts),
        "findings": count_codes(findings, estimates["findings"]),
        "meta": count_usable(estimates),
        "robustness": robustness(verdicts, row_units, paper_units, paper, settings),
        "groups": {
            header: summarise_groups(column, row_units, paper, estimates["expected_bias"])
            for header, column in group_columns.items()
        },
    }
    estimates = pd.concat([_with_whole_counts(estimates), extraction.other_columns], axis=1)
    return Review(
        settings, extraction, estimates, papers, findings, summary, paper, row_of_finding, evidence
    )


def provenance(settings: Settings, inputs: tuple[InputFile, ...]) -> dict[str, Any]:
    """What every JSON output starts with. It names no folder, so it is the same on any machine."""
    chosen: dict[str, Any] = {
        k: list(v) if isinstance(v, tuple) else v for k, v in asdict(settings).items()
    }
    chosen |= {name: PurePath(chosen[name]).name for name in ("mapping", "assays") if chosen[name]}
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "settings": chosen,
        "inputs": [
            {
                "name": file.name,
                "role": file.role,
                "sha256": file.sha256,
                "read_as": dict(file.read_as),
                "columns": dict(file.columns),
                "decisions": list(file.decisions),
            }
            for file in inputs
        ],
    }


def _audit_rows(
    extraction: Extraction, evidence: Evidence, rows: Triage, settings: Settings
) -> tuple[pd.DataFrame, pd.DataFrame, Verdicts]:
    table = extraction.table
    verdicts = judge(evidence, rows, settings)
    correction = correct(table, evidence, verdicts, rows, settings)
    raised = gather_findings([extraction.findings, *find_slips(extraction, evidence, rows)])
    notes = find_notes(table, evidence, verdicts, correction, rows, settings)

    in_status = [getattr(rows, status) for status in STATUSES[:-2]]
    in_status += [verdicts.within, rows.assessed]
    results = {
        "status": words(np.select(in_status, range(len(STATUSES))), STATUSES),
        "apparent_prevalence": evidence.apparent,
        "expected_bias": verdicts.bias,
        "within_tolerance": answers(verdicts.within, rows.assessed),
        "tolerance_lower": verdicts.tolerance_lower,
        "tolerance_upper": verdicts.tolerance_upper,
        "corrected_unclipped": verdicts.unclipped,
        "corrected_prevalence": correction.prevalence,
        "corrected_lower": correction.lower,
        "corrected_upper": correction.upper,
        "estimator": correction.estimator,
        "interval_method": correction.interval_method,
        "shift": evidence.apparent - correction.prevalence,
        "probability_outside": correction.probability_outside,
        "recovered_prevalence": recovered_prevalence(table, evidence, rows),
        "findings": codes_by_row(raised, notes, len(table)),
        "accuracy_in_doubt": answers(verdicts.in_doubt, rows.assessed),
        "effective_tested": evidence.size,
        "effective_sensitivity_n": evidence.sensitivity.size,
        "effective_specificity_n": evidence.specificity.size,
    }
    columns = {n: results[n] if n in results else table[n] for n in schema.ESTIMATE_COLUMNS}
    return pd.DataFrame(columns, copy=False), raised, verdicts


def _summarise_bias(verdicts: Verdicts) -> dict[str, Any]:
    bias, outside = verdicts.bias[known(verdicts.bias)], verdicts.bias[~verdicts.within]
    return {
        "median_absolute_bias": float(np.median(np.abs(bias))) if len(bias) else None,
        "outside_overstating": int((outside > 0).sum()),
        "outside_understating": int((outside < 0).sum()),
    }


def _with_whole_counts(estimates: pd.DataFrame) -> pd.DataFrame:
    """Count columns as integers, unless one of their values is a weighted count."""
    whole = {}
    for name in _COUNTS:
        blank = estimates[name].isna().to_numpy()
        counts = estimates[name].to_numpy(np.float64, na_value=0)
        if (counts == np.round(counts)).all():
            whole[name] = pd.arrays.IntegerArray(counts.astype(np.int64), blank)
    return estimates.assign(**whole)
