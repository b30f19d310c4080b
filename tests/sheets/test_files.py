"""Text files, Parquet and data frames."""

import io
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import auditpipe
from auditpipe.settings import Settings
from auditpipe.sheets import decode, limits, read_review


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(as_clean, clean, encoding):
    sheet = clean.replace("method\n", "method,Ort\n").replace("bayesian", "bayesian,Gießen – Süd")
    assert as_clean(sheet.encode(encoding)).other_columns["Ort"][4] == "Gießen – Süd"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("study;город\nИванов;Санкт-Петербург\nПетрова;Нижний Новгород\n", "cp1251"),
        (
            "study;miasto\nŁódź;Wrocław, województwo dolnośląskie\nBiałystok;część miasta\n",
            "cp1250",
        ),
        ("study,地域\n東京都の調査,大阪府における抗体保有率の調査です\n", "cp932"),
        ("study,city\nSão Paulo,Besançon\nÅlesund,A Coruña\nÍsafjörður,£5\n", "cp1252"),
    ],
)
def test_code_pages(text, encoding):
    decoded = decode(text.encode(encoding))
    assert decoded.text == text
    assert "CSV UTF-8" in decoded.doubt


def test_one_stray_byte_does_not_garble_the_rest():
    decoded = decode("Zürich,Gießen,".encode() + b"caf\xe9")
    assert (decoded.text, decoded.encoding) == ("Zürich,Gießen,café", "utf-8")


@pytest.mark.parametrize(
    ("separator", "ending"), [(";", "\r\n"), ("\t", "\r"), ("|", "\n"), (", ", "\r\r\n")]
)
def test_separators_and_line_endings(as_clean, clean, separator, ending):
    result = as_clean(clean.replace(",", separator).replace("\n", ending))
    assert list(result.table["source_row"]) == [2, 3, 4, 5, 6]


def test_a_sep_line_has_no_row_number(as_clean, clean):
    assert as_clean("sep=:\r\n" + clean.replace(",", ":")).table["source_row"][0] == 2


def test_a_lone_column_of_decimal_commas(column):
    assert column("prevalence\n0,4\n0,5\n", "reported_prevalence") == [0.4, 0.5]


def test_quoting(read):
    result = read(
        'xi,ni,note\n1,2,"a, ""b""\r\n\r\nc"\n1,2,5" tube\n1, 2, "x, y"\n1,"3\n"\n1,2,"A" said'
    )
    assert list(result.other_columns["note"].fillna("")) == [
        'a, "b"\r\n\r\nc',
        '5" tube',
        "x, y",
        "",
        "A said",
    ]
    assert list(result.table["source_row"]) == [2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    "rows",
    [
        '1,2,"open\n3,4,x\n',
        '1,2,"open\n3,4,x\n5,6,"quoted"\n',
        '1,2,"\n3,4,"\n',
        '1,2,"cut sho',
        '"A,2,x\n3,4,y\nB",6,z\n',
    ],
)
def test_a_quote_that_would_swallow_rows_is_refused(refusal, rows):
    assert "row 3: a cell starts with a quotation mark" in refusal(
        f'xi,ni,note\n1,2,"two\nlines"\n{rows}'
    )


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b",,\n,,\n", "is empty"),
        (b"positives,tested", "no rows"),
        (b"positives,tested\n,\npositives,tested\n", "no rows"),
        (b"a,b\n1,2\n", "no usable column"),
        (b"positives,size of it\n1,2\n", 'tested = "'),
        (b"study,prevalance\nA,2\n", '"prevalance"'),
        (b"%PDF-1.7\n", "is a PDF"),
        (b"<html><table>", "web page"),
        (b"\x1f\x8b\x08", "Unpack"),
        (bytes(range(256)) * 9 + b"\0\0\0x" * 99, "binary"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"PAR1\x15 cut short", "damaged"),
    ],
)
def test_unusable_files(refusal, content, says):
    message = refusal(content)
    assert message.startswith("sheet.csv")
    assert says in message


def test_a_missing_file_and_a_folder(refusal, write, clean, tmp_path):
    write(clean, "review.csv")
    assert 'Did you mean "review.csv"?' in refusal(tmp_path / "reveiw.csv")
    assert "is a folder" in refusal(tmp_path)


def parquet(table):
    content = io.BytesIO()
    pq.write_table(table, content)
    return content.getvalue()


