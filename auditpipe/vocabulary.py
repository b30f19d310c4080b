"""The closed sets of words in options and columns. Light enough for `--help` to import."""

from typing import Literal, get_args

FORMAT_VERSION = 1

BiasAt = Literal["reported", "corrected"]
AccuracyFrom = Literal["sheet", "assays"]
Estimator = Literal["rogan-gladen", "lew-levy", "logistic", "bayes"]
IntervalMethod = Literal[
    "auto",
    "wilson",
    "clopper-pearson",
    "blaker",
    "sterne",
    "delta",
    "lang-reiczigel",
    "bootstrap",
    "bayes",
]

ESTIMATORS: tuple[str, ...] = get_args(Estimator)
INTERVALS: tuple[str, ...] = get_args(IntervalMethod)
FORMATS = ("csv", "parquet", "json", "html", "md", "xlsx")

METHODS = ("none", "rogan_gladen", "bayesian", "bootstrap", "other")
ACCURACY_SOURCES = ("manufacturer", "independent", "in_house", "relative")
ACCURACY_ORIGINS = ("sheet", "assays", "assumed")

# The sizes of bias that every review counts, whatever its tolerance.
THRESHOLDS = (0.01, 0.025, 0.05)

# A row takes the first status that applies.
STATUSES = (
    "excluded",
    "invalid",
    "no_estimate",
    "adjusted",
    "no_accuracy",
    "within_tolerance",
    "outside_tolerance",
)
ASSESSED = ("within_tolerance", "outside_tolerance")
UNADJUSTED = ("no_accuracy", *ASSESSED)
