"""Estimators, intervals and diagnostic-test relations, on scalars or whole columns.

Proportions are fractions. Arguments broadcast against each other, and a row's result never depends
on its neighbours. An impossible or NaN argument raises a ValueError that gives the reason. Counts
may be fractional. A validation size of `numpy.inf` means that the accuracy is taken as known.
"""

from auditpipe.stats._arguments import Interval
from auditpipe.stats._bayes import Posterior, bayes
from auditpipe.stats._bias import (
    apparent_prevalence,
    expected_bias,
    tolerance_range,
    within_tolerance,
)
from auditpipe.stats._blaker import blaker
from auditpipe.stats._bootstrap import bootstrap_interval
from auditpipe.stats._clopper_pearson import clopper_pearson
from auditpipe.stats._delta import delta_interval, delta_variance, variance_from_limits
from auditpipe.stats._field_specificity import WorkUp, specificity_if_rare, work_up
from auditpipe.stats._herd import herd_sample_size, herd_sensitivity
from auditpipe.stats._lang_reiczigel import lang_reiczigel
from auditpipe.stats._lew_levy import lew_levy, lew_levy_interval
from auditpipe.stats._logistic import (
    in_logistic_table,
    logistic_approximation,
    logistic_coefficients,
)
from auditpipe.stats._predictive_values import (
    negative_predictive_value,
    positive_predictive_value,
    prevalence_from_npv,
    prevalence_from_ppv,
)
from auditpipe.stats._rogan_gladen import rogan_gladen
from auditpipe.stats._simulation import Design, Studies, Surveys, simulate_studies, simulate_surveys
from auditpipe.stats._sterne import sterne
from auditpipe.stats._two_by_two import TableMeasures, TwoByTwo, expected_table, table_measures
from auditpipe.stats._wilson import wilson, wilson_size

__all__ = [
    "Design",
    "Interval",
    "Posterior",
    "Studies",
    "Surveys",
    "TableMeasures",
    "TwoByTwo",
    "WorkUp",
    "apparent_prevalence",
    "bayes",
    "blaker",
    "bootstrap_interval",
    "clopper_pearson",
    "delta_interval",
    "delta_variance",
    "expected_bias",
    "expected_table",
    "herd_sample_size",
    "herd_sensitivity",
    "in_logistic_table",
    "lang_reiczigel",
    "lew_levy",
    "lew_levy_interval",
    "logistic_approximation",
    "logistic_coefficients",
    "negative_predictive_value",
    "positive_predictive_value",
    "prevalence_from_npv",
    "prevalence_from_ppv",
    "rogan_gladen",
    "simulate_studies",
    "simulate_surveys",
    "specificity_if_rare",
    "sterne",
    "table_measures",
    "tolerance_range",
    "variance_from_limits",
    "wilson",
    "wilson_size",
    "within_tolerance",
    "work_up",
]
