import pytest

from auditpipe.sheets import read_records


@pytest.mark.parametrize(
    "above",
    [
        "Table 1\n",
        "Seroprevalence\n",
        "Prevalence, sensitivity and specificity; all studies\n\n\n",
        "Reviewer:,AB\nDate:,2021\nSample size,5\n,,,\n",
        "1,2,3,4,5,6,7\n",
        "Study,Results,,,Test,,Analysis\n",
        '"A title\non two lines"\n',
        "# exported 2021-03-04\n" * 30,
    ],
)
def test_whatever_stands_above_the_header(as_clean, clean, above):
    rows = above.count("\n") - above.startswith('"')
    assert as_clean(above + clean).table["source_row"][0] == rows + 2


def test_empty_rows_and_columns(as_clean, clean):
    sheet = "".join(f",,{line.replace(',', ',,', 1)},\n , ,\n\n" for line in clean.splitlines())
    result = as_clean(sheet)
    assert list(result.table["source_row"]) == [4, 7, 10, 13, 16]
    assert result.other_columns.columns.empty


@pytest.mark.parametrize(
    "respell", [str, str.upper, "\ufeff{}".format, lambda _: "Study,xi,ni,Prev,Sens,Spec,Method"]
)
def test_a_repeated_header(as_clean, clean, respell):
    header, *rows = clean.splitlines()
    result = as_clean("\n".join([header, *rows[:2], respell(header), *rows[2:]]))
    assert list(result.table["source_row"]) == [2, 3, 5, 6, 7]


@pytest.mark.parametrize("marker", ["n/a", "N", "NR", "see text"])
def test_a_row_of_markers_is_no_header(read, marker):
    assert len(read(f"prev,sens,spec\n5,{marker},{marker}\n6,90,99\n").table) == 2


def test_a_second_table_in_another_order_is_refused(refusal):
    assert "row 3" in refusal("prev,sens,spec\n5,90,99\nprev,spec,sens\n5,99,90\n")


def test_a_fuller_header_further_down_does_not_hide_the_rows_above(refusal):
    assert "row 3" in refusal("id,prev,sens\nA,5,90\nid,sens,prev,spec\nB,99,9,90\n")


def test_two_row_header(read):
    result = read(
        "Study,Seropositive,,Sample size,Sensitivity (%),,,Female,\n"
        ",n,%,,Estimate,Lower,Upper,n,%\n"
        "A,20,16.7,120,90,82,95,60,50\n"
    )
    row = result.table.iloc[0].dropna().drop(["source_file", "accuracy_origin"])
    assert row.to_dict() == {
        "source_row": 3, "study_id": "A", "positives": 20, "tested": 120,
        "reported_prevalence": 0.167,
        "sensitivity": 0.9, "sensitivity_lower": 0.82, "sensitivity_upper": 0.95,
    }  # fmt: skip
    assert list(result.other_columns) == ["Female n", "Female %"]


def test_a_row_of_units_belongs_to_the_header(column):
    assert column("Study,Prevalence,Sens\n,(%),(%)\nA,0.5,90\n", "reported_prevalence") == [0.005]


def test_a_row_of_dashes_under_the_header_is_no_estimate(as_clean, clean):
    as_clean(clean.replace("\n", "\n,-,-,-,-,-,\n", 1))


def test_a_first_row_without_numbers_is_data(column):
    assert column("Study,Prevalence,Method\nA,NR,none\nB,5%,none\n", "study_id") == ["A", "B"]
    assert column("Study,eligible,Prevalence\n,n,\nB,y,5%\n", "eligible") == [False, True]


@pytest.mark.parametrize(
    "sheet",
    [
        '"","study","xi","ni"\n"1","A",20,120\n"2","B",23,150\n',
        '"study","xi","ni"\n"1","A",20,120\n"2","B",23,150\n',
        "study\txi\tni\n1\tA\t20\t120\n2\tB\t23\t150\n",
        '"study" "xi" "ni"\n"1" "A" 20 120\n"2" "B" 23 150\n',
        '"study","xi","ni","note"\n"1","A",20,120,\n"2","B",23,150,\n',
    ],
)
def test_row_names_from_r(read, column, sheet):
    result = read(sheet)
    assert (column(result, "study_id"), column(result, "tested")) == (["A", "B"], [120, 150])


