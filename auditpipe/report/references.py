"""The literature that a report can cite. A report lists only what it did cite."""

from typing import NamedTuple


class _Work(NamedTuple):
    cited_as: str
    year: int
    authors: str
    title: str


_WORKS = {
    "blaker": _Work(
        "Blaker",
        2000,
        "Blaker H",
        "Confidence curves and improved exact confidence intervals for discrete distributions. "
        "Canadian Journal of Statistics 28: 783–798",
    ),
    "clopper": _Work(
        "Clopper and Pearson",
        1934,
        "Clopper CJ, Pearson ES",
        "The use of confidence or fiducial limits illustrated in the case of the binomial. "
        "Biometrika 26: 404–413",
    ),
    "gelman": _Work(
        "Gelman and Carpenter",
        2020,
        "Gelman A, Carpenter B",
        "Bayesian analysis of tests with unknown specificity and sensitivity. "
        "Journal of the Royal Statistical Society, Series C",
    ),
    "habibzadeh": _Work(
        "Habibzadeh et al.",
        2022,
        "Habibzadeh F, Habibzadeh P, Yadollahie M",
        "The apparent prevalence, the true prevalence. Biochemia Medica",
    ),
    "haile": _Work("Haile", 2023, "Haile SR", "Potential for bias in (sero)prevalence estimates"),
    "joseph": _Work(
        "Joseph et al.",
        1995,
        "Joseph L, Gyorkos TW, Coupal L",
        "Bayesian estimation of disease prevalence and the parameters of diagnostic tests in the "
        "absence of a gold standard. American Journal of Epidemiology",
    ),
    "karaagaoglu": _Work(
        "Karaağaoğlu",
        1999,
        "Karaağaoğlu E",
        "Estimation of the prevalence of a disease from screening tests. "
        "Turkish Journal of Medical Sciences 29(4)",
    ),
    "lang": _Work(
        "Lang and Reiczigel",
        2014,
        "Lang Z, Reiczigel J",
        "Confidence limits for prevalence of disease adjusted for estimated sensitivity and "
        "specificity. Preventive Veterinary Medicine 113: 13–22",
    ),
    "lew": _Work(
        "Lew and Levy",
        1989,
        "Lew RA, Levy PS",
        "Estimation of prevalence on the basis of screening tests. Statistics in Medicine",
    ),
    "reiczigel": _Work(
        "Reiczigel et al.",
        2010,
        "Reiczigel J, Földi J, Ózsvári L",
        "Exact confidence limits for prevalence of a disease with an imperfect diagnostic test. "
        "Epidemiology and Infection 138: 1674–1678",
    ),
    "rogan": _Work(
        "Rogan and Gladen",
        1978,
        "Rogan WJ, Gladen B",
        "Estimating prevalence from the results of a screening test. "
        "American Journal of Epidemiology 107: 71–76",
    ),
    "sterne": _Work(
        "Sterne",
        1954,
        "Sterne TE",
        "Some remarks on confidence or fiducial limits. Biometrika 41: 275–278",
    ),
    "wilson": _Work(
        "Wilson",
        1927,
        "Wilson EB",
        "Probable inference, the law of succession, and statistical inference. "
        "Journal of the American Statistical Association 22: 209–212",
    ),
}


class Citations:
    def __init__(self) -> None:
        self._cited: set[str] = set()

    def __call__(self, *keys: str) -> str:
        """` (Wilson 1927; Sterne 1954)`, with its leading space."""
        self._cited.update(keys)
        works = "; ".join(f"{_WORKS[key].cited_as} {_WORKS[key].year}" for key in keys)
        return f" ({works})" if keys else ""

    def in_text(self, key: str) -> str:
        """`Haile (2023)`."""
        self._cited.add(key)
        return f"{_WORKS[key].cited_as} ({_WORKS[key].year})"

    def references(self) -> list[str]:
        works = [_WORKS[key] for key in sorted(self._cited)]
        return [f"{work.authors} ({work.year}). {work.title}." for work in works]
