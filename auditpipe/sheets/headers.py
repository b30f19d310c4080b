"""What one header means, judged by its words alone."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from auditpipe.sheets.fields import LIMITS_OF, PREDICTIVE_VALUES, PREVALENCE
from auditpipe.sheets.spellings import NOISE, SPELLINGS, WORDS
from auditpipe.sheets.words import names_test_error, names_weighting, plain

Scale = Literal["percent", "fraction"]
_Part = Literal["", "lower", "upper", "interval"]
_Kind = Literal["", "crude", "weighted", "adjusted"]

_LONGEST_HEADER = 200
_MEANINGS = {
    frozenset(spelling.split()): (field, rank)
    for field, ranks in SPELLINGS.items()
    for rank, spellings in enumerate(ranks)
    for spelling in spellings.split(", ")
}
_KNOWN = {*WORDS, *NOISE, *(word for words in _MEANINGS for word in words), "percent", "pct"}
_PIECES = {word for word in _KNOWN if len(word) > 2} | {"n", "no", "id", "ci", "of"}
_PHRASES = [
    (re.compile(pattern, re.IGNORECASE), words)
    for pattern, words in (
        (r"(\.\.\.\d+|(?<=[a-z)%])\.\d)$", ""),  # R and pandas number their repeated names.
        (r"[*†‡§¹²³⁴-⁹ᴬ-ᵪᶜ]+|(?<=[a-z])\(s\)", " "),
        (r"(?<![\d.])95 ?(%|pct|percent)", " 95 "),
        (r"(?<![a-z])([lu])(ci)?_?95(?!\d)", r" \1cl "),
        (r"(?<=[a-z])95|95(?=[a-z])", " 95 "),
        (r"cov[- _]?2|covid[- _]?19", " cov "),
        (r"\(\s*(y(es)? ?/ ?no?|0 ?/ ?1|1 ?/ ?0)\s*\)|\by(es)?/no?\b", " "),
        (
            r"\(\s*0 ?[-–] ?100\s*\)|%|per ?cent(age)?|\bpct\b|\bprozent\b|per 100\b(?![ ,.]\d)",
            " percent ",
        ),
        (r"\(\s*(0 ?[-–] ?1|proportion|fraction|decimal)\s*\)", " decimal "),
        (r"\b[nx] ?/ ?n\b", " nofn "),
        (r"\+ve\b|\+(?=\s*\)?$)", " positive "),
        (r"\bas a\b", " "),
        (r"#", " number "),
        (r"‰", " per mille "),
    )
]
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
# In brackets, these make a column something other than what its header starts with.
_TELLING = {
    *("per", "log", "logit", "se", "sd", "error", "variance", "range", "min", "max", "analysis"),
    *("lower", "upper", "adjusted", "weighted", "source", "expected", "assumed", "true", "days"),
    *("female", "male", "women", "men", "validation", "control", "90", "99", "80", "negative"),
}
_QUALIFIERS = {"adjusted", "true", "rogan", "gladen", "bayesian", "test", "performance", "accuracy"}
_ADJUSTMENT = re.compile(
    r"\b(adjust\w*|adj|corrected|correction|rogan|gladen|bayes\w*|true prevalence|\w*korr[ie]\w+"
    r"|adjustiert\w*|ajust\w+|corrig\w+|misclassification|testadj\w*)\b"
)
_OTHER_MEASURE = re.compile(
    r"\b(a?or|a?rr|hr|odds|ratio|p|r2|confound\w+|covariates?|continuity)\b"
)


class Meaning(NamedTuple):
    field: str
    """Empty for limits whose header does not say whose they are."""
    rank: int = 0
    part: _Part = ""
    kind: _Kind = ""
    """Of a prevalence."""


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    """The header's words, each under its first synonym."""
    text = header[:_LONGEST_HEADER]
    for pattern, replacement in _PHRASES:
        text = pattern.sub(replacement, text)
    pieces = (piece for word in plain(text).split() for piece in _pieces(word))
    return tuple("percent" if piece == "pct" else WORDS.get(piece, piece) for piece in pieces)


