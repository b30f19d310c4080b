"""The words of which headers are made, and what their combinations mean."""

# The first word of a line stands for all of them.
_SYNONYMS = """
sensitivity sens sensitivities sensitivitat sensitivitaet sensibilite sensibilidad sensibilidade
specificity spec specificities spezifitat spezifitaet specificite especificidad especificidade
prevalence prev prevalences seroprevalence seroprev seropositivity positivity pravalenz praevalenz
prevalence seropravalenz seropraevalenz prevalencia seroprevalencia soroprevalencia
positive positives pos seropositive seropositives seropos reactive positiv positifs positivos
negative negatives neg
number no num nr nb count counts anzahl nombre numero
tested examined screened sampled analysed analyzed getestet getestete untersucht testes analizados
sample samples sera specimens participants subjects individuals people persons animals patients
size sizes
total tot
event events
proportion prop fraction
lower low lo lcl lci ll lb lwr untere inferior
upper high hi ucl uci ul ub upr obere superior
interval ci cri cl ki ic conf confidence credible intervals limit limits bound bounds
crude raw unadjusted unadj uncorrected apparent observed unweighted
adjusted adj adjust corrected
adjustment adjustments correction
weighted standardised standardized
method methods methode
study studie estudio etude
id identifier key code
author authors autor
reference ref
assay assays
test tests
validation val
control controls
exclusion excluding
reason reasons
"""
WORDS = {word: line.split()[0] for line in _SYNONYMS.strip().splitlines() for word in line.split()}

_NOISE = """
of the for in by to and as with who was were is used reported overall point value values 95 rate
sero serum serological serology antibody antibodies igg sars cov sarscov2 covid anti yes y
"""
NOISE = frozenset(_NOISE.split())
"""Words that change nothing."""

MEASURES = {
    "reported_prevalence": "prevalence, prevalence estimate, prevalence positive, "
    "prevalence test, prevalence study, proportion positive",
    "sensitivity": "sensitivity, sensitivity test, sensitivity assay, sensitivity estimate, "
    "sensitivity diagnostic, sensitivity clinical, sensitivity kit",
    "specificity": "specificity, specificity test, specificity assay, specificity estimate, "
    "specificity diagnostic, specificity clinical, specificity kit",
}

# Each field has its spellings in ranks. A column of a lower rank gives way to one of a higher;
# two of the same rank are a refusal. The order of the words does not matter.
SPELLINGS: dict[str, list[str]] = {
    "study_id": [
        "study id",
        "paper id, article id, publication id, reference id, record id",
        "study, studlab, slab",
        "study name, study label",
        "paper, article, publication",
        "study number",
        "author year, first author year, study year author, author date",
        "reference, citation",
        "doi",
        "pmid, pubmed id",
        "first author, first author name",
        "author, author name",
        "title, study title",
        "id",
    ],
    "estimate_id": ["estimate id", "estimate name, estimate label"],
    "eligible": ["eligible, study eligible", "include, included, inclusion, eligibility"],
    "excluded": ["excluded, exclude"],
    "exclusion_reason": ["exclusion reason, reason excluded, why excluded, exclude reason"],
    "positives": [
        "positive, n positive, number positive, total positive, positive tested, positive total, "
        "n positive tested, number positive tested, number positive total, positive sample, "
        "n positive sample, number positive sample, positive test, number positive test, "
        "n positive test, positive cases, number positive cases, positive results, xi, "
        "numerator, event, n event, number event, nofn, positive nofn, positive sample size",
        "cases, n cases, number cases, cases total, prevalence nofn, infected, number infected",
    ],
    "tested": [
        "tested, n, ni, n tested, number tested, total tested, total number tested, sample size, "
        "n sample size, total sample size, study size, denominator, n total, sample tested, "
        "n sample tested, number sample tested, total sample tested, stichprobengrosse, "
        "stichprobe, fallzahl",
        "total, total number, sample, n sample, number sample, total sample, total number sample, "
        "size, prevalence n, number test, n test",
    ],
    "reported_prevalence": [MEASURES["reported_prevalence"], "estimate, proportion"],
    "method": [
        "test adjustment, test adjusted, adjustment method, test adjustment method, "
        "adjusted method, adjustment type",
        "method",
        "adjustment, adjusted, statistical method, analysis method, estimation method",
    ],
    "sensitivity": [MEASURES["sensitivity"], "se, sn, test se, assay se"],
    "specificity": [MEASURES["specificity"], "sp, test sp, assay sp"],
    "sensitivity_correct": [
        "sensitivity correct, sensitivity numerator, sensitivity nofn, se correct"
    ],
    "sensitivity_n": [
        "sensitivity n, sensitivity denominator, sensitivity sample size, sensitivity total, "
        "sensitivity validation n, se n, known positive, n known positive, number known positive, "
        "known positive sample, positive control, n positive control, number positive control"
    ],
    "specificity_correct": [
        "specificity correct, specificity numerator, specificity nofn, sp correct"
    ],
    "specificity_n": [
        "specificity n, specificity denominator, specificity sample size, specificity total, "
        "specificity validation n, sp n, known negative, n known negative, number known negative, "
        "known negative sample, negative control, n negative control, number negative control"
    ],
    "validation_tp": ["validation tp, tp, true positive, validation true positive"],
    "validation_fn": ["validation fn, fn, false negative, validation false negative"],
    "validation_tn": ["validation tn, tn, true negative, validation true negative"],
    "validation_fp": ["validation fp, fp, false positive, validation false positive"],
    "accuracy_source": [
        "accuracy source, test accuracy source",
        "validation source, sensitivity specificity source, se sp source",
    ],
    "assay": [
        "assay",
        "assay name",
        "test name",
        "test kit, assay kit, kit, kit name",
        "test, diagnostic test, test assay",
    ],
    "ppv": ["ppv, positive predictive, ppv positive predictive, test ppv"],
    "npv": ["npv, negative predictive, npv negative predictive, test npv"],
}
