"""Audit seroprevalence estimates for the bias that imperfect tests cause."""
