import pytest

SHEET = (
    "Paper no,Kind,Name,No. seen,Share,Sens,How\n"
    "7,IgG,first,120,0.5,0.0,Looked at it\n"
    ",IgM,second,130,0.6,90,\n"
    ",igg ,third (Test adjusted),140,0.7,90,NR\n"
    "8,IgG,fourth (test adjusted),150,0.8,90,crude\n"
)
MAPPING = """
[columns]
study_id = "Paper no"
tested = "no. seen"
reported_prevalence = "Share"
method = "How"
[units]
reported_prevalence = "percent"
[values.method]
"looked at it" = "none"
[missing]
sensitivity = ["0"]
[rows]
keep = { Kind = ["IgG"] }
fill_down = ["study_id"]
[[match]]
column = "Name"
pattern = "(?i)(?<=\\\\()test adjusted"
set = { method = "other", assay = "X" }
[[match]]
column = "Name"
pattern = "."
set = { method = "bayesian", assay = "Y" }
"""


def test_all_parts_together(read, column):
    result = read(SHEET, MAPPING)
    assert column(result, "source_row") == [2, 4, 5]
    assert column(result, "study_id") == ["7", "7", "8"]
    assert column(result, "tested") == [120, 140, 150]
    assert column(result, "reported_prevalence") == [0.005, 0.007, 0.008]
    assert column(result, "sensitivity") == [None, 0.9, 0.9]
    assert column(result, "method") == ["none", "other", "none"]
    assert column(result, "assay") == ["Y", "X", "X"]
    assert result.findings.empty
    assert 'The mapping leaves out 1 row by "Kind".' in result.inputs[0].decisions
    assert [(file.name, file.role) for file in result.inputs] == [
        ("sheet.csv", "sheet"),
        ("map.toml", "mapping"),
    ]


@pytest.mark.parametrize(
    ("right", "wrong", "says"),
    [
        ("[columns]", "[colums]", 'Did you mean "columns"?'),
        ("tested =", "testd =", 'Did you mean "tested"?'),
        ('"Share"', '"Shar"', 'Did you mean "Share"?'),
        ('method = "How"', 'How = "method"', 'Did you mean method = "How"?'),
        ('"percent"', '"procent"', 'Did you mean "percent"?'),
        ('= "none"', '= "nome"', 'Did you mean "none"?'),
        ("values.method", "values.methd", 'Did you mean "method"?'),
        ("fill_down", "filldown", 'Did you mean "fill_down"?'),
        ('["study_id"]', '["studyid"]', 'Did you mean "study_id"?'),
        ("{ Kind", "{ Kinds", 'Did you mean "Kind"?'),
        ('["IgG"]', '["IgGG"]', "no row of sheet.csv"),
        ('pattern = "."', 'pattern = "("', "not a regular expression"),
        ('pattern = "."', "", '"pattern" is missing'),
        ('"Share"', "“Share”", "straight quotation marks"),
        ('"Share"', '["Share"]', "takes one value"),
        ('"Share"', '"No. seen"', "both"),
    ],
)
def test_slips_in_a_mapping(refusal, right, wrong, says):
    message = refusal(SHEET, mapping=MAPPING.replace(right, wrong))
    assert message.startswith("map.toml")
    assert says in message


def test_an_empty_header_keeps_a_column_from_being_read(read, clean):
    result = read(clean, '\ufeff[columns]\nmethod = ""')
    assert result.table["method"].isna().all()
    assert list(result.other_columns) == ["sheet_method"]


EXPORT = (
    "Prevalence Estimate Name,URL,Denominator Value,Serum positive prevalence{}\n"
    "a_PopTestAdj,N/A,100,5.00%{}\nb_PopAdj,x,100,5.00%{}\nc_BothAdj,x,100,5.00%{}\n"
)


def test_the_serotracker_preset_is_recognised(read, column):
    result = read(EXPORT.format("", "", "", ""))
    assert result.inputs[0].read_as["mapping"] == "serotracker"
    assert column(result, "method") == ["other", None, "other"]
    assert column(result, "study_id") == [None, "x", "x"]


def test_in_later_exports_the_test_adjustment_column_wins_over_the_name(read, column):
    more = (",Test Adjustment,Population Adjustment", ",FALSE,TRUE", ",checked,", ",,checked")
    result = read(EXPORT.format(*more))
    assert column(result, "method") == ["none", "other", "other"]
    assert result.findings.empty


def test_a_mistyped_preset(run, cases):
    done = run("validate", cases / "clean.csv", "--mapping", "serotraker")
    assert (done.exit_code, 'Did you mean "serotracker"?' in done.output) == (2, True)
