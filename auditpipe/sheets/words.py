"""Cells that hold words: markers for nothing, yes and no, methods and sources of accuracy."""

import re
import unicodedata

from auditpipe.sheets.text import Mask, Text, matching
from auditpipe.vocabulary import ACCURACY_SOURCES, METHODS

_LONGEST_PHRASE = 500
_DASHES = r"[-‐‑‒–—―−.…/_]+"
_NOT_APPLICABLE = rf"n[./]? ?a\.?|#n/a|#nv|<na>|nan|null|not applicable|{_DASHES}"
_NO_LABEL = rf"{_NOT_APPLICABLE}|n[./]?r\.?|not (reported|available|stated)|unknown|missing|\?+"
_MARKERS = (
    rf"{_NO_LABEL}|n[./]?[ds]\.?|k\. ?a\.?|keine angabe|nicht berichtet"
    r"|not[ _-](reported|available|applicable|stated|given|specified|provided|known|mentioned"
    r"|described|determined|recorded)\.?|none (reported|given|stated)|no data|no information"
    r"|unreported|unspecified|unclear"
)
_NO_REASON = rf"{_NOT_APPLICABLE}|none|no|nil|0|false|not excluded|included?|eligible"

_YES = {
    *("yes", "y", "true", "t", "1", "1 0", "x", "checked"),
    *("ja", "j", "wahr", "oui", "vrai", "si", "sim", "verdadero"),
}
_NO = {
    *("no", "n", "false", "f", "0", "0 0", "unchecked"),
    *("nein", "falsch", "non", "faux", "nao", "nee", "falso"),
}
_SIGNS = str.maketrans(dict.fromkeys("✓✔☑✅", " yes ") | dict.fromkeys("✗✘☐❌", " no "))
_INCLUDED = {"include", "included", "eligible", "in"}
_EXCLUDED = {"exclude", "excluded", "ineligible", "not eligible", "not included", "out"}

_NAMED_METHODS = {
    "rogan_gladen": re.compile(r"\b(rog[ae]n|gladen|gart buck|rg|r g|lang reiczigel)\b"),
    "bayesian": re.compile(r"\b(bayes\w*|mcmc)\b"),
    "bootstrap": re.compile(r"\bboot ?strap\w*"),
}
_TEST_ERROR = re.compile(
    r"\b(sensitivity(?! analys)|specificity|sens|spec|se (and )?sp|misclassification"
    r"|false (positive|negative)s?|imperfect (test|assay)\w*|latent class|testadj\w*"
    r"|(test|assay|kit|diagnostic)s? (performance|accuracy|error|characteristic|imperfection"
    r"|inaccuracy|propert|adj|correct)\w*"
    r"|(adj|correct)\w* for (\w+ ){0,6}(test|assay)s?(?= and |$))\b"
)
_NEGATION = re.compile(r"\b(not|no|non|without|never|neither|nor|\w+n t|un(adjust|correct)ed)\b")
_DOUBT = re.compile(
    r"\b(unclear|unknown|unsure|maybe|probably|possibly|perhaps|whether|if|partly|partial\w*"
    r"|except|ignor\w+|assum\w+|discussed|sensitivity analys[ie]s"
    r"|not (stated|reported|specified|clear|sure|described))\b"
)
_CLAUSES = re.compile(r"[;,.()]|\bbut\b|\bhowever\b|(?=\b(?:and not|without)\b)", re.IGNORECASE)
_ADJUSTING = r"adj|adjust\w*|correct\w*|account\w*|controll\w*"
_UNADJUSTED = (
    r"none|nil|crude|raw|apparent|observed|naive|un ?(adjusted|corrected|weighted)|keine?|roh"
    rf"|(not|no|non|without) ({_ADJUSTING}|done|performed|applied)"
)
_WEIGHTING = (
    r"(re)?weight\w*|standardi[sz]\w+|post ?stratif\w+|rak(ed|ing)|ipw|mrp|gewichtet|age|sex|gender"
    r"|population|demograph\w+|race|ethnicity|region|geography|cluster\w*|design|non ?response"
    r"|census|income|education"
)
_FILLER = (
    r"for|by|and|or|to|the|of|with|only|on|was|were|made|applied|direct\w*|group\w*|effect|sample"
    r"|(sero)?prevalence|estimates?|proportion|data|method|inverse|probability|structure|household"
    r"|distribution|reported|but|size|survey|sampling"
)
_OTHER_THAN_TEST = re.compile(rf"\b({_UNADJUSTED}|{_WEIGHTING})\b")
_HARMLESS = re.compile(rf"\b({_ADJUSTING}|{_FILLER})\b")
_OTHER_PURPOSE = re.compile(rf"\b(intervals?|cis?|post ?stratif\w+|mrp|for ({_WEIGHTING}))\b")
_LABORATORY_OR_DESIGN = re.compile(
    r"\b(elisa|e?clia|cmia|eia|lf[it]?a|ifat?|iif|rdt|poct?|prnt|s?vnt|mat|hai?|iha|rbp?t|cft|pcr"
    r"|\w*assay|\w*luminesc\w+|lateral flow|rapid|neutrali[sz]\w+|\w*agglutination|blot|luminex"
    r"|serolog\w+|immuno\w+|ig[gma]|cross sectional|cohort|convenience|random|longitudinal)\b"
)
_SOURCES = {
    "manufacturer": re.compile(
        r"\b(manufactur\w+|(package|kit) insert|ifu|vendor|hersteller\w*)\b"
    ),
    "independent": re.compile(r"\b(independent\w*|external\w*|third party|literature|fda)\b"),
    "in_house": re.compile(r"\b(in ?house|own|authors?|internal\w*|local\w*|this study)\b"),
    "relative": re.compile(r"\b(relative|(another|other) (antibody |serological )?(test|assay))\b"),
}


