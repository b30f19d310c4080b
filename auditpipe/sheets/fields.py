"""The groups into which the input columns fall, and the columns that stand in for them."""

from auditpipe.schema import INPUT_COLUMNS

PREVALENCE = "reported_prevalence"
SIDES = ("sensitivity", "specificity")
LIMITS_OF = {
    PREVALENCE: ("reported_lower", "reported_upper"),
    "sensitivity": ("sensitivity_lower", "sensitivity_upper"),
    "specificity": ("specificity_lower", "specificity_upper"),
    "adjusted_prevalence": ("adjusted_lower", "adjusted_upper"),
}
INTERVAL_OF = {
    estimate: lower.replace("lower", "interval") for estimate, (lower, _) in LIMITS_OF.items()
}
"""Both limits in one cell."""
COUNTS_OF = {
    PREVALENCE: ("positives", "tested"),
    "sensitivity": ("sensitivity_correct", "sensitivity_n"),
    "specificity": ("specificity_correct", "specificity_n"),
}
RIGHT_AND_WRONG = {
    "sensitivity": ("validation_tp", "validation_fn"),
    "specificity": ("validation_tn", "validation_fp"),
}
PREDICTIVE_VALUES = ("ppv", "npv")

LIMITS = tuple(name for pair in LIMITS_OF.values() for name in pair)
PROPORTIONS = (*LIMITS_OF, *LIMITS, *INTERVAL_OF.values(), *PREDICTIVE_VALUES)
COUNTS = tuple(name for pair in (*COUNTS_OF.values(), *RIGHT_AND_WRONG.values()) for name in pair)
NUMBERS = (*COUNTS, *PROPORTIONS)
FIELDS = tuple(dict.fromkeys((*INPUT_COLUMNS, *NUMBERS, "excluded")))
"""All that a column of a sheet can be read as."""
ASSAY_FIELDS = (
    "study_id",
    "assay",
    "accuracy_source",
    *(name for name in FIELDS if name.startswith((*SIDES, "validation_"))),
)


def accuracy_fields(side: str) -> tuple[str, ...]:
    """What travels together when a sensitivity or a specificity is taken from elsewhere."""
    return (side, *LIMITS_OF[side], *COUNTS_OF[side])