@pytest.mark.parametrize(
    "row", ["B,45,1,300,0.9,x", "B,45,1300,0,9,x", "B,45,1,300,0.9,", "B,45,1300,0.9," + "x," * 50]
)
def test_too_many_cells_is_a_finding_and_no_shift(read, column, row):
    result = read(f"study,xi,ni,sens,note\nA,20,120,0.9,\n{row}\nC,5,50,0.8,y\n")
    assert column(result, "tested") == [120, None, 50]
    assert result.findings[["source_row", "code"]].to_numpy().tolist() == [[3, "too_many_cells"]]


def test_decimal_commas_in_every_row_are_no_row_names(read):
    assert (
        list(read("id,xi,ni,sens\n1,20,120,0,9\n2,5,50,0,8\n").findings["code"])
        == ["too_many_cells"] * 2
    )


def test_an_overlong_row_far_down(read):
    result = read("xi,ni\n" + "1,2\n" * 300 + "1,2,3,4,5\n1\n1,2\n")
    assert result.findings[["source_row", "value"]].to_numpy().tolist() == [[302, "1 | 2 | 3,4,5"]]
    assert len(result.table) == 303


@pytest.mark.parametrize("which", [slice(1, None), slice(2, 3), slice(None)])
def test_separators_at_the_end_of_rows_are_harmless(as_clean, clean, which):
    lines = clean.splitlines()
    lines[which] = [line + ",," for line in lines[which]]
    as_clean("\n".join(lines))


ROWS = "study,group,xi,ni,sens\nA,a,20,120,90\nB,b,23,150,96\n"


@pytest.mark.parametrize(
    ("more", "skipped"),
    [
        ("Total,,43,270,", [4]),
        ("TOTAL (2 studies):,,,270,93", [4]),
        ("Total,,40,250,", [4]),
        ("Overall,,43,270,", [4]),
        (",Gesamt,43,270,", [4]),
        (",,43,270,", [4]),
        ("Subtotal,,43,270,\nC,c,5,50,85\nSubtotal,,5,50,\nTotal,,48,320,", [4, 6, 7]),
        ("Total,,5,50,85", []),
        ("Total,,5,50,\nC,c,5,50,85", []),
        ("Overall,,5,50,", []),
        ("B,Total,43,270,96", []),
        ("Total antibody study,,43,270,", []),
        (",,5,50,", []),
    ],
)
def test_totals(read, more, skipped):
    result = read(ROWS + more)
    assert list(result.findings["source_row"]) == skipped
    assert set(result.findings["code"]) <= {"total_row_skipped"}
    assert len(result.table) + len(skipped) == 3 + more.count("\n")


@pytest.mark.parametrize(
    "notes",
    [
        "* Weighted for age",
        "NR = not reported",
        "NR, not reported; CI, confidence interval, 95% level",
        "\nNotes:\nThe 2020 round was left out",
        "\nAll figures were checked by two reviewers.,,,,",
        "Abbreviations: none\n† From the supplement, table 2",
    ],
)
def test_notes_below_the_table_are_left_out_and_said_so(read, notes):
    result = read(ROWS + notes)
    assert (len(result.table), len(result.findings)) == (2, 0)
    assert "Left out as notes" in result.inputs[0].decisions[0]


@pytest.mark.parametrize(
    "row",
    [
        "Cc 2020",
        "\nCc et al. (2020) in the blood donors",
        "*Cc 2020",
        "ABC,blood donors",
        "* Cc,,5,50",
        "Source,c,NR,NR",
        "# 12,c",
    ],
)
def test_a_paper_without_figures_is_no_note(read, row):
    assert len(read(ROWS + row).table) == 3


def test_an_excluded_paper_is_no_note(read):
    assert len(read("study,eligible,prev\nA,yes,5%\n* B = a review,no,\n").table) == 2


def test_records_need_none_of_our_columns(write):
    records = read_records(write("Search of May\n\nPMID,Title,DOI\n007,On tests,\n\n8,Total,x\n"))
    assert records.to_dict("index") == {
        4: {"PMID": "007", "Title": "On tests", "DOI": ""},
        6: {"PMID": "8", "Title": "Total", "DOI": "x"},
    }
