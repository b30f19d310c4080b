"""Effect sizes for a meta-analysis: the rows of meta.csv, and why other rows have none."""

import numpy as np
import pandas as pd

from auditpipe import schema, stats
from auditpipe.review.columns import SLACK, Codes, Floats, Mask, floats, is_true, known
from auditpipe.review.evidence import Evidence
from auditpipe.stats.pooling.logit_moments import boundary_logit_moments

_UNUSABLE = ("excluded", "invalid", "no_estimate", "no_accuracy")
_COLUMNS = schema.columns_of(schema.Meta)


def count_usable(estimates: pd.DataFrame) -> dict[str, object]:
    """How many rows meta.csv has, and how many it lacks for each reason."""
    by_status = estimates["status"].value_counts()
    corrected = known(floats(estimates, "corrected_prevalence"))
    usable = int(usable_rows(estimates).sum())
    left_out = {status: int(by_status.get(status, 0)) for status in _UNUSABLE}
    left_out["no_adjusted_estimate"] = int((~corrected).sum()) - sum(left_out.values())
    left_out["no_sample_size"] = int(corrected.sum()) - usable
    return {"rows": usable, "left_out": left_out}


def usable_rows(estimates: pd.DataFrame) -> Mask:
    return known(floats(estimates, "corrected_prevalence"), floats(estimates, "effective_tested"))


def effect_sizes(estimates: pd.DataFrame, evidence: Evidence, paper: Codes) -> pd.DataFrame:
    """The columns of `schema.Meta` for the usable rows, which keep their index."""
    usable = usable_rows(estimates)
    table = estimates.loc[usable, [name for name in _COLUMNS if name in schema.ESTIMATE_COLUMNS]]
    adjusted = is_true(table["status"] == "adjusted")
    tested, perfect = evidence.size[usable], np.ones(len(table))
    published = floats(estimates, "corrected_prevalence")[usable]
    share = np.where(adjusted, published, evidence.apparent[usable])
    # Dividing and multiplying by the same number can miss a whole count by a rounding error.
    as_counted = evidence.from_counts[usable] & (tested == floats(table, "tested"))
    positives = np.where(as_counted, floats(table, "positives"), share * tested)

    both = evidence.sensitivity, evidence.specificity
    accuracy = [np.where(adjusted, 1, part.value[usable]) for part in both]
    doubts = [np.where(adjusted, 0, part.variance()[usable]) for part in both]
    yi = stats.rogan_gladen(share, accuracy[0], accuracy[1], clip=False)
    vi = stats.delta_variance(positives, tested, *accuracy, *doubts)
    vi_uncorrected = stats.delta_variance(positives, tested, 1, 1)
    lower, upper = evidence.lower[usable], evidence.upper[usable]
    own = adjusted & known(lower)
    vi[own] = vi_uncorrected[own] = stats.variance_from_limits(lower[own], upper[own])

    logits = on_logit_scale(yi, vi, [positives, tested, *accuracy])
    raw_logits = on_logit_scale(share, vi_uncorrected, [positives, tested, perfect, perfect])
    size = floats(table, "tested")
    table = table.assign(
        paper=paper[usable] + 1,
        largest_in_paper=_is_largest(np.where(known(size), size, tested), adjusted, paper[usable]),
        effective_positives=positives,
        yi=yi,
        vi=vi,
        yi_logit=logits[0],
        vi_logit=logits[1],
        yi_uncorrected=share,
        vi_uncorrected=vi_uncorrected,
        yi_logit_uncorrected=raw_logits[0],
        vi_logit_uncorrected=raw_logits[1],
    )
    # Whole counts stay integers, which are quicker to write.
    schema.Meta.validate(
        table.astype({"positives": float, "tested": float}), lazy=True, inplace=True
    )
    return table[list(_COLUMNS)]


def with_moderators(effects: pd.DataFrame, other_columns: pd.DataFrame) -> pd.DataFrame:
    """The sheet's other columns after ours; `sheet_` goes before a name that is taken."""
    taken, names = {*effects.columns, *other_columns.columns}, {}
    for name in effects.columns.intersection(other_columns.columns):
        names[name] = name
        while names[name] in taken:
            names[name] = f"sheet_{names[name]}"
        taken.add(names[name])
    return pd.concat([effects, other_columns.loc[effects.index].rename(columns=names)], axis=1)


def on_logit_scale(yi: Floats, vi: Floats, study: list[Floats]) -> tuple[Floats, Floats]:
    """`study` holds the positives, tested, sensitivity and specificity, for boundary rows."""
    boundary = (yi < SLACK) | (yi > 1 - SLACK)
    inside = np.where(boundary, 0.5, yi)
    logit, variance = np.log(inside / (1 - inside)), vi / (inside * (1 - inside)) ** 2
    rows = pd.DataFrame({place: part[boundary] for place, part in enumerate(study)})
    kind = rows.groupby(list(rows.columns), sort=False).ngroup().to_numpy()
    distinct = rows.to_numpy()[np.unique(kind, return_index=True)[1]]
    means, variances = boundary_logit_moments(*np.ascontiguousarray(distinct.T))
    logit[boundary], variance[boundary] = means[kind], variances[kind]
    return logit, variance


def _is_largest(size: Floats, adjusted: Mask, paper: Codes) -> Mask:
    """One row of each paper: the largest; of several such, an adjusted one, and then the first."""
    papers = paper.max(initial=0) + 1
    rank = np.arange(len(size)) + len(size) * ~adjusted
    largest, best = np.zeros(papers), np.full(papers, 2 * len(size))
    np.maximum.at(largest, paper, size)
    tied = size == largest[paper]
    np.minimum.at(best, paper[tied], rank[tied])
    return np.asarray(best[paper] == rank)
