import pandas as pd
import pytest

from auditpipe.sheets.words import read_accuracy_source, read_eligible, read_method


def sheet(header, cells):
    return pd.DataFrame({"study_id": "A", "ppv": "50%", header: list(cells)})


def check(read, header, wanted, fields):
    """Reads all the cells in one sheet, and compares them one by one."""
    result = read(sheet(header, wanted))
    rows = result.table[fields].astype(object).where(result.table[fields].notna(), None)
    found = {cell: tuple(row) for cell, row in zip(wanted, rows.to_numpy(), strict=True)}
    padded = {
        cell: (*row, *[None] * (len(fields) - len(row)))
        for cell, value in wanted.items()
        for row in [value if isinstance(value, tuple) else (value,)]
    }
    assert found == padded
    assert result.findings.empty


def test_spellings_of_a_proportion(read):
    plain = [
        "8.90%",
        "8,9 %",
        "8·9%",
        "8.9\u202f%",
        "0.089",
        "0,089",
        ".089",
        "8.9",
        " 8.9 ",
        "8.9e-2",
    ]
    marked = [
        "8.9%*",
        "8.9†",
        "8.9%a",
        "8.9ᵃ",
        "8.9²",
        "8.9 [12]",
        "8.9 (b)",
        "8.9%^a",
        "'8.9",
        "%8,9",
    ]
    foreign = ["８．９％", "٨٫٩", "8.9 percent", "\u200b8.9", "+8.9", "8.9e0%", "8.9*%"]
    check(read, "sensitivity", dict.fromkeys(plain + marked + foreign, 0.089), ["sensitivity"])


def test_limits_and_counts_beside_a_proportion(read):
    limits = [
        *("90% (82–95)", "90 (82-95)", "90 [82 to 95]", "90% (95% CI: 82%, 95%)", "90 (82; 95)"),
        *("0.90 (0.82-0.95)", "0,9 (0,82–0,95)", "90.0 (82.0,95.0)", "90%, 95% CI 82-95"),
        *(
            "90 (95%CI 82−95%)",
            "0.9 (82-95%)",
            "90%\n(82-95)",
            "90 (CI 95%: 82 - 95)",
            "90 (82, 95)*",
        ),
        *("90·0% (95% CrI 82·0–95·0)", "90 (82,0; 95,0)", "90 (82,0, 95,0)"),
    ]
    counts = [
        "45/50",
        "45 / 50",
        "45 of 50",
        "90% (45/50)",
        "45/50 (90%)",
        "45/50 = 90%",
        "90 (n=45/50)",
    ]
    both = ["90% (45/50; 82-95)", "45/50 (90%; 95% CI 82-95)", "90% (82-95) [45/50]"]
    check(
        read,
        "sensitivity",
        dict.fromkeys(limits, (0.9, 0.82, 0.95))
        | dict.fromkeys(counts, (0.9, None, None, 45, 50))
        | dict.fromkeys(both, (0.9, 0.82, 0.95, 45, 50))
        | {"90% (n=50)": (0.9, None, None, None, 50), "1,170/1,300": (0.9, None, None, 1170, 1300)}
        | {
            "100 (95-100)": (1, 0.95, 1),
            "1 (0.95-1)": (1, 0.95, 1),
            "95% (CI 90-99)": (0.95, 0.9, 0.99),
        },
        [
            "sensitivity",
            "sensitivity_lower",
            "sensitivity_upper",
            "sensitivity_correct",
            "sensitivity_n",
        ],
    )


def test_spellings_of_a_count(read):
    grouped = [
        "1300",
        "1,300",
        "1.300",
        "1 300",
        "1\xa0300",
        "1\u2009300",
        "1'300",
        "1’300",
        "1.3e3",
    ]
    others = ["1300.0", "1300,00", "1,300.00", "1.300,0", "1300*", "1300²", "n=1300", "N = 1,300"]
    large = dict.fromkeys(["1,234,567", "1.234.567", "12,34,567", "1 234 567"], 1234567)
    for cells in (dict.fromkeys(grouped, 1300) | large, dict.fromkeys(others[:-1], 1300)):
        check(read, "tested", cells, ["tested"])
    check(read, "tested", {others[-1]: 1300}, ["tested"])


def test_a_denominator_or_percentage_beside_the_positives(read):
    cells = {
        "20/120": (20, 120),
        "45/1,300": (45, 1300),
        "20 out of 120": (20, 120),
        "20 (16.7%)": (20, None, 0.167),
        "20/120 (16.7%)": (20, 120, 0.167),
        "20/120 (16.7)": (20, 120),
        "20 (16.7%; 11.1-24.3)": (20, None, 0.167, 0.111),
    }
    check(
        read, "positives", cells, ["positives", "tested", "reported_prevalence", "reported_lower"]
    )