def test_parquet_with_any_type_in_any_column(as_clean):
    table = pa.table(
        {
            "study_id": pa.array(list("ABCDE")).dictionary_encode(),
            "positives": pa.array([20, 23, 0, 45, 30], pa.uint8()),
            "tested": ["120", "150", "50", "1,300", "400"],
            "reported_prevalence": [None, None, None, None, Decimal("0.060")],
            "sensitivity": pa.array([0.9, 0.96, 0.85, float("nan"), 0.93], pa.float32()),
            "specificity": pa.array([99, 89, 99, None, 98]).dictionary_encode(),
            "method": [b"none"] * 4 + [b"bayesian"],
            "ppv": pa.nulls(5),
            "nested": [[1], [], None, [2, 3], [4]],
            "record": [{"a": "x"}] * 5,
            "day": pa.array([0] * 5, pa.date32()),
        }
    )
    result = as_clean(parquet(table))
    assert list(result.table["source_row"]) == [2, 3, 4, 5, 6]
    assert list(result.other_columns.iloc[3]) == ["[2, 3]", "{'a': 'x'}", "1970-01-01"]


def test_a_truncated_parquet_file(refusal):
    assert "damaged" in refusal(parquet(pa.table({"xi": [1], "ni": [2]}))[:-20])


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype("category"),
        lambda frame: frame.set_index("study_id"),
        lambda frame: frame.set_axis([9, 9, 3, 2, 1]),
        lambda frame: frame.assign(tested=[120, "150", 50.0, "1 300", Decimal(400)]),
    ],
)
def test_data_frames(as_clean, cases, change):
    frame = change(pd.read_csv(cases / "clean.csv"))
    before = frame.copy(deep=True)
    table = as_clean(frame).table
    assert (table["source_file"][0], table["source_row"][0]) == ("data frame", 2)
    pd.testing.assert_frame_equal(frame, before)


def test_changing_one_empty_column_leaves_the_others(cases):
    rows = auditpipe.audit(cases / "clean.csv").estimates
    rows.loc[0, "ppv"] = 0.5
    assert rows["npv"].isna().all()


def test_several_files_form_one_table(write, column):
    first = write("study,xi,ni,note\nA,1,2,x\n", "2020/sheet.csv")
    second = write("Paper;Prev (%);Sens;site\nB;0,5;high;y\n", "2021/sheet.csv")
    result = read_review([first, second], Settings())
    assert column(result, "source_file") == ["2020/sheet.csv", "2021/sheet.csv"]
    assert column(result, "reported_prevalence") == [None, 0.005]
    assert list(result.headers["study_id"]) == ["study", "Paper"]
    assert result.other_columns.fillna("").to_dict("list") == {"note": ["x", ""], "site": ["", "y"]}
    assert set(result.other_columns.dtypes.astype(str)) == {"str"}
    assert list(result.findings["row"]) == [1]


def test_the_same_file_twice_is_refused(cases):
    with pytest.raises(auditpipe.InputError, match="given twice"):
        read_review([cases / "clean.csv", cases / "../cases/clean.csv"], Settings())


@pytest.mark.parametrize(
    ("limit", "most", "within", "beyond"),
    [
        ("ROWS", 3, "xi,ni\n" + "1,2\n" * 3, "xi,ni\n" + "1,2\n" * 4),
        ("ROWS", 3, 'xi,ni\n"1\n",2\n1\n1\n', 'xi,ni\n"1",2\n1\n1\n1\n'),
        ("COLUMNS", 3, "xi,ni,a\n1,2\n", "xi,ni,a,b\n1,2\n"),
        ("COLUMNS", 3, "xi,ni\n" + "1,2\n" * 200 + "1,2,3", "xi,ni\n" + "1,2\n" * 200 + "1,2,3,4"),
        ("CELLS", 6, "xi,ni\n1,2\n1,2\n", "xi,ni\n1,2\n1,2\n1,2\n"),
        ("CELL_LENGTH", 5, "xi,ni,a\n1,2,äöüäö\n", "xi,ni,a\n1,2,abcdef\n"),
        (
            "PARQUET_BYTES",
            999,
            *(parquet(pa.table({"ppv": ["1"] * 9, "a": [a] * 9})) for a in ("x", "x" * 200)),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_limits(monkeypatch, read, refusal, limit, most, within, beyond):
    monkeypatch.setattr(limits, limit, getattr(limits, limit)._replace(most=most))
    assert len(read(within).table)
    assert f"over the limit of {most} " in refusal(beyond)


def test_a_file_past_the_size_limit_is_not_read(refusal, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES.most + 1)
    assert "over the limit" in refusal(tmp_path / "huge.csv")
