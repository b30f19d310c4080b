import pytest

from auditpipe.report import numbers


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (1 / 6, "16.7%"),
        (0, "0.0%"),
        (0.0035, "0.35%"),
        (2e-5, "0.002%"),
        (0.9996, "99.96%"),
        (-0.012, "−1.2%"),
    ],
)
def test_percent(value, shown):
    assert numbers.percent(value) == shown


@pytest.mark.parametrize(
    ("part", "whole", "shown"),
    [
        (45, 52, "87%"),
        (1, 8, "13%"),
        (1, 999, "under 1%"),
        (998, 999, "over 99%"),
        (0, 9, "0%"),
        (0, 0, "–"),
    ],
)
def test_share(part, whole, shown):
    assert numbers.share(part, whole) == shown


@pytest.mark.parametrize(
    ("bias", "shown"),
    [(0.087, "+8.7"), (0.01004, "+1.004"), (-0.0099, "−0.99"), (1 - 0.99, "+1.0"), (-1e-9, "0.0")],
)
def test_a_bias_is_never_rounded_onto_the_tolerance(bias, shown):
    assert numbers.points(bias, 0.01) == shown


def test_stated_figures_keep_their_digits():
    assert [numbers.stated_percent(v) for v in (0.9957, 0.9, 1, 0)] == [
        "99.57%",
        "90%",
        "100%",
        "0%",
    ]
    assert [numbers.count(v) for v in (1300, 20.6, 0, 100)] == ["1,300", "20.6", "0", "100"]
