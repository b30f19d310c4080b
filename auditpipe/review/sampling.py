"""Draws papers to extract from the records of a search."""

import hashlib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from auditpipe.errors import InputError

_IDENTIFIERS = ("pmid", "doi")


@dataclass(frozen=True)
class Sample:
    papers: pd.DataFrame
    """In the order of the draw: `study_id`, `draw`, and the record's own columns."""
    counts: dict[str, int]


def draw_sample(records: pd.DataFrame, size: int, seed: int, years: Sequence[int]) -> Sample:
    """Each paper's place in the draw is a hash of the seed and its identity.

    So the order of the export does not matter, a larger sample holds every smaller one, and no
    library's random numbers can change under a published seed.
    """
    papers = _without_duplicates(records)
    undated = papers["year"] == ""
    eligible = papers[papers["year"].isin([str(year) for year in years])] if years else papers
    if years and undated.all():
        raise InputError("--year cannot be used: no record has a year. Name that column Year.")
    if not 1 <= size <= len(eligible):
        raise InputError(
            f"--size {size} cannot be drawn: {len(eligible):,} of the {len(records):,} records are "
            f"left without duplicates{' and other years' if years else ''}. "
            + (f"Choose 1 to {len(eligible)}." if len(eligible) else "Choose another --year.")
        )
    places = [hashlib.sha256(f"{seed}:{key}".encode()).digest() for key in eligible.index]
    drawn = eligible.iloc[sorted(range(len(places)), key=places.__getitem__)[:size]]
    drawn = drawn.reset_index(drop=True)
    labels = pd.DataFrame({"study_id": _study_ids(drawn), "draw": drawn.index + 1})
    own = drawn.loc[:, (drawn != "").any()].drop(columns="record_id", errors="ignore")
    without_year = int(undated.sum()) if years else 0
    counts = {
        "records": len(records),
        "duplicates": len(records) - len(papers),
        "other_years": len(papers) - len(eligible) - without_year,
        "without_year": without_year,
        "drawn_from": len(eligible),
        "drawn": size,
    }
    return Sample(pd.concat([labels, own], axis=1), counts)


def _without_duplicates(records: pd.DataFrame) -> pd.DataFrame:
    """One record a paper, indexed by its identity.

    Records are one paper if they share a PMID or a DOI; or a title and year, where no identifier
    or first author says otherwise, since many papers are called "Reply".
    """
    title = records["title"].map(_folded)
    keys = pd.DataFrame(
        {
            "pmid": records["pmid"],
            "doi": records["doi"].str.lower(),
            "title": (title + " " + records["year"]).where(title != "", ""),
            "author": records["authors"].str.extract(r"(\w*)", expand=False).map(_folded),
            "row": ["\t".join(cells) for cells in records.to_numpy().tolist()],
        }
    )
    # The best described record of each paper comes first, in an order that is not the export's.
    blanks = (records[["pmid", "doi", "title", "year", "authors"]] == "").sum(axis=1)
    keys = keys.loc[keys.assign(blanks=blanks).sort_values(["blanks", "row"]).index]

    group = pd.Series(range(len(keys)), index=keys.index)
    for name in ("row", *_IDENTIFIERS, "title", *_IDENTIFIERS):
        joins = keys[name] != ""
        if name == "title":
            variety = (
                keys[[*_IDENTIFIERS, "author"]].replace("", None).groupby(keys[name]).nunique()
            )
            joins &= keys[name].map(variety.max(axis=1) <= 1)
        group = _joined(group, keys.loc[joins, name])
    best = keys.replace("", None).groupby(group).first()
    identity = best["pmid"].fillna(best["doi"]).fillna(best["title"]).fillna(best["row"])
    kept = group.drop_duplicates()
    return records.loc[kept.index].set_axis(identity[kept.to_numpy()].to_numpy())


def _joined(group: pd.Series, key: pd.Series) -> pd.Series:
    """Group numbers after merging all groups that share a key."""
    while True:
        lowest = group.loc[key.index].groupby(key).transform("min")
        merged = lowest.reindex(group.index).fillna(group).groupby(group).transform("min")
        if (merged == group).all():
            return group
        group = merged.astype(int)


def _folded(title: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", title).casefold())


def _study_ids(drawn: pd.DataFrame) -> pd.Series:
    """The export's own id, else first author, year and PMID; never the same one twice."""
    author = drawn["authors"].str.extract(r"^([^,;]*)", expand=False).str.rstrip(". ")
    pmid = ("PMID " + drawn["pmid"]).where(drawn["pmid"] != "", "")
    described = (author + " " + drawn["year"] + " " + pmid).str.split().str.join(" ")
    numbered = "Draw " + pd.Series(drawn.index + 1).astype("str")
    ids = drawn["record_id"].where(drawn["record_id"] != "", described)
    ids = ids.mask((ids == "") | (ids == drawn["year"]) & (drawn["record_id"] == ""), numbered)
    return ids.mask(ids.duplicated(), ids + " (" + numbered.str.lower() + ")")
