"""A meta-analysis of a review: which studies enter, both pools, subgroups and influence."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from auditpipe import progress, stats
from auditpipe.review.assemble import Review, provenance
from auditpipe.review.columns import Codes, floats, is_true
from auditpipe.review.effects import effect_sizes
from auditpipe.review.groups import group_labels
from auditpipe.review.pooling_models import Models, models_for, studies_of
from auditpipe.review.pooling_settings import PoolSettings

_FROM_AUDIT = ["corrected_prevalence", "corrected_lower", "corrected_upper", "shift"]
_NAMES = ["source_file", "source_row", "study_id", "estimate_id"]


@dataclass(frozen=True)
class Pooling:
    review: Review
    studies: pd.DataFrame
    """The pooled rows of meta.csv, under their positions in the audit, with a few more columns."""
    summary: dict[str, Any]


def pool_review(review: Review, choices: PoolSettings) -> Pooling:
    """The review must have a usable row."""
    settings = review.settings
    usable = effect_sizes(review.estimates, review.evidence, review.paper_of_row)
    table = usable[usable["largest_in_paper"]] if choices.per_paper == "largest" else usable
    table = _with_limits(table.join(review.estimates[_FROM_AUDIT]), settings.level)
    models = models_for(table, choices, settings.level)

    summary = provenance(settings, review.extraction.inputs)
    summary["settings"] |= asdict(choices)
    left_out = review.summary["meta"]["left_out"] | {"not_largest": len(usable) - len(table)}
    summary["selection"] = {"total": len(review.estimates), "left_out": left_out} | _tally(table)
    with progress.stage("Pooling"):
        summary |= _both_pools(table, models, np.arange(len(table)))
    summary["subgroups"] = {
        header: _subgroups(table, models, review.extraction.column_named(header, "--by"), header)
        for header in settings.by
    }
    without = models["corrected"].left_out()
    table = table.assign(estimate_without=without.estimate, tau2_without=without.tau2)
    listing = table[_NAMES].assign(estimate=without.estimate, tau2=without.tau2).astype(object)
    summary["leave_one_out"] = listing.where(listing.notna(), None).to_dict("records")
    return Pooling(review, table, summary)


def _with_limits(table: pd.DataFrame, level: float) -> pd.DataFrame:
    counts = floats(table, "effective_positives"), floats(table, "effective_tested")
    lower, upper = stats.wilson(*counts, level=level)
    return table.assign(uncorrected_lower=lower, uncorrected_upper=upper)


def _tally(table: pd.DataFrame) -> dict[str, int]:
    adjusted = is_true(table["status"] == "adjusted")
    studies = studies_of(table)
    validated = np.isfinite([studies.sensitivity_n, studies.specificity_n])
    validation = studies.validations()
    kinds = {
        "adjusted": adjusted,
        "method_not_stated": is_true(table["method"].isna()),
        "accuracy_assumed": ~adjusted & is_true(table["accuracy_origin"] == "assumed"),
        "accuracy_from_assays": ~adjusted & is_true(table["accuracy_origin"] == "assays"),
        "accuracy_in_doubt": is_true(table["accuracy_in_doubt"]),
        "accuracy_treated_as_known": ~adjusted & ~validated.all(axis=0),
        "accuracy_uncertain": validated.any(axis=0),
        "sharing_a_validation": validated.any(axis=0) & (np.bincount(validation)[validation] > 1),
    }
    counts = {"studies": len(table), "papers": table["paper"].nunique()}
    return counts | {name: int(rows.sum()) for name, rows in kinds.items()}


def _both_pools(table: pd.DataFrame, models: Models, rows: Codes) -> dict[str, Any]:
    shifts = table["shift"].iloc[rows].dropna()
    return {
        "mean_shift": float(shifts.mean()) if len(shifts) else None,
        "mean_absolute_shift": float(shifts.abs().mean()) if len(shifts) else None,
    } | {side: asdict(model.pool(rows)) for side, model in models.items()}


def _subgroups(
    table: pd.DataFrame, models: Models, column: pd.Series, header: str
) -> dict[str, Any]:
    """Groups in the order of their names. The blank one comes last, and stays out of the test."""
    group, values = pd.factorize(group_labels(column.loc[table.index]), sort=True)
    labelled = np.flatnonzero(group >= 0)
    present = [*enumerate(values), *([(-1, None)] if len(labelled) < len(table) else [])]
    groups = [
        {"value": value} | _both_pools(table, models, np.flatnonzero(group == number))
        for number, value in progress.track(f"Pooling by {header}", present)
    ]
    tests = {
        side: models[side].difference(labelled, group[labelled])
        for side in progress.track(f"Comparing by {header}", list(models))
    }
    return {
        "groups": groups,
        "difference": {side: test and test._asdict() for side, test in tests.items()},
    }
