# The audit's tables with readr and epiR. Usage: Rscript audit.R SHEET FOLDER INTERVAL
suppressPackageStartupMessages({
  library(readr)
  library(epiR)
})
args <- commandArgs(trailingOnly = TRUE)

if ("Denominator Value" %in% names(read_csv(args[1], n_max = 0, show_col_types = FALSE))) {
  sheet <- read_csv(args[1], col_types = cols(.default = "c"), na = c("", "N/A"))
  sheet$study_id <- sheet$URL
  sheet$tested <- parse_number(sheet$`Denominator Value`)
  sheet$positives <- sheet$tested * parse_number(sheet$`Serum positive prevalence`) / 100
  sheet$sensitivity <- parse_number(sheet$Sensitivity) / 100
  sheet$specificity <- parse_number(sheet$Specificity) / 100
  adjusted <- grepl("test[ _]?(pop)?adj|bothadj", sheet[[1]], ignore.case = TRUE)
} else {
  sheet <- read_csv(args[1], show_col_types = FALSE)
  adjusted <- sheet$method != "none"
}

se <- sheet$sensitivity
sp <- sheet$specificity
assessed <- !adjusted & !is.na(se + sp)
sheet$apparent_prevalence <- ifelse(adjusted, NA, sheet$positives / sheet$tested)
sheet$expected_bias <- 1 - sp + sheet$apparent_prevalence * (se + sp - 2)
sheet$within_tolerance <- abs(sheet$expected_bias) <= 0.01 + 1e-12
statuses <- c("adjusted", "outside_tolerance", "within_tolerance", "no_accuracy")
rank <- ifelse(adjusted, 1, ifelse(assessed, 2 + sheet$within_tolerance, 4))
sheet$status <- statuses[rank]
sheet$tolerance_lower <- pmax((1 - sp - 0.01) / (2 - se - sp), 0)
sheet$tolerance_upper <- pmin((1 - sp + 0.01) / (2 - se - sp), 1)

corrected <- suppressWarnings(epi.prev(
  sheet$positives[assessed], sheet$tested[assessed], se[assessed], sp[assessed],
  method = args[3], units = 1
))$tp
clipped <- function(values) replace(rep(NA_real_, nrow(sheet)), assessed, pmin(pmax(values, 0), 1))
sheet$corrected_prevalence <- clipped(corrected$est)
sheet$corrected_lower <- clipped(corrected$lower)
sheet$corrected_upper <- clipped(corrected$upper)

id <- ifelse(is.na(sheet$study_id), paste("row", seq_along(rank)), sheet$study_id)
paper <- match(id, unique(id))
by_rank <- order(paper, rank, -abs(sheet$expected_bias))
decisive <- by_rank[!duplicated(paper[by_rank])]
papers <- data.frame(
  study_id = sheet$study_id[decisive], status = sheet$status[decisive],
  estimates = tabulate(paper), largest_bias = abs(sheet$expected_bias[decisive])
)

dir.create(args[2], showWarnings = FALSE)
write_csv(sheet, file.path(args[2], "audit.csv"), na = "")
write_csv(papers, file.path(args[2], "papers.csv"), na = "")