def test_a_header_can_say_that_the_bracket_holds_a_percentage(read):
    cells = {"20 (16.7)": (20, 0.167), "1 (0.5)": (1, 0.005)}
    for header in ("Positive, n (%)", "Seropositive (%)"):
        check(read, header, cells, ["positives", "reported_prevalence"])


def test_counts_in_the_prevalence_column_are_no_reported_prevalence(read):
    check(read, "Prevalence", {"20/120": (20, 120)}, ["positives", "tested", "reported_prevalence"])


def test_markers_for_nothing(read):
    cells = [
        "",
        " ",
        "NR",
        "n/a",
        "N.A.",
        "n.r.",
        "Not reported",
        "-",
        "–",
        "—",
        ".",
        "#N/A",
        "NR*",
        "None",
    ]
    check(read, "sensitivity", dict.fromkeys(cells), ["sensitivity"])


DOUBTFUL = {
    "two values": [
        "0.97;0.96", "97, 96", "0.97,0.96", "97%/96%", "0.97/0.96", "97 96", "97\n96", "97 (96)",
        "97\n100", "IgG 97, IgM 85", "97 or 96",
    ],
    "a range": ["90-95", "90–95%", "90 to 95", "0.9-0.95"],
    "a bound": [">95%", "<0.1", "≥ 95", "over 95%", "95+"],
    "a date": [
        "2020-03-05", "5-Mar", "Mar-50", "05. Mrz", "3/5/2020", "05.03.20", "2020-03-05 00:00:00",
    ],
    "approximate": ["~90%", "ca. 90"],
    "a margin": ["90 ± 2", "90 +/- 2%"],
    "not 95% limits": ["90 (90% CI 85-94)"],
}  # fmt: skip
UNREADABLE = ["see text", "high", "9O", "#DIV/0!", "=A1/B1", "inf", "5k", "90‰", "9" * 300, "½"]


@pytest.mark.parametrize(
    ("cells", "code", "says"),
    [(cells, "ambiguous_value", says) for says, cells in DOUBTFUL.items()]
    + [
        (UNREADABLE, "unreadable_value", ""),
        (["140", "-5", "−0.2", "101%", "1e999"], "out_of_range", ""),
    ],
)
def test_a_doubtful_cell_is_a_finding_and_never_a_value(read, cells, code, says):
    result = read(sheet("Sens", cells))
    assert result.table["sensitivity"].isna().all()
    found = result.findings.sort_values("row")
    assert [
        (one.value, one.code, one.field, says in one.problem) for one in found.itertuples()
    ] == [(cell, code, "sensitivity", True) for cell in cells]


@pytest.mark.parametrize(
    ("header", "cell", "field", "code"),
    [
        ("positives", "16.7%", "positives", "unreadable_value"),
        ("positives", "20 (15)", "positives", "ambiguous_value"),
        ("positives", "-1", "positives", "out_of_range"),
        ("tested", "0", "tested", "out_of_range"),
        ("tested", "120/150", "tested", "ambiguous_value"),
        ("tested", "12 15", "tested", "ambiguous_value"),
        ("sensitivity", "51/50", "sensitivity_correct", "out_of_range"),
        ("sensitivity", "0/0", "sensitivity_n", "out_of_range"),
        ("validation_fn", "many", "sensitivity_n", "unreadable_value"),
        ("eligible", "perhaps", "eligible", "unreadable_value"),
        ("eligible", "?", "eligible", "unreadable_value"),
        ("method", "unclear", "method", "unknown_method"),
    ],
)
def test_findings_name_the_field_at_fault(read, header, cell, field, code):
    result = read(sheet(header, [cell]))
    assert result.findings[["field", "code", "column", "value"]].to_numpy().tolist() == [
        [field, code, header, cell]
    ]
    assert result.table[field].isna().all()


def test_two_denominators_that_differ_are_a_finding(read, column):
    result = read("positives,tested\n20/120,150\n20/120,120\n")
    assert column(result, "tested") == [None, 120]
    assert list(result.findings["code"]) == ["ambiguous_value"]


@pytest.mark.parametrize(
    ("rows", "positives", "tested"),
    [
        ("45;1.300;0,9", [45], [1300]),
        ("45;1,300;0.9", [45], [1300]),
        ("45;1.300;90", [45], [1300]),
        ("45;1.300;0.9", [45], [1300]),  # 1.3 cannot hold 45 positives.
        ("20.625;120;0.9", [20.625], [120]),  # Nor can 120 hold 20,625.
        ("20.625;50000;0.9", [None], [50000]),
        ("0;1.300;0.9", [0], [None]),
        ("1.200;13.000;0.9", [None], [None]),
        ("20.000;120.000;0.900\n23.000;150.000;0.960", [20, 23], [120, 150]),
        ("20.000;1300.000;0.900", [20], [1300]),
    ],
)
def test_a_mark_before_three_digits(read, column, rows, positives, tested):
    result = read(f"positives;tested;sensitivity\n{rows}\n")
    assert (column(result, "positives"), column(result, "tested")) == (positives, tested)
    doubts = (result.findings["code"] == "ambiguous_value").sum()
    assert doubts == [*positives, *tested].count(None)


