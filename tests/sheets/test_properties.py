import csv
import io
from decimal import Decimal

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import auditpipe
from auditpipe.sheets.numbers import read_numbers
from auditpipe.sheets.text import Column, strings

# Each example writes over the file of the one before, and is a whole audit: too slow to shrink.
examples = settings(
    max_examples=12,
    phases=[Phase.generate],
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
HEADERS = [
    "study_id",
    "positives",
    "tested",
    "reported_prevalence",
    "sensitivity",
    "specificity",
    "method",
]


def proportions(least):
    return st.none() | st.integers(least, 10_000).map(lambda points: Decimal(points).scaleb(-4))


@st.composite
def estimates(draw):
    tested = draw(st.integers(1, 3_000_000))
    return [
        draw(st.sampled_from(["Gießen", "007", 'a "b", c; d', "São\nPaulo"])),
        draw(st.integers(0, tested)),
        tested,
        draw(proportions(0)),
        draw(proportions(6000)),
        draw(proportions(6000)),
        draw(st.sampled_from(["none", "bayesian", None])),
    ]


@examples
@given(
    rows=st.lists(estimates(), min_size=1, max_size=8),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    separator=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    marks=st.sampled_from(
        [(".", ","), (",", "."), ("·", " "), (",", "\xa0"), (".", "'"), (".", "")]
    ),
    data=st.data(),
)
def test_any_way_of_writing_a_table_gives_the_same_audit(
    write, rows, encoding, separator, ending, marks, data
):
    def spelled(cell):
        if cell is None:
            return data.draw(st.sampled_from(["", "NR", "n/a", "–"]))
        if isinstance(cell, int):
            return f"{cell:,}".replace(",", marks[1])
        if isinstance(cell, Decimal):
            forms = [f"{cell}", f"{cell.scaleb(2)}%", f" {cell.scaleb(2)} %*"]
            return data.draw(st.sampled_from(forms)).replace(".", marks[0])
        return cell

    text = io.StringIO()
    quoting = csv.QUOTE_MINIMAL if "\n" in ending else csv.QUOTE_ALL
    writer = csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting)
    writer.writerows([HEADERS, *([spelled(cell) for cell in row] for row in rows)])
    frame = pd.DataFrame(rows, columns=HEADERS).astype(dict.fromkeys(HEADERS[1:6], float))
    found, wanted = (
        auditpipe.audit(one).estimates.drop(columns="source_file")
        for one in (write(text.getvalue().encode(encoding)), frame)
    )
    pd.testing.assert_frame_equal(found, wanted, check_exact=True)
    pd.testing.assert_frame_equal(
        found[HEADERS[1:6]].astype(float), frame[HEADERS[1:6]], check_exact=True
    )


PIECES = [*'0159.,·%/()[]-–;<* e\n"', "00", "95% CI", "NR", "²", "yes", "Total"]
cell_text = st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


@examples
@given(rows=st.lists(st.lists(cell_text, min_size=9, max_size=9), min_size=6, max_size=12))
def test_no_cell_crashes_the_reader_or_loses_a_row(write, rows):
    text = io.StringIO()
    headers = [*HEADERS, "eligible", "Lower", "note"]
    headers[3] = "Prevalence (%)"
    csv.writer(text).writerows([headers, *([f"S{at}", *row] for at, row in enumerate(rows))])
    audited = auditpipe.audit(write(text.getvalue())).estimates
    assert list(audited["study_id"]) == [f"S{at}" for at in range(len(rows))]
    assert list(audited["source_row"]) == list(range(2, len(rows) + 2))


@given(
    st.lists(
        st.from_regex(
            r"[0-9]{1,4}([.,][0-9]{1,4})?(%|/[0-9]{1,3}|%? \([0-9],[0-9]–[0-9]{2}\))?",
            fullmatch=True,
        ),
        min_size=1,
    )
)
def test_whole_columns_are_read_as_single_cells_are(cells):
    for kind in ("numerator", "proportion"):
        # A footnote mark sends a cell to the slow parser.
        quick, slow = (
            read_numbers(Column(strings([cell + mark for cell in cells])), kind)
            for mark in ("", "*")
        )
        assert quick.parts.keys() == slow.parts.keys()
        for name, numbers in quick.parts.items():
            given = ~np.isnan(numbers.values())
            np.testing.assert_array_equal(numbers.values(), slow.parts[name].values())
            np.testing.assert_array_equal(
                numbers.percent()[given], slow.parts[name].percent()[given]
            )