def missing(words: Text) -> Mask:
    """Blanks, and markers such as NR. "None" is not among them: as a method it is an answer."""
    return _only(words, _MARKERS)


def unanswered(words: Text) -> Mask:
    """Like `missing`, where "unclear" is a doubt that the reviewer has to settle."""
    return missing(words) & ~matching(words, r"(?i)unclear|\?")


def no_label(words: Text) -> Mask:
    """Fewer markers than `missing`, since a study can be called ND or KA."""
    return _only(words, _NO_LABEL)


def no_reason(words: Text) -> Mask:
    """Fewer still, since "no data" is a reason to exclude a paper."""
    return _only(words, _NO_REASON)


def _only(words: Text, markers: str) -> Mask:
    return matching(words, rf"(?i)^[(\[]?({markers})?[)\]]?[*†‡]*$")


def plain(text: str) -> str:
    """Lower-case words without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.translate(_SIGNS).casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def read_yes_no(cell: str) -> bool | None:
    if len(cell) > _LONGEST_PHRASE or "?" in cell or cell.startswith("-"):
        return None
    answer = plain(cell)
    return True if answer in _YES else False if answer in _NO else None


def read_eligible(cell: str) -> bool | None:
    """Yes or no, also where a remark follows: "No (case report)"."""
    if len(cell) > _LONGEST_PHRASE or "?" in cell or _DOUBT.search(plain(cell)):
        return None
    answer, *remarks = re.split(r"[(:;,]|\s[-–—]\s", cell)
    if any(read_yes_no(remark) is not None for remark in remarks):
        return None
    words = plain(answer)
    return True if words in _INCLUDED else False if words in _EXCLUDED else read_yes_no(answer)


def read_not_excluded(cell: str) -> bool | None:
    """Eligibility from a column that asks the opposite."""
    answer = read_eligible(cell)
    return answer if answer is None or re.search("(?i)clude|eligible", cell) else not answer


def read_method(cell: str, *, about_the_test: bool = False) -> str | None:
    """One of `METHODS`, or None if the words leave it open.

    Under a header that is `about_the_test`, a bare "adjusted" says enough.
    """
    if cell in METHODS:
        return cell
    if len(cell) > _LONGEST_PHRASE or "?" in cell:
        return None
    words = plain(cell)
    if (answer := read_yes_no(cell)) is not None:
        return "other" if answer else "none"
    if about_the_test and words in ("adjusted", "corrected"):
        return "other"
    if _DOUBT.search(words):
        return None
    clauses = [plain(clause) for clause in _CLAUSES.split(cell)]
    if any(map(_concerns_test, clauses)):
        return _method_for_the_test(words, clauses)
    said_no = clauses[0] == "no"
    if not _OTHER_THAN_TEST.search(words):
        if clauses[0] == "other" or (about_the_test and clauses[0] == "yes"):
            return "other"
        return "none" if about_the_test and said_no else None
    if re.search(r"\b(crude|raw|unadjusted) (and|or) (adjusted|corrected)$", words):
        return None
    return "none" if _says_no_more(" ".join(clauses[said_no:])) else None


def _method_for_the_test(words: str, clauses: list[str]) -> str | None:
    denied = [bool(_NEGATION.search(clause)) for clause in clauses if _concerns_test(clause)]
    if any(denied):
        # "Not Bayesian" rules out one method, not all.
        return "none" if all(denied) and _TEST_ERROR.search(words) else None
    others = [
        clause for clause in clauses if not (_concerns_test(clause) or names_weighting(clause))
    ]
    if any(map(_NEGATION.search, others)) or re.search(r"\b(none|crude|raw)\b", words):
        return None
    named = [method for method, name in _NAMED_METHODS.items() if name.search(words)]
    if not named:
        acts = re.search(rf"\b({_ADJUSTING}|yes|latent class|testadj\w*)\b", words)
        return "other" if acts or _says_no_more(_TEST_ERROR.sub("", words)) else None
    # A bootstrap or a Bayesian model may serve only for the weights or the interval.
    if "rogan_gladen" in named or _TEST_ERROR.search(words):
        return named[0]
    return None if _OTHER_PURPOSE.search(words) else named[0]


def _says_no_more(words: str) -> bool:
    return not _HARMLESS.sub("", _OTHER_THAN_TEST.sub("", words)).strip()


def _concerns_test(clause: str) -> bool:
    return any(name.search(clause) for name in (_TEST_ERROR, *_NAMED_METHODS.values()))


def names_test_error(words: str) -> bool:
    return bool(_TEST_ERROR.search(words) or _NAMED_METHODS["rogan_gladen"].search(words))


def names_weighting(words: str) -> bool:
    return bool(re.search(rf"\b({_WEIGHTING})\b", words))


def names_laboratory_method_or_design(cell: str) -> bool:
    return bool(_LABORATORY_OR_DESIGN.search(plain(cell[:_LONGEST_PHRASE]))) and (
        read_method(cell) is None
    )


def read_accuracy_source(cell: str) -> str | None:
    if cell in ACCURACY_SOURCES:
        return cell
    words = plain(cell[:_LONGEST_PHRASE])
    named = [source for source, name in _SOURCES.items() if name.search(words)]
    return named[0] if len(named) == 1 and not _NEGATION.search(words) else None
