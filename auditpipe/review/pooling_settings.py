"""The choices that a meta-analysis adds to the settings of a review."""

from dataclasses import dataclass
from typing import Literal, cast, get_args

from auditpipe.errors import InputError
from auditpipe.settings import read_choice
from auditpipe.stats.pooling.two_step import Tau2Method

Model = Literal["binomial-normal", "two-step"]
PerPaper = Literal["largest", "all"]


@dataclass(frozen=True)
class PoolSettings:
    model: Model
    tau2: Tau2Method | None
    """None in the binomial-normal model, which has no choice."""
    knapp_hartung: bool
    per_paper: PerPaper


def pool_settings_from(
    model: str | None, tau2: str | None, knapp_hartung: bool, per_paper: str | None
) -> PoolSettings:
    """Check options as a user gives them. `None` leaves the default."""

    def read(value: str | None, option: str, choices: object) -> str:
        words = get_args(choices)
        return read_choice(words[0] if value is None else value, option, words)

    chosen = read(model, "--model", Model)
    for option, given in (("--tau2", tau2 is not None), ("--knapp-hartung", knapp_hartung)):
        if given and chosen != "two-step":
            raise InputError(
                f"{option} belongs to the two-step model. Add --model two-step, or leave it out."
            )
    return PoolSettings(
        cast(Model, chosen),
        cast(Tau2Method, read(tau2, "--tau2", Tau2Method)) if chosen == "two-step" else None,
        bool(knapp_hartung),
        cast(PerPaper, read(per_paper, "--per-paper", PerPaper)),
    )
