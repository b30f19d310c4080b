import numpy as np
import pytest

from auditpipe import stats

ANDORRA = (6816, 70389, 0.92, 1.0)


def in_percent(values):
    return np.round(100 * np.array(values), 1).tolist()


def test_andorra():
    assert in_percent(stats.rogan_gladen(6816 / 70389, 0.92, 1)) == 10.5
    assert in_percent(stats.delta_interval(*ANDORRA)) == [10.3, 10.8]
    # The paper prints 8.2 to 12.9, which follows neither from its variances nor from its limits.
    assert in_percent(stats.delta_interval(*ANDORRA, 8.9e-4, 1.5e-4)) == [8.1, 13.0]
    variances = stats.variance_from_limits([0.84, 0.95], [0.96, 1])
    assert in_percent(stats.delta_interval(*ANDORRA, *variances)) == [8.0, 13.1]


@pytest.mark.parametrize("positives", [0, 150])
def test_a_count_at_either_end_still_has_a_variance(positives):
    expected = (0.5 / 151) * (150.5 / 151) / 150 / 0.9**2
    assert stats.delta_variance(positives, 150, 0.9, 1) == pytest.approx(expected)


def test_the_simulation():
    surveys = stats.simulate_surveys(stats.Design())
    found = {
        name: np.round([values.mean(), *np.quantile(values, [0.025, 0.975])], 2).tolist()
        for name, values in surveys._asdict().items()
    }
    assert found == {
        "true": [0.20, 0.16, 0.25],
        "apparent": [0.27, 0.20, 0.33],
        "corrected": [0.20, 0.14, 0.26],
        "corrected_nominal": [0.20, 0.12, 0.28],
    }


def test_a_census_finds_every_case():
    surveys = stats.simulate_surveys(stats.Design(tested=500, population=500), 50)
    assert (surveys.true == 0.2).all()


def test_each_study_has_a_validation_of_its_own():
    studies = stats.simulate_studies(stats.Design(specificity_n=np.inf), 50_000)
    assert studies.sensitivity.var() == pytest.approx(8.3e-4, rel=0.03)
    assert (studies.specificity == 0.9).all()
    assert studies.positives.mean() == pytest.approx(80, abs=0.15)


@pytest.mark.parametrize(
    "change", [{"tested": 0}, {"tested": 2.5}, {"population": 10}, {"sensitivity": 0.1}]
)
def test_an_impossible_design_is_refused(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        stats.Design(**change)
