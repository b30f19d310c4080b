"""All records here are synthetic."""

import json
from collections import Counter

import pandas as pd
import pytest
from scipy.stats import chisquare

import auditpipe
from auditpipe.review.sampling import draw_sample
from auditpipe.sheets.search_export import read_search_export


def pubmed(numbers):
    return pd.DataFrame(
        {
            "PMID": 1000 + n,
            "Title": f"Synthetic survey {n}",
            "Authors": f"Synthetic {n}, Synthetic B.",
            "Citation": "Synthetic Journal",
            "Publication Year": 2021 + n % 2,
            "Create Date": "2019/01/01",
            "DOI": f"10.0000/synthetic.{n}",
        }
        for n in numbers
    )


@pytest.fixture
def sample(run, tmp_path):
    def draw(records, *options, name="search.csv"):
        source, out = tmp_path / name, tmp_path / "drawn.csv"
        source.write_text(records if isinstance(records, str) else records.to_csv(index=False))
        result = run("sample", source, "--out", out, "--force", *options)
        assert result.exit_code == 0, result.output
        log = json.loads((tmp_path / "drawn.sample.json").read_text())
        return pd.read_csv(out, dtype=str, keep_default_na=False), log

    return draw


def test_the_seed_and_counts_are_recorded(sample):
    drawn, log = sample(pubmed([*range(60), 1, 2, 3]), "--size", 10, "--seed", 7, "--year", 2022)
    counts = [log[key] for key in ("seed", "records", "duplicates", "other_years", "drawn_from")]
    assert counts == [7, 63, 3, 30, 30]
    assert set(drawn["year"]) == {"2022"}
    assert drawn["study_id"].nunique() == 10


def test_a_larger_sample_keeps_the_smaller_whatever_the_order_of_the_export(sample):
    small, _ = sample(pubmed(range(80)), "--size", 10, "--seed", 3)
    large, _ = sample(pubmed(reversed(range(80))), "--size", 30, "--seed", 3)
    other, _ = sample(pubmed(range(80)), "--size", 10, "--seed", 4)
    assert large[:10].equals(small)
    assert set(other["pmid"]) != set(small["pmid"])


def test_every_paper_is_equally_likely(tmp_path):
    pubmed(range(10)).to_csv(tmp_path / "search.csv", index=False)
    records = read_search_export(tmp_path / "search.csv", None).records
    draws = Counter(p for s in range(40) for p in draw_sample(records, 4, s, []).papers["pmid"])
    assert len(draws) == 10
    assert chisquare(list(draws.values())).pvalue > 0.01


def test_ris_duplicates_by_doi_or_title_but_not_against_their_identifiers(sample):
    entries = [
        "TI  - A synthetic survey\n      of Köln\nPY  - 2022/03/01\nDO  - 10.0000/A",
        "TI  - Something else\nDO  - https://doi.org/10.0000/a",
        "T1  - A SYNTHETIC SURVEY OF KOLN.\nY1  - 2022",
        "TI  - Reply\nPY  - 2022\nDO  - 10.0000/b",
        "TI  - Reply\nPY  - 2022\nDO  - 10.0000/c",
        "TI  - Undated",
    ]
    text = "".join(f"TY  - JOUR\nAU  - Synthetic, A\n{entry}\nER  - \n\n" for entry in entries)
    drawn, log = sample(text, "--size", 3, "--year", "2020-2022", name="search.txt")
    assert (log["duplicates"], log["without_year"]) == (2, 1)
    assert sorted(drawn["title"]) == ["A synthetic survey of Köln", "Reply", "Reply"]
    assert drawn["study_id"].nunique() == 3


def test_pubmeds_own_format(sample):
    text = (
        "PMID- 11\nDP  - 2022 Mar\nTI  - Synthetic one\nLID - S01 [pii]\nLID - 10.0000/x [doi]\n\n"
        "PMID- 12\nDP  - 2021\nTI  - Synthetic two\n"
    )
    drawn, _ = sample(text, "--size", 1, "--year", 2022, name="search.nbib")
    assert list(drawn.loc[0, ["pmid", "doi"]]) == ["11", "10.0000/x"]


def test_any_sheet(sample):
    drawn, log = sample("Reference,Found in\nr1,x\nr2,y\nr1,x\n", "--size", 2)
    assert log["duplicates"] == 1
    assert sorted(drawn["study_id"] + drawn["Found in"]) == ["r1x", "r2y"]


def test_the_sheet_audits_once_filled_in(sample, tmp_path):
    drawn, _ = sample(pubmed(range(9)), "--size", 4)
    drawn.assign(positives=[1, 2, 3, 4], tested=50).to_csv(tmp_path / "filled.csv", index=False)
    result = auditpipe.audit(tmp_path / "filled.csv")
    assert result.summary["papers"]["no_accuracy"] == 4
    assert result.findings.empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--size", 6], "Choose 1 to 5"),
        (["--size", 0], "Choose 1 to 5"),
        (["--size", 1, "--year", 1999], "another --year"),
        (["--size", 1, "--year", "last"], "is not a year"),
        (["--size", 1], "--force"),
    ],
)
def test_refusals_leave_her_work_alone(run, tmp_path, options, message):
    pubmed(range(5)).to_csv(tmp_path / "search.csv", index=False)
    (tmp_path / "mine.xlsx").write_text("weeks of work")
    result = run("sample", tmp_path / "search.csv", "--out", tmp_path / "mine.xlsx", *options)
    assert (result.exit_code, message in result.output) == (2, True)
    assert (tmp_path / "mine.xlsx").read_text() == "weeks of work"


@pytest.mark.parametrize(
    "records",
    [
        'PMID,Title\n"35,123,456",One\n"35,222,111",Two\n',
        "PMID,Title\n3.51E+07,One\n3.51E+07,Two\n",
        "PMID,Title\n0,One\n0,Two\n",
        "PMID,DOI,Title,Authors\n111,,Reply,Synthetic A\n,10.0000/x,Reply,Invented B\n",
        "PMID- 11\nTI  - One\n\nTY  - JOUR\nTI  - Two\nPMID- 12\nER  - \n",
    ],
)
def test_different_papers_are_never_merged(sample, records):
    _, log = sample(records, "--size", 2)
    assert (log["records"], log["duplicates"]) == (2, 0)


def test_web_of_science_keywords_and_export_dates_are_no_ids_or_years(sample):
    text = "AU\tTI\tID\tPY\tDA\nSynthetic, A\tOne\tINFECTION\t\t2023-05-01\n"
    text += "Invented, B\tTwo\tX\t2023\t\n"
    drawn, log = sample(text, "--size", 1, "--year", 2023, name="search.txt")
    assert (list(drawn["study_id"]), log["without_year"]) == (["Invented 2023"], 1)


def test_a_filled_sheet_can_be_sampled_again_and_audited(sample):
    first, _ = sample(pubmed(range(9)).assign(**{"Sample size": 77}), "--size", 6)
    second, _ = sample(first.assign(positives=5, sensitivity="90%"), "--size", 3)
    assert set(second["study_id"]) < set(first["study_id"])
    estimates = auditpipe.audit(second.assign(positives=1, tested=9)).estimates
    assert list(estimates["status"]) == ["no_accuracy"] * 3
    assert list(estimates["tested"]) == [9] * 3
