"""The studies of docs/checks.md. Each module has `run(runner)`, which returns its summary table."""

CHECKS = (
    "against_spectrum",
    "other_groups",
    "growing_epidemics",
    "convergence",
    "calibration",
    "three_surveys",
    "against_epp",
    "splits",
    "against_atomica",
    "modelled_spending",
    "simulated_counts",
    "case_reports",
)
