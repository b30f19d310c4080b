import pandas as pd
import pytest

import auditpipe

# A correct paper: 200 of 1,000, a good test, large validation panels, a bias of 0 points.
SOUND = {
    "positives": "200",
    "tested": "1000",
    "reported_prevalence": "",
    "method": "none",
    "sensitivity": "96%",
    "specificity": "99%",
}


@pytest.fixture
def review():
    """Audits rows, each given as its differences from a correct paper."""

    def audit_rows(*changes, **options):
        sheet = pd.DataFrame([SOUND | change for change in changes]).fillna("").astype(str)
        return auditpipe.audit(sheet, **options)

    return audit_rows


@pytest.fixture
def row(review):
    """The one result row of one such paper."""
    return lambda change, **options: review(change, **options).estimates.iloc[0]
