import json

import pytest
from pytest import approx

from auditpipe.stats.agreement import cohens_kappa

HEADER = "study_id,positives,tested,sensitivity,specificity,method,eligible,share\n"


@pytest.fixture
def compare(run, tmp_path):
    def both(a, b, *options, header=HEADER):
        (tmp_path / "a.csv").write_text(header + a)
        (tmp_path / "b.csv").write_text(header + b)
        result = run("compare", tmp_path / "a.csv", tmp_path / "b.csv", *options)
        return json.loads(result.stdout) if "--json" in options else result

    return both


def test_kappa_by_hand():
    # 35 of 50 agree, and chance gives 0.5 * 0.6 + 0.5 * 0.4 = 0.5.
    first, second = list("y" * 25 + "n" * 25), list("y" * 20 + "n" * 5 + "y" * 10 + "n" * 15)
    assert cohens_kappa(first, second) == approx((0.7 - 0.5) / (1 - 0.5))
    assert cohens_kappa(["y", "y"], ["y", "y"]) is None


def test_other_spellings_and_orders_are_no_difference(compare):
    found = compare(
        "A,20,120,90%,99%,none,,50%\nA,5,80,90%,99%,none,,x\nB,9,90,,,Bayesian,yes,X y\n",
        "B ,9,90,NR,,bayesian,,x  Y\nA,5,80,0.9,0.99,crude,yes,x\nA,20,120,0.9,0.99,None,y,0.5\n",
        "--json",
    )
    assert found["matched"] == 3
    assert found["verdict_changes"] == found["other_differences"] == found["only_in_a"] == []


A = "A,20,120,0.9,0.99,none,,\nB,20,120,0.9,0.99,none,,\nC,1,9,,,none,no,\nD,1,9,,,none,,\n"
B = "A,21,120,0.9,0.99,none,,\nB,20,120,0.9,0.90,none,,\nC,1,9,,,none,no,\nE,1,9,,,none,,\n"


def test_differences_missing_rows_and_agreement(compare):
    found = compare(A, B, "--json")
    (change,) = found["verdict_changes"]
    assert (change["study_id"], change["status_b"]) == ("B", "outside_tolerance")
    assert change["cells"] == [{"column": "specificity", "a": "0.99", "b": "0.90"}]
    assert [row["study_id"] for row in found["other_differences"]] == ["A"]
    assert [found[key][0]["study_id"] for key in ("only_in_a", "only_in_b")] == ["D", "E"]
    assert found["agreement"]["specificity"] == {"compared": 2, "agree": 1}
    kappas = [found["kappa"][name]["kappa"] for name in ("eligibility", "method", "verdict")]
    assert kappas == [1, None, 0]


def test_changed_verdicts_come_first(compare):
    said = compare(A, B).stdout
    assert said.index("within tolerance in A, outside tolerance in B") < said.index('"21" in B')


def test_an_unreadable_cell_is_not_a_blank(compare):
    found = compare("A,1,9,,,other,,\n", "A,1,9,high,,other,,\n", "--json")
    assert found["other_differences"][0]["cells"] == [
        {"column": "sensitivity", "a": "", "b": "high"}
    ]


def test_rows_that_only_their_order_pairs_are_counted(compare):
    found = compare(
        "A,1,9,,,,,\nA,2,8,,,,,\n,1,5,,,,,\n", "A,1,7,,,,,\nA,2,6,,,,,\n,2,5,,,,,\n", "--json"
    )
    assert (found["matched"], found["matched_by_order"], len(found["only_in_b"])) == (2, 2, 1)


def test_sheets_with_no_paper_in_common(compare):
    result = compare("A,1,9,,,,,\n", "B,1,9,,,,,\n")
    assert result.exit_code == 0
    assert "0 rows matched" in result.stdout


def test_sheets_without_ids_are_refused(compare):
    result = compare("1,9\n", "1,9\n", header="positives,tested\n")
    assert (result.exit_code, "study_id" in result.stderr) == (2, True)


def test_a_paper_that_only_one_excluded_is_a_disagreement(compare):
    common, header = (
        "A,all,yes,10,100\nB,,no,,\n",
        "study_id,estimate_id,eligible,positives,tested\n",
    )
    found = compare(common + "C,,no,,\n", common + "C,all,yes,30,100\n", "--json", header=header)
    assert [row["study_id"] for row in found["verdict_changes"]] == ["C"]
    # Two of three agree, and chance gives 4/9.
    assert found["kappa"]["eligibility"]["kappa"] == approx(0.4)


def test_an_assumed_accuracy_hides_no_difference(compare):
    options = ["--json", "--assume-accuracy", "90%,99%"]
    found = compare("A,1,9,90%,99%,,,\nB,1,8,,,,,\n", "A,1,9,,,,,\nB,1,8,,,,,\n", *options)
    assert found["agreement"]["sensitivity"] == {"compared": 1, "agree": 0}
    assert found["verdict_changes"] == []


def test_unreadable_judgements_do_not_agree_with_blanks(compare):
    found = compare("A,1,9,,,foo,,\nB,1,9,,,,maybe,\n", "A,1,9,,,,,\nB,1,9,,,,yes,\n", "--json")
    assert [found["kappa"][name]["agree"] for name in ("eligibility", "method")] == [1, 1]
