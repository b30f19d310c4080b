import numpy as np
import pytest

from auditpipe import stats


def test_the_worked_example():
    from_ppv = stats.prevalence_from_ppv(0.30, 0.857, 0.929)
    assert round(from_ppv, 3) == 0.034
    assert round(stats.prevalence_from_npv(0.995, 0.857, 0.929), 3) == 0.032
    assert np.round(stats.expected_table(from_ppv, 0.857, 0.929, 203)).tolist() == [6, 14, 1, 182]


def test_unrounded_figures_give_the_prevalence_exactly():
    assert stats.prevalence_from_ppv(6 / 20, 6 / 7, 182 / 196) == pytest.approx(7 / 203)
    assert stats.prevalence_from_npv(182 / 183, 6 / 7, 182 / 196) == pytest.approx(7 / 203)
    assert stats.negative_predictive_value(7 / 203, 6 / 7, 182 / 196) == pytest.approx(182 / 183)


def test_a_predictive_value_that_ignores_the_prevalence_cannot_give_it():
    assert np.isnan(stats.prevalence_from_ppv([1, 0.9], 0.9, 1)).all()
    assert np.isnan(stats.prevalence_from_npv([1, 0.9], 1, 0.9)).all()


def test_there_is_no_predictive_value_of_a_result_that_never_occurs():
    assert np.isnan(stats.positive_predictive_value(0, 0.9, 1))
    assert np.isnan(stats.negative_predictive_value(1, 1, 0.9))
