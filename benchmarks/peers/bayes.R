# Posterior medians by JAGS, at truePrev's defaults. Usage: Rscript bayes.R SHEET FOLDER
suppressPackageStartupMessages(library(prevalence))
args <- commandArgs(trailingOnly = TRUE)
sheet <- read.csv(args[1])

prior <- function(correct, n) list(dist = "beta", alpha = correct + 1, beta = n - correct + 1)
sheet$corrected_prevalence <- vapply(seq_len(nrow(sheet)), function(i) {
  study <- sheet[i, ]
  fit <- truePrev(
    study$positives, study$tested,
    SE = prior(study$sensitivity_correct, study$sensitivity_n),
    SP = prior(study$specificity_correct, study$specificity_n)
  )
  median(unlist(fit@mcmc$TP))
}, numeric(1))

dir.create(args[2], showWarnings = FALSE)
write.csv(sheet, file.path(args[2], "audit.csv"), row.names = FALSE)
