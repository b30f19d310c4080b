import pytest

from auditpipe.schema import INPUT_COLUMNS
from auditpipe.sheets.headers import concerns_adjustment, recognise

SPELLINGS = {
    "study_id": [
        "Study ID", "STUDYID", "studyId", "study.id", "Study", "Author, year", "Author (Year)",
        "First author", "Reference", "Paper",
    ],
    "positives": [
        "No. positive", "n_pos", "nPos", "# positive", "xi", "Events", "Seropositive (n)",
        "Number of positives", "n/N", "Positive/tested", "No. +ve", "Tested positive",
        "IgG positive", "Positives (n)", "Number seropositive", "Positive samples",
    ],
    "tested": [
        "N", "ni", "Sample size", "samplesize", "Sample size (n)", "No. examined", "Number tested",
        "n_tested", "Total tested", "Denominator", "No. of samples tested", "Total (N)",
        "Participants (n)",
    ],
    "reported_prevalence": [
        "Prevalence", "Seroprevalence (%)", "Sero-prevalence, %", "% positive", "prev",
        "Crude prevalence", "Apparent prevalence", "SARS-CoV-2 IgG seroprevalence", "Prävalenz [%]",
        "Prevalence*", "Seropositivity rate", "Prevalence\n(%)", "Percent seropositive",
        "Prevalence estimate", "Reported seroprevalence in %",
    ],
    "sensitivity": [
        "Sens.", "SENSITIVITY", "Test sensitivity (%)", "Se", "Sensitivität",
        "Sensitivity (manufacturer)", "assay_sensitivity", "Sensitivity of the test",
        "Sensitivity (0-1)", "Sensitivity, % (n/N)",
    ],
    "specificity_n": ["Specificity n", "spec_n", "Known negatives", "n (specificity)"],
    "method": [
        "Method", "Adjustment method", "Test adjustment", "Adjusted for test performance?",
        "Test-adjusted (Y/N)", "Correction method", "Corrected for sensitivity and specificity",
        "Adjusted for test", "Method of adjustment for test error", "Rogan-Gladen correction",
    ],
    "assay": ["Assay", "Test name", "Test kit", "Serological test used"],
    "ppv": ["PPV", "Positive predictive value (%)"],
    "exclusion_reason": ["Reason for exclusion"],
    None: [
        "No.", "Year", "n/a", "NR", "#N/A",
        "Age", "Population", "Prevalence per 1000", "Prevalence (per 100,000)",
        "Prevalence SE", "Prevalence (SE)", "Sensitivity analysis", "Prevalence ratio", "Negatives",
        "Female (%)", "n (female)", "Expected prevalence", "Sampling method", "Test type",
        "Population adjustment", "Species", "Season", "Notes", "p", "Tested (%)", "Lower age",
        "Prevalence 90% CI", "logit prevalence", "X", "Adjusted OR", "Weighted n",
        "Positive control OD",
    ],
}  # fmt: skip


@pytest.mark.parametrize("field", SPELLINGS)
def test_usual_spellings(field):
    found = {header: (one := recognise(header)) and one.field for header in SPELLINGS[field]}
    assert found == dict.fromkeys(SPELLINGS[field], field)


def test_our_own_names_mean_themselves(read):
    sheet = ",".join(INPUT_COLUMNS) + "\nA" + "," * (len(INPUT_COLUMNS) - 1)
    assert read(sheet).inputs[0].columns == {name: name for name in INPUT_COLUMNS}


@pytest.mark.parametrize(
    ("sheet", "wanted"),
    [
        ("Author,Title,DOI,Study ID,Prevalence\na,b,c,d,5%", {"study_id": "Study ID"}),
        ("n,N\n20,120", {"positives": "n", "tested": "N"}),
        ("Cases,Total\n20,120", {"positives": "Cases", "tested": "Total"}),
        ("Positive,Tested,Total\n20,120,200", {"tested": "Tested"}),
        ("Prevalence,SE\n5%,0.01", {"sensitivity": None}),
        ("Prevalence,Se,Sp\n5%,0.9,0.99", {"sensitivity": "Se", "specificity": "Sp"}),
        ("Prevalence,SE,Sens,Spec\n5%,0.01,0.9,0.99", {"sensitivity": "Sens"}),
        ("Prevalence,SE,Specificity\n0.2,0.02,0.99", {"sensitivity": None}),
        ("Prev,Sens,Spec,n\n5,90,99,120", {"tested": "n"}),
        ("Prev,N,Sens,n,Spec,n\n5,120,90,30,99,200", {"tested": "N", "specificity_n": "n (2)"}),
        ("Prevalence,Sample\n5%,serum", {"tested": None}),
        ("Prevalence,Eligible,Included\n5%,1500,1200", {"eligible": None}),
        ("Prevalence,Method\n5%,ELISA\n6%,CLIA\n7%,None", {"method": None}),
        ("Prevalence,Method,Adjustment\n5%,ELISA,Rogan-Gladen", {"method": "Adjustment"}),
        ("Prevalence,Adjusted\n5%,no\n6%,yes", {"method": None}),
        ("Prevalence,Weighted prevalence\n5%,6%", {"reported_prevalence": "Prevalence"}),
        ("Age-adjusted prevalence\n5%", {"reported_prevalence": "Age-adjusted prevalence"}),
        ("Prevalence,Sens,Sensitivity\n5%,,90", {"sensitivity": "Sensitivity"}),
        ("Prevalence,Prevalence 95% CI\n5%,3-7", {"reported_interval": "Prevalence 95% CI"}),
        (
            "Prev,Prev LCI,prev_u95\n5,3,7",
            {"reported_lower": "Prev LCI", "reported_upper": "prev_u95"},
        ),
        ("xi,ni,%\n20,120,16.7", {"reported_prevalence": None}),
    ],
)
def test_columns_in_context(read, sheet, wanted):
    found = read(sheet).inputs[0].columns
    assert {field: found.get(field) for field in wanted} == wanted


