"""The two-step model against R's metafor 3.8-1."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from auditpipe.stats.pooling.two_step import two_step, two_step_difference, two_step_left_out


@pytest.fixture(scope="module")
def effects(reference):
    sheet = pd.read_csv(reference / "pooling_sheet.csv")
    return sheet["yi"].to_numpy(), sheet["vi"].to_numpy()


@pytest.mark.parametrize("row", range(4))
def test_rma(reference, effects, row):
    expected = pd.read_csv(reference / "pooling_two_step.csv").iloc[row].to_dict()
    method, test = expected.pop("tau2_estimator").lower(), expected.pop("test")
    pool = two_step(*effects, method, knapp_hartung=test == "knha")
    expected["i2"] /= 100
    assert {name: getattr(pool, name) for name in expected} == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("method", "knapp_hartung", "expected"),
    [
        ("reml", False, (18.3069962, 1.05848882e-04)),
        ("reml", True, (9.1146328259, 0.0068616666)),
        ("dl", False, (20.3516753, 3.80793787e-05)),
        ("dl", True, (9.00407617987, 0.00711810443)),
    ],
)
def test_rma_with_a_factor(effects, method, knapp_hartung, expected):
    # QM and QMp of rma(yi, vi, mods = ~ factor(0:11 %% 3), control = list(threshold = 1e-12)).
    found = two_step_difference(*effects, np.arange(12) % 3, method, knapp_hartung)
    assert (found.statistic, found.p_value) == pytest.approx(expected, rel=1e-6)
    assert found.df == 2


def test_leave1out(effects):
    left_out = two_step_left_out(*effects)
    assert left_out.estimate[[0, 5]] == pytest.approx([0.06217390138, 0.04667052364], rel=1e-6)
    assert left_out.tau2[[0, 5]] == pytest.approx([0.00302969656, 0.00203498746], rel=1e-6)


@given(st.lists(st.floats(-0.1, 1), min_size=2, max_size=9), st.floats(1e-9, 0.1))
def test_with_equal_variances_both_estimators_are_the_excess_variance(yi, vi):
    expected = max(np.var(yi, ddof=1) - vi, 0)
    for method in ("reml", "dl"):
        pool = two_step(np.array(yi), np.full(len(yi), vi), method)
        assert pool.tau2 == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("count", [1, 3])
def test_knapp_hartung_never_gives_an_interval_of_no_width(count):
    pool = two_step(np.zeros(count), np.full(count, 1e-4), knapp_hartung=True)
    assert pool.upper == pytest.approx(1.959964 * 0.01 / count**0.5)
    assert pool.outcome == ("one_study" if count == 1 else "no_heterogeneity")
