"""What the pooling models take and what they give."""

from dataclasses import dataclass, fields
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

Outcome = Literal[
    "estimated", "no_heterogeneity", "one_study", "at_zero", "at_one", "no_studies", "not_converged"
]


@dataclass(frozen=True)
class Studies:
    """Counts and test accuracy, one entry for each study. Counts need not be whole."""

    positives: Floats
    tested: Floats
    sensitivity: Floats
    specificity: Floats
    sensitivity_n: Floats
    """The validation size; infinite where the accuracy is taken as known."""
    specificity_n: Floats
    assay: Indices
    """Studies with the same number and the same accuracy rest on one validation."""

    @classmethod
    def of(
        cls,
        positives: ArrayLike,
        tested: ArrayLike,
        sensitivity: ArrayLike = 1.0,
        specificity: ArrayLike = 1.0,
        sensitivity_n: ArrayLike = np.inf,
        specificity_n: ArrayLike = np.inf,
        assay: ArrayLike | None = None,
    ) -> Self:
        """By default the test is perfect and no assay is shared. A size of NaN is infinite."""
        given = (positives, tested, sensitivity, specificity, sensitivity_n, specificity_n)
        x, n, se, sp, se_n, sp_n = np.broadcast_arrays(
            *(np.atleast_1d(np.asarray(values, dtype=float)) for values in given)
        )
        if not np.all((x >= 0) & (x <= n) & (n > 0) & np.isfinite(n)):
            raise ValueError("positives must lie between 0 and tested, and tested be above 0")
        if not np.all((se <= 1) & (sp <= 1) & (se + sp > 1)):
            raise ValueError("sensitivity and specificity must be at most 1, with a sum above 1")
        if np.any((se_n <= 0) | (sp_n <= 0)):
            raise ValueError("a validation size must be above 0")
        labels = np.arange(x.size) if assay is None else np.broadcast_to(assay, x.shape)
        se_n, sp_n = (np.where(np.isnan(size), np.inf, size) for size in (se_n, sp_n))
        return cls(x, n, se, sp, se_n, sp_n, labels.astype(np.intp))

    def __len__(self) -> int:
        return self.positives.size

    def __getitem__(self, chosen: Indices | Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def validations(self) -> Indices:
        """Number the distinct validations from 0, and give each study the number of its own."""
        keys = (self.sensitivity, self.specificity, self.sensitivity_n, self.specificity_n)
        return np.unique(np.column_stack([self.assay, *keys]), axis=0, return_inverse=True)[1]


@dataclass(frozen=True)
class Pool:
    """A pooled prevalence. What the data cannot estimate is None, and `outcome` says why."""

    outcome: Outcome
    studies: int
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    mean: float | None = None
    tau2: float | None = None
    prediction_lower: float | None = None
    prediction_upper: float | None = None
    mu: float | None = None
    """The logit of the estimate, in the binomial-normal model."""
    se: float | None = None
    """This and the rest belong to the two-step model."""
    q: float | None = None
    q_p_value: float | None = None
    i2: float | None = None


class LeftOut(NamedTuple):
    """The pool without each study in turn; NaN where that cannot be estimated."""

    estimate: Floats
    tau2: Floats


class Difference(NamedTuple):
    """A test that subgroups have the same prevalence."""

    statistic: float
    df: int
    p_value: float