@pytest.mark.parametrize(
    ("first", "second", "field"),
    [
        ("Sens", "Sensitivity", "sensitivity"),
        ("N", "Sample size", "tested"),
        ("Sensitivity (IgG)", "Sensitivity (IgM)", "sensitivity"),
        ("Prevalence", "Seroprevalence", "reported_prevalence"),
    ],
)
def test_two_candidates_are_a_refusal_that_a_mapping_settles(refusal, read, first, second, field):
    sheet = f"ppv,{first},{second}\n50,90,80\n"
    message = refusal(sheet)
    assert f'"{first}" and "{second}"' in message
    line = message.partition("[columns] ")[2]
    assert read(sheet, f"[columns]\n{line}").inputs[0].columns[field] == first


@pytest.mark.parametrize(
    ("sheet", "wanted"),
    [
        ("Prev,Lower,Upper,Sens,Lower,Upper\n5,3,7,90,82,95", (0.03, 0.82, None)),
        ("Prev,95% CI,Sens,95% CI,Spec,95% CI\n5,3-7,90,(82–95),99,97 to 100", (0.03, 0.82, 0.97)),
        ("Prev,Sens,Spec,ci.lb,ci.ub\n5,90,99,3,7", (0.03, None, None)),
        ("Prev,Sens,Spec,LCL,UCL\n5,90,99,97,100", (None, None, 0.97)),
        ("Prev,N,Country,Lower 95% CI,Upper 95% CI\n5,900,Chad,3,7", (0.03, None, None)),
        ("Prev,Lower,Upper\n5,6,7", (0.06, None, None)),
        ("Prev,Odds ratio,Lower,Upper\n2,1.9,1.1,3.2", (None, None, None)),
        ("Prev,Weighted prevalence,95% CI\n5,5.5,3-7", (None, None, None)),
    ],
)
def test_whose_limits(read, column, sheet, wanted):
    result = read(sheet)
    lowers = ("reported_lower", "sensitivity_lower", "specificity_lower")
    assert tuple(column(result, name)[0] for name in lowers) == wanted


def test_an_adjusted_prevalence_serves_the_adjusted_rows(read, column):
    result = read(
        "Crude prevalence,95% CI,Adjusted prevalence,95% CI,method\n"
        "5,3-7,4.4,2-6,Rogan-Gladen\n6,4-8,6.5,5-9,weighted\n7,5-9,,,none\n"
    )
    assert column(result, "reported_prevalence") == [0.044, 0.06, 0.07]
    assert column(result, "reported_lower") == [0.02, 0.04, 0.05]
    assert result.findings.empty


@pytest.mark.parametrize(
    "headers", ["Crude prevalence,Adjusted prevalence", "n,Adjusted prevalence"]
)
def test_an_adjusted_prevalence_without_a_method_is_a_warning(read, headers):
    found = read(f"{headers}\n5,4.4\n").findings
    assert found[["code", "column"]].to_numpy().tolist() == [
        ["unmapped_adjustment_column", "Adjusted prevalence"]
    ]


def test_a_test_adjusted_prevalence_is_not_corrected_again(read, column):
    result = read("Prevalence,Test-adjusted prevalence\n5,4.4\n6,\n")
    assert column(result, "method") == ["other", None]
    assert column(result, "reported_prevalence") == [0.044, 0.06]


def test_which_headers_concern_adjustment():
    assert all(
        map(
            concerns_adjustment,
            [
                "adjusted",
                "Adj. notes",
                "true_prevalence",
                "Korrektur",
                "is_corrected",
                "results_adjustment",
                "Adjusted for",
                "test_adj_flag",
            ],
        )
    )
    assert not any(
        map(
            concerns_adjustment,
            ["Population Adjustment", "Adjusted OR", "prev_unadjusted", "sensitivity_correct"],
        )
    )


def test_an_accuracy_that_was_not_recognised_is_a_warning(read):
    found = read("prevalence,Roche kit sensitivity claimed\n5%,90\n").findings
    assert list(found["code"]) == ["unused_column"]
    assert 'sensitivity = "Roche kit sensitivity claimed"' in found["problem"][0]


def test_sensitivity_and_specificity_in_one_column_are_a_warning(read):
    assert list(read("prevalence,Sens/Spec\n5%,90/99\n").findings["code"]) == ["unused_column"]


def test_namesakes_of_different_years_are_different_papers(column):
    sheet = "Author,Year,prevalence\nAa,2020,5%\nAa,2021,6%\nBb,2020,7%\nBb,2020,8%\n"
    assert column(sheet, "study_id") == ["Aa 2020", "Aa 2021", "Bb", "Bb"]


def test_other_columns_pass_through_exactly(read):
    others = read("prevalence,status,Note,Note,,sheet_status\n5%,done, 007 ,NA,x,y\n").other_columns
    assert others.iloc[0].to_dict() == {
        "sheet_status": "done",
        "Note": " 007 ",
        "Note (2)": "NA",
        "column E": "x",
        "sheet_status (2)": "y",
    }
