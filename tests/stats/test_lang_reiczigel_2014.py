import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from auditpipe import stats
from tests.stats.oracles import arguments_of


def test_asht(reference):
    rows = pd.read_csv(reference / "uncertain_accuracy.csv")
    limits = stats.lang_reiczigel(*arguments_of(rows))
    expected = rows.lang_reiczigel_lower, rows.lang_reiczigel_upper
    assert_allclose(limits, expected, rtol=0, atol=1e-8)


def test_with_known_accuracy_it_is_the_corrected_agresti_coull_interval():
    z = 1.959963984540054
    centre = (80 + z**2 / 2) / (300 + z**2)
    margin = z * np.sqrt(centre * (1 - centre) / (300 + z**2))
    expected = (centre - margin - 0.1) / 0.85, (centre + margin - 0.1) / 0.85
    assert stats.lang_reiczigel(80, 300, 0.95, 0.9) == pytest.approx(expected)


def test_panels_too_small_to_show_that_the_test_works_say_nothing():
    assert stats.lang_reiczigel(30, 100, 0.3, 0.8, 500, 1) == (0, 1)
