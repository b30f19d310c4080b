import json

import numpy as np
import pandas as pd
import pytest

import auditpipe
from auditpipe import progress


def sheet_of(**columns):
    return pd.DataFrame({"sensitivity": 0.9, "specificity": 0.99, "method": "none"} | columns)


def test_the_reference_sheet(reference):
    sheet = pd.read_csv(reference / "pooling_sheet.csv")
    summary = auditpipe.pool(reference / "pooling_sheet.csv").summary
    before, after = summary["uncorrected"], summary["corrected"]
    assert (before["estimate"], after["estimate"]) == pytest.approx((0.045142, 0.029534), abs=1e-6)
    assert (before["tau2"], after["tau2"]) == pytest.approx((1.11421, 2.62153), abs=1e-4)
    assert (before["mean"], after["mean"]) == pytest.approx((0.069, 0.073), abs=5e-4)
    shifts = sheet["positives"] / sheet["tested"] - sheet["yi"].clip(0, 1)
    assert summary["mean_shift"] == pytest.approx(shifts.mean())
    assert summary["selection"]["method_not_stated"] == 12
    assert summary["selection"]["accuracy_in_doubt"] == 1


def test_two_step_options_reach_the_model(reference):
    expected = pd.read_csv(reference / "pooling_two_step.csv").iloc[3]
    options = {"model": "two-step", "tau2": "dl", "knapp_hartung": True}
    pool = auditpipe.pool(reference / "pooling_sheet.csv", **options).summary["corrected"]
    names = ["estimate", "lower", "upper", "tau2", "prediction_lower", "prediction_upper"]
    assert [pool[name] for name in names] == pytest.approx(list(expected[names]), rel=1e-6)


def test_the_largest_usable_estimate_of_each_paper_is_taken():
    sheet = sheet_of(
        study_id=["A", "A", "A", "B", "B", None, None],
        positives=[5, 30, 90, 7, 9, 4, 12],
        tested=[100, 300, 900, 200, 200, 50, 60],
        sensitivity=[0.9, 0.9, None, 0.9, 0.9, 0.9, 0.9],
    )
    result = auditpipe.pool(sheet)
    assert result.studies["positives"].tolist() == [30, 7, 4, 12]
    left_out = result.summary["selection"]["left_out"]
    assert (left_out["not_largest"], left_out["no_accuracy"]) == (2, 1)
    assert result.summary["uncorrected"]["studies"] == result.summary["corrected"]["studies"] == 4
    assert auditpipe.pool(sheet, per_paper="all").summary["corrected"]["studies"] == 6


def test_assumed_accuracy_is_counted_apart(cases):
    summary = auditpipe.pool(cases / "clean.csv", assume_accuracy="90%,99%").summary
    assert (summary["selection"]["studies"], summary["selection"]["accuracy_assumed"]) == (5, 1)


@pytest.mark.parametrize("model", ["binomial-normal", "two-step"])
def test_adjusted_estimates_are_never_corrected_again(model):
    sheet = sheet_of(
        reported_prevalence=[0.02, 0.05, 0.11], tested=1000, specificity=0.9, method="bayesian"
    )
    summary = auditpipe.pool(sheet, model=model).summary
    assert summary["corrected"] == summary["uncorrected"]
    assert summary["mean_shift"] is None


def test_a_design_effect_is_kept():
    sheet = sheet_of(
        positives=[1000],
        tested=10_000,
        reported_prevalence=0.1,
        reported_lower=0.07,
        reported_upper=0.14,
    )
    pool = auditpipe.pool(sheet).summary["uncorrected"]
    assert pool["upper"] - pool["lower"] == pytest.approx(0.07, abs=0.002)


@pytest.mark.parametrize(
    ("columns", "sharing"),
    [
        ({"assay": ["Kit A", "kit  a", "Kit B"]}, 2),
        ({"assay": "Kit A", "specificity_n": [200, 200, 300]}, 2),
        ({"study_id": ["P", "P", "Q"]}, 2),
        ({"study_id": ["P", "Q", "R"]}, 0),
    ],
)
def test_which_studies_share_a_validation(columns, sharing):
    sheet = sheet_of(**{"positives": [20, 60, 90], "tested": 500, "specificity_n": 200} | columns)
    chosen = auditpipe.pool(sheet, per_paper="all").summary["selection"]
    assert (chosen["accuracy_uncertain"], chosen["sharing_a_validation"]) == (3, sharing)


@pytest.mark.parametrize("model", ["binomial-normal", "two-step"])
def test_subgroups_and_leave_one_out_are_pools_of_their_rows(model):
    sheet = sheet_of(
        positives=[20, 26, 33, 200, 150, 260, 70], tested=1000, place=[*"nnnsss", None]
    )
    summary = auditpipe.pool(sheet, model=model, by="place").summary
    north, south, blank = summary["subgroups"]["place"]["groups"]
    assert [group["value"] for group in (north, south, blank)] == ["n", "s", None]
    assert south["corrected"] == auditpipe.pool(sheet[3:6], model=model).summary["corrected"]
    test = summary["subgroups"]["place"]["difference"]["corrected"]
    assert (test["df"], test["p_value"] < 0.01) == (1, True)
    rest = auditpipe.pool(sheet[1:], model=model).summary["corrected"]["estimate"]
    assert summary["leave_one_out"][0]["estimate"] == pytest.approx(rest, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "twostep"}, 'Did you mean "two-step"'),
        ({"tau2": "dl"}, "Add --model two-step"),
        ({"knapp_hartung": True}, "Add --model two-step"),
        ({"per_paper": "first"}, "largest, all"),
        ({"formats": "csv"}, "nothing that pool writes"),
        ({"by": "nowhere"}, "not a column"),
    ],
)
def test_bad_options_name_their_remedy(cases, options, message):
    with pytest.raises(auditpipe.InputError, match=message):
        auditpipe.pool(cases / "clean.csv", **options)


def test_nothing_to_pool():
    with pytest.raises(auditpipe.InputError, match=r"1 row with no sensitivity.*--assume-accuracy"):
        auditpipe.pool(pd.DataFrame({"positives": [5], "tested": [100]}))


def test_pool_and_audit_share_a_folder(cases, tmp_path):
    audit = auditpipe.audit(cases / "clean.csv", formats="csv,json")
    pooled = auditpipe.pool(cases / "clean.csv", formats="json")
    pooled.summary["corrected"].clear()
    written = [*audit.write(tmp_path), *pooled.write(tmp_path)]
    assert all(path.exists() for path in written)
    audit.write(tmp_path)
    assert json.loads((tmp_path / "pooled.json").read_text())["corrected"]["studies"] == 4


def test_serotracker(real):
    tasks = set()
    with progress.listening(lambda task, *_: tasks.add(task)):
        result = auditpipe.pool(
            real / "serotracker_2021-12.csv", mapping="serotracker", by="Test Type"
        )
    summary = result.summary
    # The papers that are adjusted, within tolerance and outside it.
    assert summary["corrected"]["studies"] == 126 + 380 + 219
    groups = summary["subgroups"]["Test Type"]["groups"]
    assert sum(group["corrected"]["studies"] for group in groups) == 725
    assert all(group["corrected"]["outcome"] == "estimated" for group in groups)
    assert np.isfinite(result.studies["estimate_without"]).all()
    assert {"Pooling by Test Type", "Leaving out each study"} <= tasks