def _pieces(word: str, most: int = 4) -> list[str]:
    """Parts "samplesize" and the like."""
    if word not in _KNOWN and most > 1:
        for cut in range(min(len(word) - 1, 16), 0, -1):
            if word[:cut] in _PIECES and _PIECES.issuperset(rest := _pieces(word[cut:], most - 1)):
                return [word[:cut], *rest]
    return [word]


def scale_in(header: str) -> Scale | None:
    words = words_of(header)
    return "percent" if "percent" in words else "fraction" if "decimal" in words else None


def says_count_and_percent(header: str) -> bool:
    words = words_of(header)
    return "percent" in words and bool({"n", "number", "nofn", "positive"} & set(words))


def recognise(header: str) -> Meaning | None:
    if len(header) > _LONGEST_HEADER:
        return None
    if meaning := _meaning(words_of(header)):
        return meaning
    aside = {word for remark in _BRACKETS.findall(header) for word in words_of(remark)}
    if not aside or aside & _TELLING:
        return None
    return _meaning(words_of(_BRACKETS.sub(" ", header)) + ("percent",) * ("percent" in aside))


def _meaning(in_order: tuple[str, ...]) -> Meaning | None:
    words = set(in_order) - NOISE - {"decimal"}
    percent = "percent" in words
    words.discard("percent")
    sides = words & {"lower", "upper"}
    part: _Part = (
        "lower" if sides == {"lower"}
        else "upper" if sides == {"upper"}
        else "interval" if sides or "interval" in words
        else ""
    )  # fmt: skip
    words -= {"lower", "upper", "interval"}
    phrase = " ".join(in_order)

    if not part and "prevalence" not in words and words & {"adjusted", "adjustment"}:
        asks_about_test = names_test_error(phrase) and not words & {"estimate", "positive"}
        if (
            asks_about_test
            and not percent
            and in_order[-1:] not in (("sensitivity",), ("specificity",))
        ):
            return Meaning("method")
        if {"sensitivity", "specificity"} <= words or (asks_about_test and "for" in in_order):
            return Meaning("method")
    if not words:
        named = PREVALENCE if "reported" in in_order else ""
        return Meaning(named, part=part) if part else None

    kind: _Kind = ""
    if "crude" in words:
        kind, words = "crude", words - {"crude"}
    elif words & {"adjusted", "weighted", "true", "gladen", "bayesian"} and (
        words & {"prevalence", "estimate"} or part or (percent and len(words) == 1)
    ):
        weighting = names_weighting(phrase) and not names_test_error(phrase) and "test" not in words
        kind = "weighted" if weighting else "adjusted"
        words = {word for word in words if word not in _QUALIFIERS and not names_weighting(word)}
    if kind and not words:
        return Meaning(PREVALENCE, 0, part, kind) if part or percent else None

    if percent and words in ({"positive"}, {"positive", "sample"}, {"positive", "tested"}):
        return Meaning(PREVALENCE, 0, part, kind)
    if percent and words & {"prevalence", "sensitivity", "specificity"}:
        words -= {"nofn", "n"}
    if words == {"n"} and percent:
        return Meaning("positives", 1)
    if words - {"n"} and _MEANINGS.get(frozenset(words)) is None and "number" in words:
        words.discard("n")
    if (found := _MEANINGS.get(frozenset(words))) is None:
        return None
    field, rank = found
    if part and field in ("positives", *PREDICTIVE_VALUES) and not sides:
        return Meaning(field, rank)
    if (part and field not in LIMITS_OF) or (kind and field not in (PREVALENCE, "positives")):
        return None
    if percent and field == "tested":
        return None
    return Meaning(field, 0 if kind else rank, part, kind)


def concerns_adjustment(header: str) -> bool:
    """Whether a column may say that an estimate was adjusted for test error."""
    phrase = " ".join(words_of(header))
    if not _ADJUSTMENT.search(phrase):
        return False
    other_purpose = names_weighting(phrase) or _OTHER_MEASURE.search(phrase)
    return names_test_error(phrase) or "test" in phrase.split() or not other_purpose


def resembles(header: str) -> str | None:
    """The field that a header names among words that are not known."""
    words = set(words_of(header))
    named = [field for field in ("sensitivity", "specificity") if field in words]
    if len(named) == 1 and not words & (_TELLING | {"interval", "n"}) - {"assumed"}:
        return named[0]
    return PREVALENCE if "prevalence" in words and not named and not words & _TELLING else None
