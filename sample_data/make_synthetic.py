"""Writes synthetic_review.csv: 100 invented papers whose totals are those of Haile (2023).

Nothing here uses auditpipe, so the sheet is an independent check on the audit's counts.
"""

import csv
import io
import random
from fractions import Fraction
from pathlib import Path

SEED = 2023
EXCLUDED = 48
ADJUSTED = ["rogan_gladen"] * 5 + ["bayesian", "bootstrap"]
WITHOUT_ACCURACY = 21
# How many assessed papers have a bias above the first and up to the second number of points.
BIAS_BANDS = [(11, 0, 1), (9, 1, 5), (4, 5, 15)]
REASONS = ["Review article", "Test validation only", "Vaccine response study", "Case series"]
COLUMNS = [
    *("study_id", "eligible", "exclusion_reason", "positives", "tested", "reported_prevalence"),
    *("method", "sensitivity", "specificity", "test_type", "note"),
]

Paper = dict[str, object]


def survey(draw: random.Random) -> tuple[Paper, Fraction, Fraction]:
    """An unadjusted survey, its expected bias in points, and its Rogan-Gladen estimate."""
    while True:
        sensitivity = Fraction(draw.randint(800, 995), 1000)
        specificity = Fraction(draw.randint(930, 999), 1000)
        prevalence, tested = 0.01 + 0.8 * draw.random() ** 2, draw.randint(150, 4000)
        chance = prevalence * sensitivity + (1 - prevalence) * (1 - specificity)
        positives = sum(draw.random() < chance for _ in range(tested))
        apparent = Fraction(positives, tested)
        if 1 - specificity < apparent < sensitivity:
            break
    paper: Paper = {
        "eligible": "yes",
        "positives": positives,
        "tested": tested,
        "reported_prevalence": f"{float(apparent):.1%}",
        "method": "none",
        "sensitivity": f"{float(sensitivity):.1%}",
        "specificity": f"{float(specificity):.1%}",
        "test_type": draw.choice(["ELISA", "CLIA", "Rapid test"]),
    }
    bias = 1 - specificity + apparent * (sensitivity + specificity - 2)
    return paper, 100 * bias, (apparent + specificity - 1) / (sensitivity + specificity - 1)


def synthetic_sheet() -> str:
    draw = random.Random(SEED)
    papers: list[Paper] = [
        {"eligible": "no", "exclusion_reason": draw.choice(REASONS)} for _ in range(EXCLUDED)
    ]
    for method in ADJUSTED:
        paper, _, corrected = survey(draw)
        papers.append(paper | {"method": method, "reported_prevalence": f"{float(corrected):.1%}"})
    for _ in range(WITHOUT_ACCURACY):
        papers.append(survey(draw)[0] | {"sensitivity": "", "specificity": ""})
    for number, least, most in BIAS_BANDS:
        wanted = len(papers) + number
        while len(papers) < wanted:
            paper, bias, _ = survey(draw)
            if least < abs(bias) <= most:
                papers.append(paper)
    draw.shuffle(papers)

    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
    writer.writeheader()
    for number, paper in enumerate(papers, 1):
        writer.writerow(paper | {"study_id": f"Synthetic {number:03}", "note": "synthetic data"})
    return text.getvalue()


if __name__ == "__main__":
    Path(__file__).with_name("synthetic_review.csv").write_bytes(synthetic_sheet().encode())
