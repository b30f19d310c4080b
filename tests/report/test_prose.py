"""The results stay true and grammatical with zero, one or several papers in every group."""

import itertools
import re

import pandas as pd
import pytest

import auditpipe
from auditpipe.report import prose

KINDS = {
    "excluded": {"eligible": "no"},
    "adjusted": {"method": "bayesian"},
    "no_accuracy": {"sensitivity": ""},
    "within": {},
    "outside": {"specificity": "0.9"},
}
BASE = {"positives": "200", "tested": "1000", "sensitivity": "0.96", "specificity": "0.99"}
SLIPS = re.compile(
    r"\b1 (\(\d+%\) )?(\w+ )?(papers|estimates|rows|were)\b"
    r"|\b([02-9]|\d\d+) (\(\d+%\) )?(\w+ )?(paper|estimate|row|was)\b"
    r"|\b(Of the|All|None of the) [01]\b|\b0 \(|nan|None\b(?! of)|  | [,.]|\(\)"
)


def text(method="none", **numbers):
    rows = [BASE | {"method": method} | KINDS[k] for k, n in numbers.items() for _ in range(n)]
    summary = auditpipe.audit(pd.DataFrame(rows).fillna("")).summary
    return " ".join([*prose.headline(summary), *prose.conditions(summary), *prose.results(summary)])


@pytest.mark.parametrize("numbers", [*itertools.product((0, 1), repeat=5)][1:], ids=str)
def test_no_slip_in_number(numbers):
    for method, scale in (("none", 1), ("", 1 + 2 * (sum(numbers) % 2))):
        groups = {kind: scale * number for kind, number in zip(KINDS, numbers, strict=True)}
        said = text(method, **groups)
        assert not SLIPS.search(said), said


@pytest.mark.parametrize(
    ("numbers", "sentence"),
    [
        (
            {"within": 1},
            "The one paper that could be assessed had an expected bias of no more than",
        ),
        ({"outside": 1}, "The one paper that could be assessed had an expected bias of more than"),
        ({"outside": 2}, "Both papers that could be assessed had an expected bias of more than"),
        ({"within": 3}, "None of the 3 papers that could be assessed had an expected bias of more"),
        ({"adjusted": 3}, "All 3 papers included adjusted for test error (with a Bayesian model)."),
        ({"excluded": 1}, "1 paper was excluded as not eligible, which left none."),
        ({"no_accuracy": 2}, "No paper could be assessed"),
        ({"no_accuracy": 1, "outside": 1, "within": 3}, "being outside tolerance is 25%."),
        ({"no_accuracy": 2, "within": 1}, "the one assessed, none of them would be outside"),
    ],
)
def test_small_groups(numbers, sentence):
    assert sentence in text(**numbers)


def test_an_unstated_method_is_never_called_a_failure_to_adjust():
    said = text("", outside=2, adjusted=1)
    assert "for 2 papers the sheet does not state whether they adjusted" in said
    assert "did not adjust" not in said


def test_haile_2023_results(samples):
    said = " ".join(prose.results(auditpipe.audit(samples / "synthetic_review.csv").summary))
    for phrase in (
        "covers 100 papers",
        "48 papers were excluded as not eligible, which left 52",
        "7 (13%) adjusted for test error (5 with the Rogan-Gladen formula, 1 with a Bayesian",
        "45 (87%) did not adjust",
        "21 (47%) lacked",
        "Of the 24 papers assessed, 11 (46%) were within",
        "13 (54%) were outside",
        "beyond 5 points in 4",
        "about 11 of them",
    ):
        assert phrase in said
