"""What people call the words in our columns."""

STATUS = {
    "excluded": "Excluded",
    "invalid": "Invalid",
    "no_estimate": "No estimate",
    "adjusted": "Adjusted",
    "no_accuracy": "No accuracy",
    "within_tolerance": "Within tolerance",
    "outside_tolerance": "Outside tolerance",
}
METHOD = {
    "none": "no adjustment",
    "rogan_gladen": "the Rogan-Gladen formula",
    "bayesian": "a Bayesian model",
    "bootstrap": "the bootstrap",
    "other": "another or an unnamed method",
}
ESTIMATOR = {
    "rogan-gladen": "Rogan-Gladen",
    "lew-levy": "Lew-Levy",
    "logistic": "logistic approximation",
    "bayes": "Bayes",
}
INTERVAL = {
    "wilson": "Wilson",
    "clopper-pearson": "Clopper-Pearson",
    "blaker": "Blaker",
    "sterne": "Sterne",
    "delta": "delta-method",
    "lang-reiczigel": "Lang-Reiczigel",
    "bootstrap": "bootstrap",
    "lew-levy": "Lew-Levy credible",
    "bayes": "Bayesian credible",
}
