"""Seeded synthetic extraction sheets of any size."""

from pathlib import Path

import numpy as np
import pandas as pd


def studies(rows: int, most_tested: int = 20_000) -> pd.DataFrame:
    """About two rows a paper; a tenth adjusted, a fifth without accuracy."""
    draw = np.random.default_rng(rows)
    tested = np.exp(draw.uniform(np.log(50), np.log(most_tested), rows)).astype(int)
    sensitivity = draw.uniform(0.8, 1, rows).round(3)
    specificity = draw.uniform(0.95, 1, rows).round(3)
    prevalence = draw.beta(1, 5, rows)
    chance = prevalence * sensitivity + (1 - prevalence) * (1 - specificity)
    stated = draw.random(rows) > 0.2
    return pd.DataFrame(
        {
            "study_id": "synthetic-"
            + pd.Series(np.sort(draw.integers(0, rows // 2 + 1, rows))).astype(str),
            "positives": draw.binomial(tested, chance),
            "tested": tested,
            "sensitivity": np.where(stated, sensitivity, np.nan),
            "specificity": np.where(stated, specificity, np.nan),
            "method": np.where(draw.random(rows) < 0.1, "bayesian", "none"),
        }
    )


def assessable(rows: int, most_tested: int) -> pd.DataFrame:
    return studies(2 * rows + 9, most_tested).dropna().assign(method="none").head(rows)


def validated(rows: int) -> pd.DataFrame:
    """Studies whose accuracy is known only from validation counts. Fewer rows are a prefix."""
    sheet = assessable(2000, 20_000).head(rows)
    for name, size in (("sensitivity", 100), ("specificity", 400)):
        sheet[f"{name}_correct"] = (sheet.pop(name) * size).round().astype(int)
        sheet[f"{name}_n"] = size
    return sheet


def write_messy(sheet: pd.DataFrame, path: Path) -> None:
    """As typed in a German Excel, with one row in fifty unreadable."""

    def percent(column: pd.Series) -> pd.Series:
        return (100 * column).round(1).astype(str).str.replace(".", ",") + " %"

    counts = sheet["positives"].astype(str) + "/" + sheet["tested"].astype(str)
    limits = " (" + percent(sheet["sensitivity"] - 0.05) + " – 100 %)"
    pd.DataFrame(
        {
            "Study": sheet["study_id"],
            "Positive/tested": counts.mask(sheet.index % 50 == 7, "see Table " + counts),
            "Sens.": (percent(sheet["sensitivity"]) + limits).fillna("NR"),
            "Spec.": percent(sheet["specificity"]).fillna("not reported"),
            "Test adjustment": sheet["method"].replace({"none": "crude"}),
            "Ort": "Gießen",
        }
    ).to_csv(path, sep=";", index=False, encoding="cp1252")