def test_a_stored_number_is_never_grouped(column):
    assert column(pd.DataFrame({"positives": [20.625], "tested": [50000]}), "positives") == [20.625]


def test_a_two_by_two_table_gives_counts_and_accuracy(read):
    row = read("prevalence,TP,FN,TN,FP\n5%,103,19,399,2\n").table.iloc[0]
    assert (row["sensitivity_n"], row["specificity_n"]) == (122, 401)
    assert (row["sensitivity"], row["specificity"]) == (103 / 122, 399 / 401)


def test_labels(read, column):
    result = read("study,prevalence,exclusion reason\n 007 ,1%,no data\nN/A,1%,n/a\nND,1%,None\n")
    assert column(result, "study_id") == ["007", None, "ND"]
    assert column(result, "exclusion_reason") == ["no data", None, None]


METHODS = {
    "none": [
        *("None", "no", "N", "FALSE", "0", "unadjusted", "Not adjusted", "crude", "raw prevalence"),
        "no adjustment", "No correction", "age-standardised", "Population-weighted",
        "weighting only",
        "adjusted for age and sex", "age- and sex-adjusted", "post-stratification", "non-adjusted",
        *("not adjusted for test performance", "did not adjust for sensitivity and specificity"),
        *("weighted, but not adjusted for test performance", "weighted without test adjustment"),
        *("no test adjustment", "None (crude)", "No, weighted only", "no (age-standardised only)"),
    ],
    "rogan_gladen": [
        "Rogan-Gladen", "Rogan & Gladen (1978)", "RG", "Gart–Buck",
        "Rogan-Gladen with bootstrap CI", "Yes, Rogan-Gladen", "weighted + Rogan-Gladen",
    ],
    "bayesian": [
        "Bayesian", "Bayesian hierarchical model", "Bayes (MCMC)",
        "Bayesian MRP with test sensitivity and specificity",
    ],
    "bootstrap": ["bootstrap", "Parametric bootstrapping"],
    "other": [
        *("other", "Yes", "TRUE", "test-adjusted", "adjusted for test performance"),
        *("corrected for sensitivity and specificity", "adjusted for age, sex and test accuracy"),
        "adjusted for age and assay", "Adjusted for test performance, not weighted",
        "Other (maximum likelihood)",
    ],
    None: [
        "adjusted", "corrected", "as in the protocol", "ELISA", "regression", "not Bayesian",
        "Bayesian?",
        "unclear whether adjusted for test performance", "crude and adjusted", "none; Rogan-Gladen",
        "Rogan-Gladen in a sensitivity analysis", "bootstrap confidence intervals", "age and assay",
        *("Bayesian post-stratification", "assumed perfect sensitivity", "adjusted (weighted)?"),
        *("Rogan-Gladen: no", "adjusted for age and other things", "high sensitivity"),
    ],
}  # fmt: skip


@pytest.mark.parametrize("method", METHODS)
def test_methods_in_plain_words(method):
    assert {cell: read_method(cell) for cell in METHODS[method]} == dict.fromkeys(
        METHODS[method], method
    )


def test_adjusted_is_enough_under_a_header_about_the_test(column):
    assert column("prevalence,Test adjustment\n5%,adjusted\n", "method") == ["other"]


def test_yes_and_no():
    assert all(
        map(read_eligible, ["Yes", "y", "TRUE", "1", "1.0", "ja", "Sí", "✓", "x", "Included"])
    )
    assert {
        read_eligible(cell) for cell in ["No", "n", "0", "nein", "excluded", "No (case report)"]
    } == {False}
    assert {
        read_eligible(cell) for cell in ["yes?", "yes/no", "yes, no", "2", "-1", "no idea"]
    } == {None}


def test_a_column_of_exclusions_is_the_opposite_of_eligible(column):
    assert column("prevalence,Excluded?\n5%,yes\n5%,no\n5%,\n", "eligible") == [False, True, None]


def test_sources_of_accuracy():
    cells = [
        "Manufacturer's insert",
        "independent evaluation",
        "In-house",
        "relative",
        "manufacturer and own",
    ]
    assert list(map(read_accuracy_source, cells)) == [
        "manufacturer",
        "independent",
        "in_house",
        "relative",
        None,
    ]
