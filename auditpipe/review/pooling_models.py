"""The two pooling models behind one face, each fed from the columns of meta.csv."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from auditpipe import progress
from auditpipe.review.columns import Codes, Floats, floats, is_true
from auditpipe.review.pooling_settings import PoolSettings
from auditpipe.stats.pooling.binomial_normal import binomial_normal
from auditpipe.stats.pooling.influence import binomial_normal_left_out
from auditpipe.stats.pooling.studies import Difference, LeftOut, Pool, Studies
from auditpipe.stats.pooling.subgroups import binomial_normal_difference
from auditpipe.stats.pooling.two_step import (
    Tau2Method,
    two_step,
    two_step_difference,
    two_step_left_out,
)

_LEAVING_OUT = partial(progress.track, "Leaving out each study")


@dataclass(frozen=True)
class BinomialNormal:
    studies: Studies
    level: float

    def pool(self, rows: Codes) -> Pool:
        return binomial_normal(self.studies[rows], self.level)

    def difference(self, rows: Codes, subgroup: Codes) -> Difference | None:
        return binomial_normal_difference(self.studies[rows], subgroup)

    def left_out(self) -> LeftOut:
        return binomial_normal_left_out(self.studies, _LEAVING_OUT)


@dataclass(frozen=True)
class TwoStep:
    yi: Floats
    vi: Floats
    method: Tau2Method
    knapp_hartung: bool
    level: float

    def pool(self, rows: Codes) -> Pool:
        return two_step(self.yi[rows], self.vi[rows], self.method, self.knapp_hartung, self.level)

    def difference(self, rows: Codes, subgroup: Codes) -> Difference | None:
        yi, vi = self.yi[rows], self.vi[rows]
        return two_step_difference(yi, vi, subgroup, self.method, self.knapp_hartung)

    def left_out(self) -> LeftOut:
        return two_step_left_out(self.yi, self.vi, self.method, _LEAVING_OUT)


Models = dict[str, BinomialNormal | TwoStep]


def models_for(table: pd.DataFrame, choices: PoolSettings, level: float) -> Models:
    """The uncorrected and the corrected model of the same studies."""
    if choices.tau2 is not None:
        options = choices.tau2, choices.knapp_hartung, level
        return {
            side: TwoStep(floats(table, f"yi{suffix}"), floats(table, f"vi{suffix}"), *options)
            for side, suffix in (("uncorrected", "_uncorrected"), ("corrected", ""))
        }
    corrected = studies_of(table)
    return {
        "uncorrected": BinomialNormal(Studies.of(corrected.positives, corrected.tested), level),
        "corrected": BinomialNormal(corrected, level),
    }


def studies_of(table: pd.DataFrame) -> Studies:
    """An adjusted estimate has a perfect test. An unnamed assay is shared within its paper only."""
    adjusted = is_true(table["status"] == "adjusted")
    sides = ("sensitivity", "specificity")
    accuracy = [np.where(adjusted, 1, floats(table, side)) for side in sides]
    sizes = [np.where(adjusted, np.inf, floats(table, f"effective_{side}_n")) for side in sides]
    named = pd.factorize(table["assay"].str.casefold().str.replace(r"\s+", "", regex=True))[0]
    return Studies.of(
        floats(table, "effective_positives"),
        floats(table, "effective_tested"),
        accuracy[0],
        accuracy[1],
        sizes[0],
        sizes[1],
        np.where(named < 0, -table["paper"].to_numpy(), named),
    )
