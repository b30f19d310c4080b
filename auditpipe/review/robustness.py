"""How far the share outside tolerance depends on the choices behind it."""

from typing import Any

import numpy as np

from auditpipe import stats
from auditpipe.review.columns import Codes, Floats, Mask, known
from auditpipe.review.funnel import Units
from auditpipe.review.verdicts import Verdicts, is_beyond
from auditpipe.settings import Settings
from auditpipe.stats.shares import cluster_bootstrap

_TOLERANCES = (0.005, 0.01, 0.02, 0.025, 0.05)
_FEWEST_PAPERS_TO_RESAMPLE = 5


def robustness(
    verdicts: Verdicts, rows: Units, papers: Units, paper: Codes, settings: Settings
) -> list[dict[str, Any]]:
    """The review as it was run, and then with one thing changed at a time."""
    as_run = {"tolerance": settings.tolerance, "bias_at": settings.bias_at, "without": None}
    other = "corrected" if settings.bias_at == "reported" else "reported"
    variations: list[tuple[dict[str, Any], Floats]] = [({}, verdicts.bias)]
    variations += [
        ({"tolerance": t}, verdicts.bias) for t in _TOLERANCES if t != settings.tolerance
    ]
    variations.append(({"bias_at": other}, verdicts.other_bias))
    doubtful, assumed = rows.accuracy_in_doubt, rows.accuracy_assumed
    left_out = {"accuracy_in_doubt": doubtful, "accuracy_assumed": assumed}
    if doubtful.any() and assumed.any():
        left_out["both"] = doubtful | assumed
    variations += [
        ({"without": name}, np.where(dropped, np.nan, verdicts.bias))
        for name, dropped in left_out.items()
        if dropped.any()
    ]

    unadjusted_papers = ~papers.are("adjusted")
    results = []
    for change, bias in variations:
        variant: dict[str, Any] = as_run | change
        beyond = is_beyond(bias, variant["tolerance"])
        assessed = np.bincount(paper[known(bias)], minlength=len(unadjusted_papers))
        outside = np.bincount(paper[beyond], minlength=len(unadjusted_papers))
        variant["papers"] = _of_papers(outside > 0, (assessed > 0) & unadjusted_papers, settings)
        variant["estimates"] = _of_estimates(
            outside[assessed > 0], assessed[assessed > 0], settings
        )
        results.append(variant)
    return results


def _of_papers(outside: Mask, assessed: Mask, settings: Settings) -> dict[str, Any]:
    hits, size = int((outside & assessed).sum()), int(assessed.sum())
    return _share(hits, size, stats.wilson(hits, size, level=settings.level) if size else None)


def _of_estimates(outside: Codes, assessed: Codes, settings: Settings) -> dict[str, Any]:
    hits, size = int(outside.sum()), int(assessed.sum())
    limits = None
    if len(assessed) >= _FEWEST_PAPERS_TO_RESAMPLE:
        lower, upper = cluster_bootstrap(
            outside, assessed, level=settings.level, seed=settings.seed
        )
        # Papers that all agree resample to one value, which is no statement of certainty.
        limits = (lower, upper) if lower < upper else None
    return _share(hits, size, limits)


def _share(outside: int, assessed: int, limits: Any) -> dict[str, Any]:
    lower, upper = (None, None) if limits is None else map(float, limits)
    share = outside / assessed if assessed else None
    return {
        "assessed": assessed,
        "outside": outside,
        "share": share,
        "lower": lower,
        "upper": upper,
    }
