import json

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest

TAYLOR = "prevalence --sensitivity 85.7% --specificity 92.9%"
HERD = "herd --prevalence 10% --sensitivity 80% --specificity 96%"


@pytest.fixture
def calc(run):
    def result(line, *more):
        outcome = run("calc", *line.split(), *more, "--json")
        assert outcome.exit_code == 0, outcome.output
        return json.loads(outcome.stdout)

    return result


def test_table(calc):
    found = calc("table --validation-tp 176 --fp 80 --fn 20 --tn 724 --level 90%")
    assert found["sensitivity"] == pytest.approx(176 / 196)
    assert found["npv"] == pytest.approx(724 / 744)
    assert found["bias"] == pytest.approx(0.06)
    assert_allclose(found["limits"]["ppv"], binomtest(176, 256).proportion_ci(0.9, "wilson"))


def test_what_is_undefined_is_null(calc):
    found = calc("table --tp 0 --fp 0 --fn 0 --tn 2,000")
    assert found["sensitivity"] is None
    assert found["limits"]["ppv"] == [None, None]
    assert found["table"]["tn"] == 2000


def test_predictive_values(calc):
    found = calc(
        "predictive-values --prevalence 5% --sensitivity .8 --specificity 96% --tested 1000"
    )
    assert found["ppv"] == pytest.approx(40 / 78)
    assert found["table"] == pytest.approx({"tp": 40, "fp": 38, "fn": 10, "tn": 912})


def test_prevalence_prefers_the_ppv(calc):
    found = calc(f"{TAYLOR} --ppv 30% --npv 99.5% --tested 203")
    assert (round(found["prevalence"], 3), round(found["prevalence_from_npv"], 3)) == (0.034, 0.032)
    assert [round(cell) for cell in found["table"].values()] == [6, 14, 1, 182]


def test_prevalence_uses_the_npv_where_the_ppv_is_silent(calc):
    found = calc("prevalence --sensitivity 50% --specificity 100% --ppv 100% --npv 80%")
    assert found["recovered_from"] == "npv"
    assert found["prevalence"] == pytest.approx(1 / 3)


def test_herd(calc):
    found = calc(f"{HERD} --tested 30")
    assert found["herd_sensitivity"] == pytest.approx(1 - 0.884**30)
    assert found["false_alarm"] == pytest.approx(1 - 0.96**30)
    assert 0.884**24 > 0.05 > 0.884**25
    assert found["needed"]["tested"] == 25


def test_specificity(calc):
    assert calc("specificity --positives 12 --tested 4000")["specificity"] == pytest.approx(0.997)
    found = calc("specificity --reported-prevalence 5% --ppv 40% --sensitivity 70%")
    assert (found["specificity"], found["prevalence"]) == pytest.approx((0.9691, 0.0286), abs=5e-5)


def test_the_default_bias_table_is_hailes(calc, reference):
    printed = pd.read_csv(reference / "haile_table_2.csv") / 100
    assert_allclose(pd.DataFrame(calc("bias")["rows"]).iloc[:, :4], printed, rtol=0, atol=0.0005)


@pytest.mark.parametrize(
    "tolerances",
    ["--tolerance 2.5%,0.05", "--tolerance 2,5%;5%", "--tolerance 0,025 --tolerance 5%"],
)
def test_tolerance_ranges_however_the_list_is_written(calc, tolerances):
    rows = calc(f"tolerance --sensitivity 90% --specificity 90% {tolerances}")["rows"]
    limits = [(row["tolerance_lower"], row["tolerance_upper"]) for row in rows]
    assert_allclose(limits, [(0.375, 0.625), (0.25, 0.75)])


def test_two_figures_share_a_folder(calc, tmp_path):
    lines = calc("apparent --sensitivity 80%,95% --specificity 96% --prevalence 5% --out", tmp_path)
    assert [row["apparent_prevalence"] for row in lines["rows"]] == pytest.approx([0.078, 0.0855])
    line = "estimators --tested 80 --sensitivity 80% --specificity 90% --reported-prevalence 18.75%"
    (row,) = calc(line, "--out", tmp_path)["rows"]
    assert (row["rogan_gladen"], row["lew_levy"]) == pytest.approx((0.125, 0.136788194))
    assert round(row["logistic"], 2) == 0.14
    assert "95%, 96%" in (tmp_path / "true_against_apparent.svg").read_text()
    assert "Logistic approximation" in (tmp_path / "estimators.svg").read_text()
    assert (tmp_path / "estimators.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("table --tp 176 --fp 80 --fn 20 --tn 724", "+6.0 percentage points"),
        ("table --tp 0 --fp 1 --fn 0 --tn 9", "no sensitivity, since nobody is diseased"),
        (
            "predictive-values --prevalence 0 --sensitivity 1 --specificity 1",
            "nobody tests positive",
        ),
        (f"{TAYLOR} --npv 99.5% --tested 203", "true prevalence of 3.2%"),
        (HERD, "Test 25 for a 95% chance"),
        ("herd --prevalence 0 --sensitivity 90% --specificity 100%", "No animal can test positive"),
        ("specificity --positives 12 --tested 4000", "99.7"),
        ("specificity --reported-prevalence 80% --ppv 1 --sensitivity 80%", "nobody is healthy"),
        ("bias", "* +9.8"),
        ("tolerance --sensitivity 94% --specificity 99.2%", "0.0% to 26.5%"),
        ("apparent --sensitivity 80% --specificity 96%", "11.6%"),
        (
            "estimators --tested 300 --sensitivity 80% --specificity 70%",
            "no logistic approximation",
        ),
    ],
)
def test_the_text(run, line, words):
    assert words in run("calc", *line.split()).stdout


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("table --tp 0 --fp 0 --fn 0 --tn 0", "at least one subject"),
        ("table --tp 1.5 --fp 0 --fn 0 --tn 3", '--validation-tp "1.5" is not a count'),
        ("predictive-values --prevalence 5 --sensitivity 1 --specificity 1", "Write 5% or 0.05"),
        (TAYLOR, "Add --ppv or --npv"),
        ("prevalence --sensitivity 90% --specificity 1 --ppv 1", "at any prevalence"),
        (f"{HERD} --target 100%", "below 100%"),
        (f"{HERD} --tested 0", "--tested 0 is out of range"),
        ("specificity --positives 5", "either --positives with --tested"),
        ("specificity --positives 5 --tested 4", "swapped"),
        ("specificity --reported-prevalence 5% --ppv 40%", "go together"),
        ("specificity --reported-prevalence 90% --ppv 90% --sensitivity 50%", "No population"),
        ("bias --sensitivity 90,95", "--sensitivity"),
        ("tolerance --tolerance 1", "Write 1% or 0.01"),
        ("apparent --sensitivity .9,.8 --specificity .9,.8,.7", "one of each"),
        ("apparent --sensitivity .9,.8,.7,.6,.5,.4,.3 --specificity 1", "6 at most"),
        ("estimators --tested 50 --sensitivity 30% --specificity 70%", "no better than chance"),
    ],
)
def test_impossible_options_are_explained(run, line, words):
    outcome = run("calc", *line.split())
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert words in outcome.stderr
