"""Reads the results of a literature search: RIS, PubMed's own format, or any sheet."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from auditpipe.errors import InputError
from auditpipe.sheets.files import decode, read_bytes
from auditpipe.sheets.headers import recognise
from auditpipe.sheets.layout import unique_names
from auditpipe.sheets.reading import read_records

# For each field, its tags in RIS and PubMed files and its usual headers, the best first.
_NAMES = {
    "title": ("ti", "t1", "title", "articletitle", "documenttitle", "primarytitle"),
    "authors": ("au", "a1", "authors", "author", "firstauthor", "authorfullnames"),
    "year": (
        "py",
        "y1",
        "dp",
        "publicationyear",
        "publishedyear",
        "year",
        "pubyear",
        "da",
        "publicationdate",
        "date",
    ),
    "journal": (
        "jo",
        "jf",
        "t2",
        "jt",
        "ta",
        "journalbook",
        "journal",
        "sourcetitle",
        "source",
        "so",
    ),
    "doi": ("do", "doi", "di", "lid", "aid"),
    "pmid": ("pmid", "pubmedid", "pm"),
    "record_id": (
        "studyid",
        "study",
        "paperid",
        "reference",
        "recordid",
        "id",
        "an",
        "accessionnumber",
        "key",
    ),
}
_TAGGED = re.compile(r"^(TY {1,2}- |PMID- )", re.MULTILINE)
_TAG = re.compile(r"([A-Z][A-Z0-9]{1,3}) {0,2}-(?: (.*))?$")
_HEAD = 2000


@dataclass(frozen=True)
class SearchExport:
    records: pd.DataFrame
    """Text under the names above, "" where blank; for a sheet, its other columns follow."""
    sha256: str


def read_search_export(path: Path, tab: str | None) -> SearchExport:
    data = read_bytes(path)
    if _TAGGED.search(decode(data[:_HEAD]).text.replace("\r", "\n")):
        records = _standard(_tagged_records(decode(data).text), keep_others=False)
    else:
        records = _standard(read_records(path, tab), keep_others=True)
    if records.empty:
        raise InputError(f"{path.name} holds no records. Export the search results again.")
    return SearchExport(records.reset_index(drop=True), hashlib.sha256(data).hexdigest())


def _tagged_records(text: str) -> pd.DataFrame:
    records: list[dict[str, str]] = []
    in_ris, tag = False, ""
    for line in re.split(r"\r\n?|\n", text):
        if match := _TAG.match(line.lstrip("\ufeff")):
            tag = match[1]
            if tag == "TY" or (tag == "PMID" and not in_ris):
                records.append({})
            in_ris = tag == "TY" or (in_ris and tag != "ER")
            addition, joint = match[2] or "", "; "
        else:
            addition, joint = line, " "
        if records and addition.strip():
            records[-1][tag] = joint.join(filter(None, (records[-1].get(tag), addition.strip())))
    return pd.DataFrame(records, dtype="str").fillna("")


def _standard(table: pd.DataFrame, *, keep_others: bool) -> pd.DataFrame:
    headers = {re.sub(r"[\W_]", "", str(name).lower()): name for name in reversed(table.columns)}
    if keep_others and "ti" in headers:
        # In Web of Science's table, these are keywords and the date of the export.
        headers = {key: name for key, name in headers.items() if key not in ("id", "da")}
    fields, used = {}, set()
    for field, names in _NAMES.items():
        values = pd.Series("", index=table.index, dtype="str")
        found = [headers[name] for name in names if name in headers]
        for header in found:
            values = values.mask(values == "", _value(field, table[header].str.strip()))
        fields[field] = values
        used.update(found[:1])
    others = table.drop(columns=list(used)) if keep_others else table[[]]
    free = unique_names(map(_free_name, others.columns))
    return pd.concat([pd.DataFrame(fields), others.set_axis(free, axis=1)], axis=1)


def _value(field: str, text: pd.Series) -> pd.Series:
    patterns = {
        "year": r"(?<!\d)(1[89]\d\d|2[01]\d\d)(?!\d)",
        "doi": r"(10\.\d+/\S*[^\s;.,])",
        # Not the start of 3.51E+07, which is what a spreadsheet leaves of one.
        "pmid": r"(?i)^(?:pmid:?|http\S+/)?([1-9]\d*)/?$",
    }
    if field == "pmid":
        text = text.str.replace(r"\.0$|[,\s]", "", regex=True)
    return text.str.extract(patterns[field], expand=False).fillna("") if field in patterns else text


def _free_name(header: str) -> str:
    """A header that neither the new sheet nor its audit takes for one of its own."""
    taken = header in (*_NAMES, "draw") or recognise(header) is not None
    return f"export_{header}" if taken else header
