"""Percent or fraction."""

import pytest

PERCENT = '[units]\nreported_prevalence = "percent"'


@pytest.mark.parametrize(
    ("sheet", "wanted", "warned"),
    [
        ("prevalence\n0.4\n0.8\n1", [0.4, 0.8, 1], []),
        ("prevalence\n0.4\n8\n12", [0.004, 0.08, 0.12], []),
        ("prevalence\n0\n0\n0\n12", [0, 0, 0, 0.12], []),
        ("prevalence\n12%\n13%\n0.4", [0.12, 0.13, 0.4], []),
        ("prevalence (%)\n0.4\n0.8", [0.004, 0.008], []),
        ("prevalence_pct\n0.4", [0.004], []),
        ("Prevalence (95% CI)\n0.4 (0.3-0.5)", [0.4], []),
        ("Prevalence % (95% CI)\n0.4 (0.3-0.5)", [0.004], []),
        ("prevalence (proportion)\n0.4\n1.2", [0.4, None], []),
        ("prevalence\n0.4\n0.5\n140", [0.4, 0.5, None], []),
        ("prevalence\n0.8 (0.4-1.6)\n0.9 (0.5-1.8)", [0.008, 0.009], []),
        ("prevalence,xi,ni\n0.4,4,1000\n0.4,400,1000\n0.2,,", [0.004, 0.4, 0.2], [2]),
        ("prevalence,xi,ni\n0.4,4,1000\n0.8,8,1000\n0.6,,", [0.004, 0.008, 0.006], [2, 3, 4]),
        ("prevalence,xi,ni\n0.5,4,1000", [0.005], [2]),
        ("prevalence,xi,ni\n0.4,4,1000\n1.2,12,1000", [0.004, 0.012], []),
        ("prevalence,xi,ni\n1,10,1000\n1,50,50\n0.2,,", [0.01, 1, 0.2], [2]),
        ("prevalence (%),xi,ni\n0.4,400,1000\n0.4,,", [0.4, 0.004], [2]),
        ("prevalence (%),xi,ni\n0.1,50,1000\n6,,", [0.001, 0.06], []),
    ],
)
def test_prevalence(read, column, sheet, wanted, warned):
    result = read(sheet)
    assert column(result, "reported_prevalence") == wanted
    assert list(result.findings.query("code == 'scale_from_counts'")["source_row"]) == warned


def test_a_units_line_outranks_all_but_a_percent_sign(column):
    sheet = "prevalence,xi,ni\n0.4,400,1000\n12%,,\n"
    assert column(sheet, "reported_prevalence", mapping=PERCENT) == [0.004, 0.12]
    fraction = PERCENT.replace("percent", "fraction")
    assert column(sheet + "3,,", "reported_prevalence", mapping=fraction) == [0.4, 0.12, None]


def test_half_above_one_is_a_refusal(refusal):
    assert '"Prev"' in refusal("Prev\n0.4\n1.2")


def test_accuracy_is_judged_cell_by_cell(column):
    assert column("ppv,Sens (%)\n1,90\n1,0.9\n1,1\n1,100", "sensitivity") == [0.9, 0.9, 1, 1]


@pytest.mark.parametrize(
    ("rows", "mapping", "lower", "upper"),
    [
        ("0.5%,0.2,0.9", None, [0.002], [0.009]),
        ("1.5,0.9,2.4", None, [0.009], [0.024]),
        ("0.5,0.2,0.9", PERCENT, [0.002], [0.009]),
        ("0.5,0.2,0.9", None, [0.2], [0.9]),
        ("0,0,0.7\n12,9,15", None, [0, 0.09], [0.007, 0.15]),
        ("0,0,0.07\n0.12,0.09,0.15", None, [0, 0.09], [0.07, 0.15]),
        ("0,0,3.6", None, [0], [0.036]),
        ("16.7%,0.11,0.24", None, [0.11], [0.24]),
        ("0.167,11,24", None, [0.11], [0.24]),
        ("0.98,0.95,1.01", None, [0.95], [None]),
        ("0.5,20%,90%", None, [0.2], [0.9]),
    ],
)
def test_limits_follow_their_estimate(read, column, rows, mapping, lower, upper):
    result = read(f"prevalence,reported_lower,reported_upper\n{rows}", mapping)
    assert (column(result, "reported_lower"), column(result, "reported_upper")) == (lower, upper)


def test_limits_of_counts_alone_take_the_scale_that_encloses_them(column):
    sheet = "xi,ni,lower,upper\n5,1000,0.2,0.9\n500,1000,0.47,0.53"
    assert column(sheet, "reported_lower") == [0.002, 0.47]


def test_each_decision_is_stated(read):
    decisions = read("Prev (%),Sens\n0.4,0.9").inputs[0].decisions
    assert decisions == (
        '"Prev (%)" was read as percentages, as its header says.',
        '"Sens" was read as fractions, since no value exceeds 1.',
    )
